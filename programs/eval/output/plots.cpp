#include <fmt/core.h>

#include <numeric>

#include "echo/adaptive_filter.h"
#include "output/report.h"

namespace stereodecorr::programs::eval {
namespace {

using Methods = std::vector<std::size_t>;

const Axis kFrequency = {"Frequency (Hz)", 60, 20200, true};
const Axis kTime = {"Time (s)", 0, kSceneSeconds};
const Axis kCoherence = {"Square coherence (0 to 1)", 0, 1};

// A method looks the same in every plot.
std::vector<Series> series_of(const Results& results, const Methods& methods,
                              const std::function<Curve(std::size_t)>& curve) {
  std::vector<Series> series;
  for (const std::size_t m : methods) {
    const std::string& name = results.methods[m].name;
    series.push_back({name, name == kUnprocessed ? 0 : m + 2, curve(m)});
  }
  return series;
}

Plot grade_plot(const Results& results) {
  Methods all(results.methods.size());
  std::iota(all.begin(), all.end(), 0);
  const auto series = series_of(results, all, [&](auto m) {
    return Curve{{results.mean_scores(m).coherence, results.mean_scores(m).odg}};
  });
  const std::string caption = "The mean of the recordings. Top left is best.";
  return {"grade-against-coherence",
          "Grade against coherence",
          caption,
          kCoherence,
          fitted_axis("PEAQ grade", series, 5),
          series};
}

Plot over_frequency(std::string id, std::string title, std::string caption, Axis y,
                    std::vector<Series> series) {
  return {std::move(id), std::move(title), std::move(caption),
          kFrequency,    std::move(y),     std::move(series)};
}

Plot coherence_plot(const Results& results, const Methods& methods) {
  return over_frequency(
      "coherence", "Coherence by frequency",
      "The mean of the recordings. Below 1, a canceller can tell the loudspeakers apart.",
      kCoherence,
      series_of(results, methods, [&](auto m) { return results.coherence[m].curve(); }));
}

Plot snr_plot(const Results& results, Methods methods) {
  std::erase(methods, results.find(kUnprocessed));  // Its ratio is infinite.
  const auto series = series_of(
      results, methods, [&](auto m) { return equivalent_snr_db(results.coherence[m].curve()); });
  return over_frequency("equivalent-snr", "Equivalent signal-to-noise ratio",
                        "At this ratio, plain noise would give the same coherence.",
                        fitted_axis("Equivalent SNR (dB)", series, 100), series);
}

Plot tilt_plot(CoreMethod method) {
  std::vector<Series> series;
  for (const float tilt : {0.0F, 0.25F, 0.5F, 0.75F, 1.0F}) {
    series.push_back(
        {fmt::format("tilt {}", tilt), series.size() + 2, filter_coherence(method, tilt)});
  }
  const std::string name(method_name(method));
  return over_frequency("tilt-" + name, "Coherence by tilt, method " + name,
                        "White noise at 48 kHz through the filter alone. A higher tilt spares the "
                        "low band, where the ear locates sound by phase.",
                        kCoherence, series);
}

Plot masking_plot(const Results& results, const Methods& methods) {
  const Masking& masking = results.masking;
  auto series = series_of(results, methods, [&](auto m) { return masking.noises.at(m); });
  std::erase_if(series, [](const Series& noise) { return noise.curve.empty(); });
  series.insert(series.begin(), {{"signal", 0, masking.signal}, {"mask", 1, masking.threshold}});
  const std::string caption = fmt::format(
      "The loudest quarter second of {}, from {:.2f} s, with a full-scale sine at 92 dB SPL. "
      "PEAQ's ear model takes noise below its mask to be inaudible.",
      masking.recording, masking.start_seconds);
  return over_frequency("mask", "The signal, its mask, and each setting's noise", caption,
                        fitted_axis("Level (dB SPL in 23 Hz)", series, 90), series);
}

void add_echo_plots(std::vector<Plot>& plots, const Results& results, const Methods& methods,
                    const std::vector<EchoResult>& echo) {
  const auto add = [&](const std::string& id, const std::string& title, const std::string& caption,
                       const std::string& y_label, const auto& curve) {
    const auto series = series_of(results, methods, curve);
    plots.push_back({id, title, caption, kTime, fitted_axis(y_label, series, 60), series});
    for (std::size_t turn = 1; !id.ends_with("still") && turn < kTurns; ++turn) {
      plots.back().events.push_back(static_cast<double>(turn) * kTurnSeconds);
    }
  };
  const std::string bars = " The talker changes place at each shaded bar.";
  add("echo-removed", "Echo removed by speexdsp's canceller",
      "For each second. Quiet passages dip, having little echo to remove." + bars,
      "Echo removed (dB)", [&](auto m) { return echo[m].removed.over_time_db; });
  // Quiet passages move every curve of echo removed alike. The difference is free of them.
  if (const auto none = results.find(kUnprocessed); none && methods.size() > 1) {
    add("echo-gain", "Echo removed, over no decorrelation",
        "Above zero, decorrelation helps speexdsp's canceller." + bars, "Gain over none (dB)",
        [&](auto m) {
          Curve gain = echo[m].removed.over_time_db;
          add_share(gain, echo[*none].removed.over_time_db, -1);
          return gain;
        });
  }
  const std::string caption = fmt::format(
      "How far a two-channel adaptive filter is from the true echo path, {:g} to {:g} Hz.",
      kMisalignmentLowestHz, kMisalignmentHighestHz);
  add("misalignment-still", "Misalignment with the talkers in one place", caption,
      "Misalignment (dB)", [&](auto m) { return echo[m].still_misalignment_db; });
  add("misalignment-moving", "Misalignment with the talkers moving", caption + bars,
      "Misalignment (dB)", [&](auto m) { return echo[m].moving_misalignment_db; });
}

Plot depth_plot(const std::vector<LoopResult>& loops) {
  const std::string caption =
      "At 0 the sound is only delayed, but for a copy. The talker moves at the shaded bar.";
  const Axis time = {kTime.label, 0, kLoopSeconds};
  Plot plot{"depth", "Depth in a closed loop", caption, time, {"Depth"}, {}, {kLoopMoveSeconds}};
  for (const LoopResult& loop : loops) {
    plot.series.push_back({loop.name, plot.series.size() + 1, loop.depth});
  }
  return plot;
}

}  // namespace

std::vector<Plot> result_plots(const Results& results) {
  const Methods methods = featured_methods(results);
  std::vector<Plot> plots = {grade_plot(results), coherence_plot(results, methods)};
  if (results.echo) {
    add_echo_plots(plots, results, methods, results.echo->by_method);
  }
  if (!results.closed_loops.empty()) {
    plots.push_back(depth_plot(results.closed_loops));
  }
  plots.insert(plots.end(), {snr_plot(results, methods), masking_plot(results, methods),
                             tilt_plot(CoreMethod::kMirrored), tilt_plot(CoreMethod::kScal)});
  return plots;
}

}  // namespace stereodecorr::programs::eval
