#include "output/tables.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <functional>

#include "output/text.h"

namespace stereodecorr::eval {
namespace {

constexpr double kUnacceptableOdg = -1.5;
constexpr double kSignificance = 0.05;
constexpr int kDelayRateHz = 48000;

struct PaperMean {
  std::string_view method;
  Scores scores;
};

// The means of the columns in the paper's Tables I and II.
constexpr std::array<PaperMean, 6> kPaperMeans = {{
    {"P1", {.odg = -0.41, .coherence = 0.75}},
    {"P2", {.odg = -0.76, .coherence = 0.60}},
    {"P3", {.odg = -1.28, .coherence = 0.41}},
    {"P4", {.odg = -2.40, .coherence = 0.70}},
    {"P5", {.odg = -3.31, .coherence = 0.50}},
    {"P6", {.odg = -1.56, .coherence = 0.80}},
}};

Cell number(double value, int decimals) { return {decimal(value, decimals)}; }

Row header(std::string label, const std::vector<std::string>& columns) {
  Row row{std::move(label), {}};
  for (const std::string& column : columns) {
    row.cells.push_back({column});
  }
  return row;
}

Row across_methods(const Results& results, std::string label,
                   const std::function<Cell(std::size_t)>& cell) {
  Row row{std::move(label), {}};
  for (std::size_t s = 0; s < results.methods.size(); ++s) {
    row.cells.push_back(cell(s));
  }
  return row;
}

// The length of the folder that every name begins with, unless that is the root.
std::size_t common_folder_size(const std::vector<RecordingResult>& recordings) {
  std::string_view common = recordings.front().name;
  for (const RecordingResult& recording : recordings) {
    const auto differs =
        std::mismatch(common.begin(), common.end(), recording.name.begin(), recording.name.end());
    common = {common.begin(), differs.first};
  }
  const std::size_t slash = common.rfind('/');
  return slash == std::string_view::npos || slash == 0 ? 0 : slash + 1;
}

Table methods_table(const Results& results) {
  Table table{
      "Methods",
      fmt::format("Each is aligned for its delay before it is measured. {} {}",
                  results.keep_stereo ? "Stereo recordings keep their channels."
                                      : "Both channels play the same signal, the worst case.",
                  results.seeds > 1 ? fmt::format("Figures are means of {} seeds.", results.seeds)
                                    : "Figures are from one seed."),
      header("Method", {"Delay at 48 kHz", "What it is"}),
      {},
      {},
      false};
  for (const Method& method : results.methods) {
    const double delay_ms = 1000.0 * method.delay_frames(kDelayRateHz) / kDelayRateHz;
    table.body.push_back({method.name, {{decimal(delay_ms, 2) + " ms"}, {method.description}}});
  }
  return table;
}

// The layout of the paper's tables: a row for each recording, a column for each method.
Table paper_table(const Results& results, std::string title, std::string note, Measure measure) {
  const auto cell = [measure](const Scores& scores) {
    return Cell{decimal(scores.*measure, 2),
                measure == &Scores::odg && scores.odg < kUnacceptableOdg};
  };
  Table table{
      std::move(title),
      std::move(note),
      across_methods(results, "Recording", [&](auto s) { return Cell{results.methods[s].name}; }),
      {},
      {}};
  const std::size_t folder = common_folder_size(results.recordings);
  for (const RecordingResult& recording : results.recordings) {
    table.body.push_back(across_methods(results, recording.name.substr(folder),
                                        [&](auto s) { return cell(recording.scores[s]); }));
  }
  table.footer.push_back(
      across_methods(results, "mean", [&](auto s) { return cell(results.mean_scores(s)); }));

  bool in_paper = false;
  Row paper = across_methods(results, "paper's mean", [&](auto s) {
    const auto* const found =
        std::ranges::find(kPaperMeans, results.methods[s].name, &PaperMean::method);
    in_paper = in_paper || found != kPaperMeans.end();
    return found == kPaperMeans.end() ? Cell{} : cell(found->scores);
  });
  if (in_paper) {
    table.footer.push_back(std::move(paper));
    table.note += " The paper's mean is over its own eight excerpts.";
  }
  return table;
}

Cell t_test_cell(const std::optional<TTest>& test) {
  if (!test) {
    return {};
  }
  return {fmt::format("{:+.2f} (p{})", test->mean_difference,
                      test->p < 0.001 ? "<0.001" : fmt::format("={:.3f}", test->p)),
          test->p < kSignificance};
}

// The core's settings against the baselines, as in the paper; lacking either, all against all.
Table t_test_table(const Results& results, std::string_view subject, Measure measure) {
  std::vector<std::size_t> rows;
  std::vector<std::size_t> columns;
  std::vector<std::size_t> all;
  for (std::size_t s = 0; s < results.methods.size(); ++s) {
    all.push_back(s);
    if (results.methods[s].name != kUnprocessed) {
      (results.methods[s].settings ? rows : columns).push_back(s);
    }
  }
  if (rows.empty() || columns.empty()) {
    rows = columns = all;
  }
  Table table{fmt::format("Paired t-tests of the {}", subject),
              fmt::format("Row minus column: the mean difference over {} recordings, and its "
                          "two-sided p. * holds with 95% confidence.",
                          results.recordings.size()),
              {"Method", {}},
              {},
              {}};
  for (const std::size_t column : columns) {
    table.header.cells.push_back({results.methods[column].name});
  }
  for (const std::size_t row : rows) {
    table.body.push_back({results.methods[row].name, {}});
    for (const std::size_t column : columns) {
      table.body.back().cells.push_back(
          row == column ? Cell{} : t_test_cell(results.t_test(row, column, measure)));
    }
  }
  return table;
}

Table summary_table(const Results& results) {
  Table table{"Sound, image and headroom",
              "Sway is the RMS difference between the channels, in phase below 1.5 kHz and in "
              "level. Mono loss is what a downmix loses in its worst Bark band. Clipped counts "
              "samples beyond full scale at the recording's own level. Mono loss and peak rise are "
              "the worst recording's; the rest are means.",
              header("Method", {"Grade", "Worst", "Coherence", "Sway deg", "Sway dB",
                                "Mono loss dB", "Clipped %", "Peak rise dB"}),
              {},
              {}};
  for (std::size_t s = 0; s < results.methods.size(); ++s) {
    const Scores means = results.mean_scores(s);
    const Scores worst = results.worst_scores(s);
    table.body.push_back(
        {results.methods[s].name,
         {number(means.odg, 2), number(worst.odg, 2), number(means.coherence, 3),
          number(means.sway_deg, 1), number(means.sway_db, 2), number(worst.downmix_loss_db, 1),
          number(100 * means.clipped_share, 4), number(worst.peak_rise_db, 1)}});
  }
  return table;
}

Table echo_table(const Results& results, const EchoResults& echo) {
  Table table{
      "Echo, in dB",
      fmt::format(
          "Talkers ({}) change place every {:g} s, {}, and play into {}. The first two "
          "columns are the echo that speexdsp removes in the second after a change and in "
          "the two before one: higher is better. The others are an adaptive filter's "
          "misalignment while the talkers stay still or move: lower is better.",
          joined(echo.talkers, ", "), kTurnSeconds,
          echo.far_rooms.empty() ? "panned by a mixer" : "through " + joined(echo.far_rooms, ", "),
          echo.room.empty() ? "a simulated room" : joined(echo.room, " and ")),
      header("Method", {"After change", "Steady", fmt::format("Still, {:g} s", kSceneSeconds / 2),
                        fmt::format("Still, {:g} s", kSceneSeconds),
                        fmt::format("Moving, {:g} s", kSceneSeconds)}),
      {},
      {}};
  for (std::size_t s = 0; s < results.methods.size(); ++s) {
    const EchoResult& result = echo.by_method[s];
    table.body.push_back({results.methods[s].name,
                          {number(result.removed.change_db, 1), number(result.removed.steady_db, 1),
                           number(result.still_halfway_db(), 1), number(result.still_end_db(), 1),
                           number(result.moving_end_db(), 1)}});
  }
  return table;
}

Table cancellers_table(const Results& results, const EchoResults& echo) {
  Table table{
      "stereoechocancel beside speexdsp, in dB",
      fmt::format(
          "The same scene with this project's canceller, whose figures include its suppressor. For "
          "a cut-in, the near end talks for {:g} s from each change, as loud as the echo; the "
          "figure is that voice over the echo left and the harm done. Higher is better.",
          kCutInSeconds),
      header("Method", {"After change", "Steady", "Cut-in", "Cut-in, speexdsp"}),
      {},
      {}};
  for (std::size_t s = 0; s < results.methods.size(); ++s) {
    const Comparison& own = echo.comparisons[s];
    table.body.push_back({results.methods[s].name,
                          {number(own.change_db, 1), number(own.steady_db, 1),
                           number(own.cut_in_db, 1), number(own.speex_cut_in_db, 1)}});
  }
  return table;
}

}  // namespace

std::vector<Table> result_tables(const Results& results) {
  std::vector<Table> tables = {
      methods_table(results),
      paper_table(
          results, "PEAQ objective difference grade",
          "Higher is better: 0 is transparent, and * marks an unacceptable grade, below -1.5.",
          &Scores::odg),
      paper_table(results, "Bark-weighted square coherence", "Lower is better.",
                  &Scores::coherence)};
  if (results.recordings.size() > 1 && results.methods.size() > 1) {
    tables.push_back(t_test_table(results, "grade", &Scores::odg));
    tables.push_back(t_test_table(results, "coherence", &Scores::coherence));
  }
  tables.push_back(summary_table(results));
  if (results.echo) {
    tables.push_back(echo_table(results, *results.echo));
    tables.push_back(cancellers_table(results, *results.echo));
  }
  return tables;
}

}  // namespace stereodecorr::eval
