#include <fmt/core.h>

#include <algorithm>
#include <boost/algorithm/string/join.hpp>
#include <map>

#include "output/report.h"
#include "output/text.h"

namespace stereodecorr::programs::eval {
namespace {

constexpr double kUnacceptableOdg = -1.5;
constexpr int kDelayRateHz = 48000;

// The means of the columns in the paper's Tables I and II: grade and coherence.
const std::map<std::string, Scores> kPaperMeans = {{"P1", {-0.41, 0.75}}, {"P2", {-0.76, 0.60}},
                                                   {"P3", {-1.28, 0.41}}, {"P4", {-2.40, 0.70}},
                                                   {"P5", {-3.31, 0.50}}, {"P6", {-1.56, 0.80}}};

using Row = std::vector<std::string>;

std::string grade(double odg) {
  return decimal(odg, 2).insert(0, odg < kUnacceptableOdg ? 1 : 0, '!');
}

// Gives `table`, which has its headings, a row for each method.
Table by_method(const Results& results, Table table, const std::function<Row(std::size_t)>& cells) {
  for (std::size_t m = 0; m < results.methods.size(); ++m) {
    Row& row = table.rows.emplace_back(cells(m));
    row.insert(row.begin(), results.methods[m].name);
  }
  return table;
}

Table overview_table(const Results& results) {
  Table table{
      "Every method",
      "Grade: higher is better, and ! marks one below -1.5, which the paper calls "
      "unacceptable. PEAQ's scale ends at 0.22, not 0, so untouched audio grades about 0.2. "
      "Sway: the RMS phase between the channels below 1.5 kHz; lower is better. Coherence: "
      "1 if the channels are alike, 0 if unrelated; lower is better.",
      {{"Method", "Grade", "Worst grade", "Sway deg", "Coherence"}}};
  if (results.echo) {
    table.rows[0].emplace_back("Echo dB");
    table.note += " Echo: what speexdsp removes in the second after a move; higher is better.";
  }
  return by_method(results, table, [&](auto m) {
    const Scores means = results.mean_scores(m);
    Row row = {grade(means.odg), grade(results.worst_scores(m).odg), decimal(means.sway_deg, 1),
               decimal(means.coherence, 3)};
    if (results.echo) {
      row.push_back(decimal(results.echo->by_method[m].removed.change_db, 1));
    }
    return row;
  });
}

Table methods_table(const Results& results) {
  const std::string note =
      fmt::format("Each is aligned for its delay before it is measured. {} Seeds averaged: {}.",
                  results.keep_stereo ? "Stereo recordings keep their channels."
                                      : "Both channels play the same signal, the worst case.",
                  results.seeds);
  const Table table{"Methods", note, {{"Method", "Delay at 48 kHz", "What it is"}}, 0, false};
  return by_method(results, table, [&](auto m) -> Row {
    const Method& method = results.methods[m];
    return {decimal(method.delay_ms(kDelayRateHz), 2) + " ms", method.description};
  });
}

// The length of the folder that every name begins with, unless that is the root.
std::size_t common_folder_size(const std::vector<RecordingResult>& recordings) {
  std::string_view common = recordings.front().name;
  for (const RecordingResult& recording : recordings) {
    common = {common.begin(), std::ranges::mismatch(common, recording.name).in1};
  }
  const std::size_t slash = common.rfind('/');
  return slash == std::string_view::npos || slash == 0 ? 0 : slash + 1;
}

// The layout of the paper's tables: a row for each recording, a column for each method.
Table paper_table(const Results& results, std::string title, std::string note, Measure measure) {
  Table table{std::move(title), std::move(note), {}, 1};
  const auto add_row = [&](const std::string& label, const auto& cell) {
    Row& row = table.rows.emplace_back(Row{label});
    for (std::size_t m = 0; m < results.methods.size(); ++m) {
      row.push_back(cell(m));
    }
  };
  const auto figure = [&](const Scores& scores) {
    return measure == &Scores::odg ? grade(scores.odg) : decimal(scores.*measure, 2);
  };
  add_row("Recording", [&](auto m) { return results.methods[m].name; });
  const std::size_t folder = common_folder_size(results.recordings);
  for (const RecordingResult& recording : results.recordings) {
    add_row(recording.name.substr(folder), [&](auto m) { return figure(recording.scores[m]); });
  }
  add_row("mean", [&](auto m) { return figure(results.mean_scores(m)); });
  if (std::ranges::any_of(kPaperMeans,
                          [&](auto& mean) { return results.find(mean.first).has_value(); })) {
    add_row("paper's mean", [&](auto m) {
      const auto found = kPaperMeans.find(results.methods[m].name);
      return found == kPaperMeans.end() ? "" : figure(found->second);
    });
    table.note += " The paper's mean is over its own eight excerpts.";
    ++table.footer_rows;
  }
  return table;
}

std::string t_test_cell(const TTest& test) {
  return fmt::format("{}{:+.2f} (p{})", test.p < kSignificance ? "*" : "", test.mean_difference,
                     test.p < 0.001 ? "<0.001" : fmt::format("={:.3f}", test.p));
}

// Every method against the baselines, as in the paper; lacking those, against every method.
Table t_test_table(const Results& results, std::string_view subject, Measure measure) {
  const auto is_baseline = [](const Method& m) { return !m.settings && m.name != kUnprocessed; };
  Table table{fmt::format("Paired t-tests of the {}", subject),
              fmt::format("Row minus column: the mean difference over {} recordings, and its "
                          "two-sided p. * marks one that holds with 95% confidence.",
                          results.recordings.size()),
              {{"Method"}}};
  std::vector<std::size_t> columns;
  for (const Method& method : results.methods) {
    if (is_baseline(method) || std::ranges::none_of(results.methods, is_baseline)) {
      columns.push_back(&method - results.methods.data());
      table.rows[0].push_back(method.name);
    }
  }
  return by_method(results, table, [&](auto m) {
    Row row;
    for (const std::size_t column : columns) {
      const auto test = results.t_test(m, column, measure);
      row.push_back(test && m != column ? t_test_cell(*test) : "");
    }
    return row;
  });
}

Table downstream_table(const Results& results) {
  const Table table{"Level and headroom",
                    "Level sway is the RMS difference in level between the channels. Mono loss is "
                    "what a downmix loses in its worst Bark band. Clipped counts samples beyond "
                    "full scale at the recording's own level. Mono loss and peak rise are the "
                    "worst recording's; the rest are means. Lower is better.",
                    {{"Method", "Level sway dB", "Mono loss dB", "Clipped %", "Peak rise dB"}}};
  return by_method(results, table, [&](auto m) -> Row {
    const Scores means = results.mean_scores(m);
    const Scores worst = results.worst_scores(m);
    return {decimal(means.sway_db, 2), decimal(worst.downmix_loss_db, 1),
            decimal(100 * means.clipped_share, 4), decimal(worst.peak_rise_db, 1)};
  });
}

Table echo_table(const Results& results, const EchoResults& echo) {
  const std::string note = fmt::format(
      "Talkers ({}) change place every {:g} s, {}{}, and play into {}{}. The first two columns are "
      "the echo that speexdsp removes in the second after a change and in the two before one: "
      "higher is better. The others are an adaptive filter's misalignment while the talkers stay "
      "still or move: lower is better.",
      boost::join(echo.talkers, ", "), kTurnSeconds,
      echo.far_rooms.empty() ? "panned by a mixer" : "through ", boost::join(echo.far_rooms, ", "),
      echo.room.empty() ? "a simulated room" : "", boost::join(echo.room, " and "));
  const Row headings = {"Method",
                        "After change",
                        "Steady",
                        fmt::format("Still, {:g} s", kSceneSeconds / 2),
                        fmt::format("Still, {:g} s", kSceneSeconds),
                        fmt::format("Moving, {:g} s", kSceneSeconds)};
  return by_method(results, {"Echo, in dB", note, {headings}}, [&](auto m) -> Row {
    const EchoResult& result = echo.by_method[m];
    return {decimal(result.removed.change_db, 1), decimal(result.removed.steady_db, 1),
            decimal(result.still_halfway_db(), 1), decimal(result.still_end_db(), 1),
            decimal(result.moving_misalignment_db.back().y, 1)};
  });
}

Table cancellers_table(const Results& results, const EchoResults& echo) {
  const Table table{
      "stereoechocancel beside speexdsp, in dB",
      fmt::format(
          "The same scene with this project's canceller, whose figures include its suppressor. For "
          "a cut-in, the near end talks for {:g} s from each change, as loud as the echo; the "
          "figure is that voice over the echo left and the harm done. Higher is better.",
          kCutInSeconds),
      {{"Method", "After change", "Steady", "Cut-in", "Cut-in, speexdsp"}}};
  return by_method(results, table, [&](auto m) -> Row {
    const EchoRemoved& own = echo.by_method[m].own;
    return {decimal(own.change_db, 1), decimal(own.steady_db, 1), decimal(own.cut_in_db, 1),
            decimal(echo.by_method[m].removed.cut_in_db, 1)};
  });
}

Table closed_loop_table(const std::vector<LoopResult>& loops) {
  Table table{
      "The default in a closed loop",
      "The first three columns are of the first 20 s, in which the canceller learns: the grade, "
      "and "
      "the level and grade of the copy that a silent loudspeaker gets. The next two are from then "
      "until the talker moves, at 55 s. The last two are the dB that the linear filter removes in "
      "the next second.",
      {{"Call", "First grade", "Copy dB", "Copy grade", "Grade", "Sway deg", "Adaptive",
        "Full depth"}}};
  for (const LoopResult& loop : loops) {
    table.rows.push_back(
        {loop.name, grade(loop.learning_odg), loop.copy ? decimal(loop.copy->db, 1) : "none",
         loop.copy ? grade(loop.copy->odg) : "none", grade(loop.odg), decimal(loop.sway_deg, 1),
         decimal(loop.removed_db, 1), decimal(loop.full_depth_removed_db, 1)});
  }
  return table;
}

}  // namespace

std::vector<Table> result_tables(const Results& results) {
  std::vector<Table> tables = {
      overview_table(results), methods_table(results),
      paper_table(results, "PEAQ objective difference grade",
                  "Higher is better. ! marks a grade below -1.5.", &Scores::odg),
      paper_table(results, "Bark-weighted square coherence", "Lower is better.",
                  &Scores::coherence)};
  if (results.recordings.size() > 1 && results.methods.size() > 1) {
    tables.push_back(t_test_table(results, "grade", &Scores::odg));
    tables.push_back(t_test_table(results, "coherence", &Scores::coherence));
  }
  tables.push_back(downstream_table(results));
  if (results.echo) {
    tables.push_back(echo_table(results, *results.echo));
    tables.push_back(cancellers_table(results, *results.echo));
  }
  if (!results.closed_loops.empty()) {
    tables.push_back(closed_loop_table(results.closed_loops));
  }
  return tables;
}

}  // namespace stereodecorr::programs::eval
