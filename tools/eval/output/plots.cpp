#include "output/plots.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <functional>

#include "echo/adaptive_filter.h"
#include "measures/coherence.h"

namespace stereodecorr::eval {
namespace {

Axis frequency_axis() { return {"Frequency (Hz)", 60, 20200, true}; }
Axis coherence_axis() { return {"Square coherence (0 to 1)", 0, 1}; }

// A method looks the same in every plot, and its mark shows its family.
Style style_of(const std::vector<Method>& methods, const std::string& name) {
  Style style;
  for (const Method& method : methods) {
    style.colour += method.name == kUnprocessed ? 0 : 1;
    if (method.name != name) {
      continue;
    }
    if (!method.settings) {
      style.mark = Mark::kDottedTriangle;
    } else if (method.settings->method == CoreMethod::kScal) {
      style.mark = Mark::kDashedSquare;
    }
    break;
  }
  return name == kUnprocessed ? Style{} : style;
}

std::vector<Series> for_each_method(const Results& results,
                                    const std::function<Curve(std::size_t)>& curve) {
  std::vector<Series> series;
  for (std::size_t s = 0; s < results.methods.size(); ++s) {
    const std::string& name = results.methods[s].name;
    series.push_back({name, style_of(results.methods, name), curve(s)});
  }
  return series;
}

Plot grade_plot(const Results& results) {
  return {"grade-against-coherence",
          "Grade against coherence",
          "Top left is best. Small marks are recordings, large ones their means.",
          {"Bark-weighted square coherence (0 to 1)", 0, 1},
          {"PEAQ objective difference grade (ODG)", -4, 0.4},
          for_each_method(
              results,
              [&](std::size_t s) {
                Curve points;
                for (const RecordingResult& recording : results.recordings) {
                  points.push_back({recording.scores[s].coherence, recording.scores[s].odg});
                }
                return points;
              }),
          true};
}

Plot coherence_plot(const Results& results) {
  return {"coherence",
          "Coherence by frequency",
          "The mean of the recordings. A canceller can tell the loudspeakers apart where it is "
          "below 1.",
          frequency_axis(),
          coherence_axis(),
          for_each_method(results, [&](std::size_t s) { return results.coherence[s]; })};
}

Plot snr_plot(const Results& results) {
  auto series = for_each_method(
      results, [&](std::size_t s) { return equivalent_snr_db(results.coherence[s]); });
  if (series.size() > 1) {
    std::erase_if(series, [](const Series& one) { return one.name == kUnprocessed; });
  }
  Axis y = fitted_axis("Equivalent SNR (dB)", series, 100);
  return {"equivalent-snr",
          "Equivalent signal-to-noise ratio",
          "The ratio at which plain noise in one channel would give the same coherence. Without "
          "decorrelation it is infinite.",
          frequency_axis(),
          std::move(y),
          std::move(series)};
}

Plot tilt_plot(const Results& results, CoreMethod method) {
  constexpr std::array<std::size_t, 5> kCoolToWarm = {3, 1, 8, 10, 9};
  std::vector<Series> series;
  for (const TiltCurve& tilt : results.tilts) {
    if (tilt.method == method) {
      series.push_back({fmt::format("tilt {}", tilt.tilt),
                        {kCoolToWarm[series.size() % kCoolToWarm.size()]},
                        tilt.coherence});
    }
  }
  return {
      fmt::format("tilt-{}", method_name(method)),
      fmt::format("Coherence by frequency and tilt, method {}", method_name(method)),
      "White noise at 48 kHz through the filter alone. A higher tilt spares the low band, where "
      "the ear locates sound by phase.",
      frequency_axis(),
      coherence_axis(),
      std::move(series)};
}

Plot masking_plot(const Results& results) {
  constexpr Style kInk = {7, Mark::kDottedTriangle};
  const Masking& masking = results.masking;
  std::vector<Series> series = {{"signal", {}, masking.signal},
                                {"mask (PEAQ)", kInk, masking.threshold}};
  for (const NamedCurve& noise : masking.noises) {
    series.push_back({"noise, " + noise.name, style_of(results.methods, noise.name), noise.curve});
  }
  Axis y = fitted_axis("Level (dB SPL in 23 Hz)", series, 90);
  return {"mask",
          "The signal's spectrum, its mask, and the added noise",
          fmt::format(
              "The loudest quarter second of {}, from {:.2f} s, with a full-scale sine at 92 dB "
              "SPL. Each noise follows the core's own masking curve. PEAQ's ear model takes "
              "noise below its mask to be inaudible.",
              masking.recording, masking.start_seconds),
          frequency_axis(),
          std::move(y),
          std::move(series)};
}

Plot time_plot(std::string id, std::string title, std::string caption, std::string y_label,
               std::vector<Series> series, bool moving) {
  Axis y = fitted_axis(std::move(y_label), series, 60);
  Plot plot{std::move(id), std::move(title), std::move(caption), {"Time (s)", 0, kSceneSeconds},
            std::move(y),  std::move(series)};
  for (std::size_t turn = 1; moving && turn < kTurns; ++turn) {
    plot.events.push_back(static_cast<double>(turn) * kTurnSeconds);
  }
  return plot;
}

// Quiet passages move every curve of echo removed alike. The difference is free of them.
Plot echo_gain_plot(std::vector<Series> removed, const Curve& unprocessed) {
  for (Series& series : removed) {
    for (std::size_t i = 0; i < series.curve.size(); ++i) {
      series.curve[i].y -= unprocessed[i].y;
    }
  }
  return time_plot(
      "echo-gain", "Echo removed, compared with no decorrelation",
      "Above zero, decorrelation helps speexdsp's canceller. The talker changes place at "
      "each dashed line.",
      "Gain over none (dB)", std::move(removed), true);
}

std::vector<Plot> echo_plots(const Results& results, const std::vector<EchoResult>& echo) {
  const auto removed =
      for_each_method(results, [&](auto s) { return echo[s].removed.over_time_db; });
  std::vector<Plot> plots = {
      time_plot("echo-removed", "Echo removed by speexdsp's canceller",
                "For each second. The talker changes place at each dashed line. Quiet passages dip "
                "too, since they have little echo to remove.",
                "Echo removed (dB)", removed, true)};
  if (const auto none = std::ranges::find(removed, kUnprocessed, &Series::name);
      none != removed.end() && removed.size() > 1) {
    plots.push_back(echo_gain_plot(removed, none->curve));
  }
  const std::string misalignment = fmt::format(
      "How far a two-channel adaptive filter is from the true echo path, {:g} to {:g} Hz. ",
      kMisalignmentLowestHz, kMisalignmentHighestHz);
  plots.push_back(time_plot(
      "misalignment-still", "Misalignment while the talkers stay in one place",
      misalignment + "Without decorrelation it stalls at a wrong solution.", "Misalignment (dB)",
      for_each_method(results, [&](auto s) { return echo[s].still_misalignment_db; }), false));
  plots.push_back(time_plot(
      "misalignment-moving", "Misalignment while the talkers change place",
      misalignment + "Without decorrelation only a change of place, at a dashed line, teaches it "
                     "more, and echo gets through meanwhile.",
      "Misalignment (dB)",
      for_each_method(results, [&](auto s) { return echo[s].moving_misalignment_db; }), true));
  return plots;
}

}  // namespace

std::vector<Plot> result_plots(const Results& results) {
  std::vector<Plot> plots = {grade_plot(results)};
  if (results.echo) {
    const std::vector<Plot> echo = echo_plots(results, results.echo->by_method);
    plots.insert(plots.end(), echo.begin(), echo.end());
  }
  plots.insert(plots.end(),
               {coherence_plot(results), snr_plot(results), masking_plot(results),
                tilt_plot(results, CoreMethod::kMirrored), tilt_plot(results, CoreMethod::kScal)});
  return plots;
}

}  // namespace stereodecorr::eval
