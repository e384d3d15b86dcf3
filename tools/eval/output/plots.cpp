#include <fmt/core.h>

#include <numeric>

#include "echo/adaptive_filter.h"
#include "output/contents.h"

namespace stereodecorr::eval {
namespace {

using Methods = std::vector<std::size_t>;

const Axis kFrequency = {"Frequency (Hz)", 60, 20200, true};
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
  const auto points = [&](std::size_t m) {
    Curve curve;
    for (const RecordingResult& recording : results.recordings) {
      curve.push_back({recording.scores[m].coherence, recording.scores[m].odg});
    }
    return curve;
  };
  return {"grade-against-coherence",
          "Grade against coherence",
          "Top left is best. Small marks are recordings, large ones their means.",
          kCoherence,
          {"PEAQ grade", -4, 0.4},
          series_of(results, all, points),
          true};
}

Plot coherence_plot(const Results& results, const Methods& methods) {
  return {"coherence",
          "Coherence by frequency",
          "The mean of the recordings. A canceller can tell the loudspeakers apart where it is "
          "below 1.",
          kFrequency,
          kCoherence,
          series_of(results, methods, [&](auto m) { return results.coherence[m].curve(); })};
}

Plot snr_plot(const Results& results, Methods methods) {
  std::erase(methods, results.find(kUnprocessed));
  const auto series = series_of(
      results, methods, [&](auto m) { return equivalent_snr_db(results.coherence[m].curve()); });
  return {"equivalent-snr",
          "Equivalent signal-to-noise ratio",
          "The ratio at which plain noise in one channel would give the same coherence. Without "
          "decorrelation it is infinite.",
          kFrequency,
          fitted_axis("Equivalent SNR (dB)", series, 100),
          series};
}

Plot tilt_plot(const Results& results, CoreMethod method) {
  std::vector<Series> series;
  for (const TiltCurve& tilt : results.tilts) {
    if (tilt.method == method) {
      series.push_back({fmt::format("tilt {}", tilt.tilt), series.size() + 2, tilt.coherence});
    }
  }
  return {
      fmt::format("tilt-{}", method_name(method)),
      fmt::format("Coherence by tilt, method {}", method_name(method)),
      "White noise at 48 kHz through the filter alone. A higher tilt spares the low band, where "
      "the ear locates sound by phase.",
      kFrequency,
      kCoherence,
      series};
}

Plot masking_plot(const Results& results, const Methods& methods) {
  const Masking& masking = results.masking;
  std::vector<Series> series = {{"signal", 0, masking.signal},
                                {"mask (PEAQ)", 1, masking.threshold}};
  for (const std::size_t m : methods) {
    if (const auto noise = masking.noises.find(results.methods[m].name);
        noise != masking.noises.end()) {
      series.push_back({"noise, " + noise->first, m + 2, noise->second});
    }
  }
  return {"mask",
          "The signal, its mask, and the added noise",
          fmt::format(
              "The loudest quarter second of {}, from {:.2f} s, with a full-scale sine at 92 dB "
              "SPL. Each noise follows the core's own masking curve. PEAQ's ear model takes "
              "noise below its mask to be inaudible.",
              masking.recording, masking.start_seconds),
          kFrequency,
          fitted_axis("Level (dB SPL in 23 Hz)", series, 90),
          series};
}

// Takes a plot whose y axis has only its label.
Plot over_time(Plot plot, bool moving) {
  plot.x = {"Time (s)", 0, kSceneSeconds};
  plot.y = fitted_axis(plot.y.label, plot.series, 60);
  plot.caption += moving ? " The talker changes place at each shaded bar." : "";
  for (std::size_t turn = 1; moving && turn < kTurns; ++turn) {
    plot.events.push_back(static_cast<double>(turn) * kTurnSeconds);
  }
  return plot;
}

void add_echo_plots(std::vector<Plot>& plots, const Results& results, const Methods& methods,
                    const std::vector<EchoResult>& echo) {
  auto removed = series_of(results, methods, [&](auto m) { return echo[m].removed.over_time_db; });
  plots.push_back(over_time({"echo-removed",
                             "Echo removed by speexdsp's canceller",
                             "For each second. Quiet passages dip, having little echo to remove.",
                             {},
                             {"Echo removed (dB)"},
                             removed},
                            true));
  // Quiet passages move every curve of echo removed alike. The difference is free of them.
  if (const auto none = results.find(kUnprocessed); none && methods.size() > 1) {
    for (Series& series : removed) {
      add_share(series.curve, echo[*none].removed.over_time_db, -1);
    }
    plots.push_back(over_time({"echo-gain",
                               "Echo removed, over no decorrelation",
                               "Above zero, decorrelation helps speexdsp's canceller.",
                               {},
                               {"Gain over none (dB)"},
                               removed},
                              true));
  }
  for (const bool moving : {false, true}) {
    const char* const state = moving ? "moving" : "still";
    const auto curve =
        moving ? &EchoResult::moving_misalignment_db : &EchoResult::still_misalignment_db;
    plots.push_back(over_time(
        {fmt::format("misalignment-{}", state),
         fmt::format("Misalignment with the talkers {}", state),
         fmt::format(
             "How far a two-channel adaptive filter is from the true echo path, {:g} to {:g} "
             "Hz. Without decorrelation, only a change of place can teach it both paths.",
             kMisalignmentLowestHz, kMisalignmentHighestHz),
         {},
         {"Misalignment (dB)"},
         series_of(results, methods, [&](auto m) { return echo[m].*curve; })},
        moving));
  }
}

}  // namespace

std::vector<Plot> result_plots(const Results& results) {
  const Methods methods = featured_methods(results);
  std::vector<Plot> plots = {grade_plot(results), coherence_plot(results, methods)};
  if (results.echo) {
    add_echo_plots(plots, results, methods, results.echo->by_method);
  }
  plots.insert(plots.end(),
               {snr_plot(results, methods), masking_plot(results, methods),
                tilt_plot(results, CoreMethod::kMirrored), tilt_plot(results, CoreMethod::kScal)});
  return plots;
}

}  // namespace stereodecorr::eval
