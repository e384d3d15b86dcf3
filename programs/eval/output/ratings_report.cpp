#include "output/ratings_report.h"

#include <fmt/core.h>

#include <boost/algorithm/string/join.hpp>

#include "listening/conditions.h"
#include "output/text.h"

namespace stereodecorr::programs::eval {
namespace {

// BS.1534 finds that this many are often enough.
constexpr std::size_t kEnoughListeners = 20;

// If all listeners have one kind of playback, its group says it all.
std::span<const Group> shown_groups(const Analysis& analysis) {
  return std::span(analysis.groups).subspan(analysis.groups.size() == 2 ? 1 : 0);
}

std::string who(const Group& group) {
  if (group.playback == kAllListeners) {
    return "all listeners";
  }
  return group.playback == kUnstatedPlayback ? "playback not stated" : "on " + group.playback;
}

std::string p_value(double p) {
  return (p < 0.001 ? "<0.001" : decimal(p, 3)) + (p < kSignificance ? "*" : " ");
}

std::string range(const Interval& interval, int decimals) {
  return decimal(interval.low, decimals) + " to " + decimal(interval.high, decimals);
}

Interval in_percent(const Interval& share) { return {100 * share.low, 100 * share.high}; }

std::string listeners_answer(const Analysis& analysis) {
  const std::size_t kept = analysis.groups.front().listeners;
  std::string text = fmt::format("{} of {} listeners count.", kept, analysis.listeners.size());
  for (const Screening& listener : analysis.listeners) {
    if (listener.left_out()) {
      text += fmt::format(
          " Left out: {}{}, who rated the hidden reference below {} for {} of {} recordings.",
          listener.name, listener.playback.empty() ? "" : " on " + listener.playback,
          kLeastReferenceRating, listener.missed, listener.references);
    }
  }
  text += kept == analysis.listeners.size() ? " Nobody was left out." : "";
  if (kept > 0 && kept < kEnoughListeners) {
    text += fmt::format(" BS.1534 suggests about {}.", kEnoughListeners);
  }
  return text;
}

std::string listed(const std::vector<std::string>& methods) {
  return methods.empty() ? "no method" : boost::join(methods, ", ");
}

std::string audibility_answer(const Group& group) {
  std::vector<std::string> told_apart;
  for (const ForcedChoices& choices : group.forced_choices) {
    if (choices.test.p < kSignificance) {
      told_apart.push_back(choices.method);
    }
  }
  std::vector<std::string> lower;
  bool compared = false;
  for (const auto& [first, second, pairs, test] : group.comparisons) {
    if (first == kHiddenReference && !is_anchor(second)) {
      compared = true;
      if (test.mean_difference > 0 && test.p < kSignificance) {
        lower.push_back(second);
      }
    }
  }
  std::string text =
      compared ? fmt::format("Rated below the hidden reference: {}. ", listed(lower)) : "";
  if (!group.forced_choices.empty()) {
    text += fmt::format("Told from the reference in forced choices: {}. ", listed(told_apart));
  }
  return text + (text.empty()
                     ? "There are too few answers to tell."
                     : "That holds with 95% confidence; it does not prove the others inaudible.");
}

Table listeners_table(const Analysis& analysis) {
  Table table{"Listeners",
              fmt::format("Missed: hidden references rated below {}. A listener who misses more "
                          "than {}% is left out, of the forced choices too.",
                          kLeastReferenceRating, kMostMissedPercent),
              {{"Listener", "Playback", "Missed", "Counts"}},
              0,
              false};
  for (const Screening& listener : analysis.listeners) {
    table.rows.push_back({listener.name, listener.playback.empty() ? "-" : listener.playback,
                          listener.references == 0
                              ? "not screened"
                              : fmt::format("{} of {}", listener.missed, listener.references),
                          listener.left_out() ? "no" : "yes"});
  }
  return table;
}

void add_ratings(Document& document, const Group& group) {
  Table table{"Ratings, " + who(group),
              "From 0 to 100; higher is better. The interval is Student's, over all of a method's "
              "ratings.",
              {{"Method", "Mean", "95% interval", "Ratings"}}};
  IntervalPlot plot{
      table.title, "Each method's mean rating, with its 95% interval.", {"Rating", 0, 100}};
  for (const MethodRatings& rated : group.methods) {
    table.rows.push_back({rated.method, decimal(rated.mean, 1),
                          rated.interval ? range(*rated.interval, 1) : "-",
                          std::to_string(rated.count)});
    plot.rows.push_back({rated.method, rated.mean, rated.interval});
  }
  if (!plot.rows.empty()) {
    document.tables.push_back(table);
    document.figures.push_back({"ratings-" + group.playback, plot.caption, to_svg(plot)});
  }
}

void add_comparisons(Document& document, const Group& group) {
  Table table{"Paired t-tests, " + who(group),
              "Paired by listener and recording, two-sided, and not corrected for their number. "
              "* marks a difference that holds with 95% confidence.",
              {{"First minus second", "Difference", "t", "p ", "Pairs"}}};
  for (const auto& [first, second, pairs, test] : group.comparisons) {
    if (!is_anchor(second)) {
      table.rows.push_back({fmt::format("{} - {}", first, second), decimal(test.mean_difference, 1),
                            decimal(test.t, 2), p_value(test.p), std::to_string(pairs)});
    }
  }
  if (table.rows.size() > 1) {
    document.tables.push_back(table);
  }
}

void add_forced_choices(Document& document, const Group& group) {
  Table table{"Forced choices (ABX), " + who(group),
              "Guessing hits 50%. p is the chance that it hits this often or more, and * marks one "
              "below 0.05. A large p does not prove that a method goes unheard: the interval shows "
              "how high the hit rate may still be.",
              {{"Method", "Right", "Hit rate %", "95% interval", "p "}}};
  IntervalPlot plot{table.title,
                    "Each method's hit rate, with its 95% interval. The bar marks guessing.",
                    {"Hit rate (%)", 0, 100},
                    {50}};
  for (const auto& [method, hits, test] : group.forced_choices) {
    table.rows.push_back({method, fmt::format("{} of {}", hits.right, hits.trials),
                          decimal(100 * hits.rate(), 1), range(in_percent(test.interval), 0),
                          p_value(test.p)});
    plot.rows.push_back({method, 100 * hits.rate(), in_percent(test.interval)});
  }
  if (!plot.rows.empty()) {
    document.tables.push_back(table);
    document.figures.push_back({"forced-choices-" + group.playback, plot.caption, to_svg(plot)});
  }
}

}  // namespace

Document to_document(const Analysis& analysis) {
  Document document{.answers = {{"Who counts?", listeners_answer(analysis)}},
                    .tables = {},
                    .figures = {},
                    .note = "The ratings and the screening follow ITU-R BS.1534-3 (MUSHRA).",
                    .errors = {},
                    .notices = analysis.notices};
  for (const Group& group : shown_groups(analysis)) {
    document.answers.emplace_back(fmt::format("Can it be heard ({})?", who(group)),
                                  audibility_answer(group));
    add_ratings(document, group);
    add_comparisons(document, group);
    add_forced_choices(document, group);
  }
  document.tables.push_back(listeners_table(analysis));
  return document;
}

}  // namespace stereodecorr::programs::eval
