#include "ratings/analysis.h"

#include <fmt/core.h>

#include <set>

#include "listening/conditions.h"

namespace stereodecorr::programs::eval {
namespace {

// One listener's ratings of one recording, by method.
using Trial = std::map<std::string, double>;

Screening screened(const Listener& listener, const Notify& notify) {
  Screening screening{listener.name, listener.playback};
  for (const auto& [recording, trial] : listener.ratings) {
    if (const auto found = trial.find(std::string(kHiddenReference)); found != trial.end()) {
      ++screening.references;
      screening.missed += found->second < kLeastReferenceRating ? 1 : 0;
    }
  }
  if (screening.references == 0) {
    notify(fmt::format("{} rated no method '{}', and is kept without screening", listener.name,
                       kHiddenReference));
  }
  return screening;
}

std::vector<std::string> methods_in(const std::vector<Trial>& trials) {
  std::set<std::string> names;
  for (const Trial& trial : trials) {
    for (const auto& [method, rating] : trial) {
      names.insert(method);
    }
  }
  std::vector<std::string> methods(names.begin(), names.end());
  std::stable_partition(methods.begin(), methods.end(),
                        [](auto& name) { return name == kHiddenReference; });
  std::stable_partition(methods.begin(), methods.end(),
                        [](auto& name) { return !is_anchor(name); });
  return methods;
}

// The ratings of `method`, from the trials that have `other` too.
std::vector<double> ratings_of(const std::string& method, const std::string& other,
                               const std::vector<Trial>& trials) {
  std::vector<double> ratings;
  for (const Trial& trial : trials) {
    if (trial.contains(method) && trial.contains(other)) {
      ratings.push_back(trial.at(method));
    }
  }
  return ratings;
}

Group summed_up(std::string_view playback, const std::vector<Listener>& listeners) {
  Group group{std::string(playback), listeners.size()};
  std::vector<Trial> trials;
  std::map<std::string, Hits> choices;
  for (const Listener& listener : listeners) {
    for (const auto& [recording, trial] : listener.ratings) {
      trials.push_back(trial);
    }
    for (const auto& [method, hits] : listener.forced_choices) {
      choices[method].right += hits.right;
      choices[method].trials += hits.trials;
    }
  }
  std::ranges::sort(trials);  // So that not even a sum's rounding depends on the names.
  const std::vector<std::string> methods = methods_in(trials);
  for (auto first = methods.begin(); first != methods.end(); ++first) {
    const std::vector<double> ratings = ratings_of(*first, *first, trials);
    group.methods.push_back({*first, ratings.size(), mean(ratings), interval_of_mean(ratings)});
    for (auto second = first + 1; second != methods.end(); ++second) {
      const std::vector<double> paired = ratings_of(*first, *second, trials);
      if (const auto test = paired_t_test(paired, ratings_of(*second, *first, trials))) {
        group.comparisons.push_back({*first, *second, paired.size(), *test});
      }
    }
  }
  for (const auto& [method, hits] : choices) {
    group.forced_choices.push_back({method, hits, binomial_test(hits.right, hits.trials)});
  }
  return group;
}

// A row that was lost, or a name that was mistyped, shows as a gap.
void tell_of_gaps(const std::vector<Listener>& listeners, const Group& all, const Notify& notify) {
  std::set<std::string> recordings;
  for (const Listener& listener : listeners) {
    for (const auto& [recording, trial] : listener.ratings) {
      recordings.insert(recording);
    }
  }
  for (const Listener& listener : listeners) {
    std::vector<std::string> gaps;
    for (const std::string& recording : recordings) {
      const auto trial = listener.ratings.find(recording);
      for (const MethodRatings& rated : all.methods) {
        if (trial == listener.ratings.end() || !trial->second.contains(rated.method)) {
          gaps.push_back(fmt::format("{} for {}", rated.method, recording));
        }
      }
    }
    if (!gaps.empty()) {
      notify(fmt::format("{} lacks {} of {} ratings, such as that of {}; the means are of the rest",
                         listener.name, gaps.size(), recordings.size() * all.methods.size(),
                         gaps.front()));
    }
  }
}

}  // namespace

Analysis analyse_ratings(const std::vector<std::string>& paths) {
  Analysis analysis;
  const Notify notify = [&](const std::string& text) { analysis.notices.push_back(text); };
  const std::vector<Listener> listeners = read_responses(
      paths, notify, [&](const std::string& text) { analysis.errors.push_back(text); });
  if (!analysis.errors.empty()) {
    return analysis;
  }
  std::vector<Listener> kept;
  std::map<std::string, std::vector<Listener>> by_playback;
  for (const Listener& listener : listeners) {
    if (!analysis.listeners.emplace_back(screened(listener, notify)).left_out()) {
      kept.push_back(listener);
      by_playback[listener.playback].push_back(listener);
    }
  }
  analysis.groups.push_back(summed_up(kAllListeners, kept));
  tell_of_gaps(kept, analysis.groups.front(), notify);
  for (const char* playback : {"loudspeakers", "headphones"}) {
    if (by_playback.contains(playback)) {
      analysis.groups.push_back(summed_up(playback, by_playback[playback]));
    }
  }
  if (analysis.groups.size() > 1 && by_playback.contains("")) {
    analysis.groups.push_back(summed_up(kUnstatedPlayback, by_playback[""]));
  }
  return analysis;
}

}  // namespace stereodecorr::programs::eval
