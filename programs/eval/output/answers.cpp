#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "output/report.h"
#include "output/text.h"

namespace stereodecorr::programs::eval {
namespace {

// The words that ITU-R BS.1116 gives the grades 0 to -4.
constexpr std::array kGradeWords = {"imperceptible", "perceptible but not annoying",
                                    "slightly annoying", "annoying", "very annoying"};
constexpr double kLowestSuitableOdg = -1;
constexpr double kLeastHelpDb = 1;
constexpr std::size_t kFewMethods = 4;

// Of the core's settings, or of the baselines, the one for which `cost` is least.
template <typename Cost>
std::optional<std::size_t> best(const Results& results, bool of_core, Cost cost) {
  std::optional<std::size_t> found;
  for (std::size_t m = 0; m < results.methods.size(); ++m) {
    const Method& method = results.methods[m];
    if (method.settings.has_value() == of_core && method.name != kUnprocessed &&
        (!found || cost(m) < cost(*found))) {
      found = m;
    }
  }
  return found;
}

// The lowest coherence with every grade suitable, or else the nearest to that.
std::optional<std::size_t> suggested(const Results& results) {
  return best(results, true, [&](std::size_t m) {
    return std::pair(std::max(kLowestSuitableOdg - results.worst_scores(m).odg, 0.0),
                     results.mean_scores(m).coherence);
  });
}

std::optional<std::size_t> best_baseline(const Results& results) {
  return best(results, false, [&](std::size_t m) { return -results.mean_scores(m).odg; });
}

std::size_t subject(const Results& results) {
  return results.find("default").value_or(
      suggested(results).value_or(best_baseline(results).value_or(0)));
}

std::string grade_in_words(double odg) {
  return fmt::format("{} (\"{}\")", decimal(odg, 2),
                     kGradeWords.at(std::lround(std::max(-odg, 0.0))));
}

std::string audibility(const Results& results, std::size_t m) {
  const Scores means = results.mean_scores(m);
  return fmt::format(
      "PEAQ, a model of hearing, grades '{}' {} on average, and {} at worst. "
      "It is deaf to the stereo image, which sways by {:.0f} degrees of phase{}.",
      results.methods[m].name, grade_in_words(means.odg),
      grade_in_words(results.worst_scores(m).odg), means.sway_deg,
      means.sway_deg >= 1 ? ": listen for that on headphones" : "");
}

std::string help(const Results& results, std::size_t m) {
  const auto none = results.find(kUnprocessed);
  if (!results.echo || !none || *none == m) {
    return fmt::format(
        "Not measured: that takes the echo experiment, the method none and another. "
        "With '{}', the coherence is {:.2f}; at 1 the loudspeakers cannot be told apart.",
        results.methods[m].name, results.mean_scores(m).coherence);
  }
  const auto& echo = results.echo->by_method;
  const double speex_db = echo[m].removed.change_db - echo[*none].removed.change_db;
  const double own_db = echo[m].own.cut_in_db - echo[*none].own.cut_in_db;
  const double steady_db = echo[m].removed.steady_db - echo[*none].removed.steady_db;
  constexpr std::array kVerdicts = {"Not in this scene", "With one canceller of two", "Yes"};
  return fmt::format(
      "{}. Just after the far talker moves, speexdsp's canceller removes {:.1f} dB {} echo with "
      "'{}' than without; while the talker stays, it removes {:.1f} dB {}. "
      "stereoechocancel keeps a voice that cuts in {:.1f} dB {}.",
      kVerdicts.at((speex_db >= kLeastHelpDb ? 1 : 0) + (own_db >= kLeastHelpDb ? 1 : 0)),
      std::abs(speex_db), speex_db < 0 ? "less" : "more", results.methods[m].name,
      std::abs(steady_db), steady_db < 0 ? "less" : "more", std::abs(own_db),
      own_db < 0 ? "worse" : "better");
}

std::string advice(const Results& results) {
  const auto choice = suggested(results);
  const auto steadiest =
      best(results, true, [&](auto m) { return results.mean_scores(m).sway_deg; });
  if (!choice || !steadiest) {
    return "No setting of stereodecorr was scored.";
  }
  const bool suits = results.worst_scores(*choice).odg >= kLowestSuitableOdg;
  return fmt::format("Of the settings scored, '{}' {} every grade above {}. '{}' sways least.",
                     results.methods[*choice].name,
                     suits ? "decorrelates most while it keeps" : "comes nearest, but none keeps",
                     kLowestSuitableOdg, results.methods[*steadiest].name);
}

}  // namespace

std::vector<std::pair<std::string, std::string>> answers(const Results& results) {
  return {{"Can it be heard?", audibility(results, subject(results))},
          {"Does it help?", help(results, subject(results))},
          {"Which setting suits this material?", advice(results)}};
}

std::vector<std::size_t> featured_methods(const Results& results) {
  std::vector<std::size_t> featured;
  for (std::size_t m = 0; m < results.methods.size(); ++m) {
    if (results.methods.size() <= kFewMethods || m == results.find(kUnprocessed) ||
        m == subject(results) || m == suggested(results) || m == best_baseline(results)) {
      featured.push_back(m);
    }
  }
  return featured;
}

}  // namespace stereodecorr::programs::eval
