#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <regex>

#include "output/plot.h"
#include "output/report.h"
#include "output/table.h"
#include "output/text.h"

namespace stereodecorr::programs::eval {
namespace {

using testing::AllOf;
using testing::ContainsRegex;
using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;

TEST(Printable, KeepsTextAndSpellsOutTheRest) {
  EXPECT_EQ(printable("naïve 音 🎵.wav"), "naïve 音 🎵.wav");
  EXPECT_EQ(printable("a\n\x1b[2J\x7f"), R"(a\x0a\x1b[2J\x7f)");
  EXPECT_EQ(printable("caf\xe9"), R"(caf\xe9)");
  // Overlong, a surrogate, and a control beyond ASCII.
  EXPECT_EQ(printable("\xc0\xbc\xed\xa0\x80\xc2\x9b"), R"(\xc0\xbc\xed\xa0\x80\xc2\x9b)");
}

RC_GTEST_PROP(Escaped, LeavesNoMarkupInAnyBytes, (const std::string& bytes)) {
  const std::string text = escaped(bytes);
  RC_ASSERT(text.find_first_of("<>\"'\n") == std::string::npos);
  RC_ASSERT(printable(text) == text);
}

TEST(Decimal, NeverShowsANegativeZero) {
  EXPECT_EQ(decimal(-0.004, 2), "0.00");
  EXPECT_EQ(decimal(-0.006, 2), "-0.01");
}

TEST(Table, LinesUpDigitsAndCharacters) {
  const Table table = {"Title", "Note.", {{"Name", "A"}, {"café", "!-1.75"}, {"mean", "0.50"}}, 1};
  EXPECT_EQ(to_text(table),
            "Title\nNote.\n\n"
            "Name       A\n"
            "------------\n"
            "café  !-1.75\n"
            "------------\n"
            "mean    0.50\n");
}

TEST(Wrapped, BreaksBetweenWords) {
  const std::string word(60, 'a');
  EXPECT_EQ(wrapped(word + " b " + word), word + " b\n" + word + "\n");
}

TEST(Plot, PutsPointsWhereTheAxesSay) {
  const std::string svg = to_svg(Plot{"id",
                                      "Title",
                                      "Caption",
                                      {"Frequency (Hz)", 100, 10000, true},
                                      {"Level (dB)", -10, 10},
                                      {{"a<b", {}, {{100, -10}, {1000, 0}, {10000, 10}}}}});
  EXPECT_THAT(svg, HasSubstr(R"(d="M52.0,292.0 235.0,162.0 418.0,32.0")"));
  for (const char* label : {"Frequency (Hz)", "Level (dB)", "a&lt;b", "1000", "-10"}) {
    EXPECT_THAT(svg, HasSubstr(std::string(">").append(label).append("</text>")));
  }
}

TEST(Plot, KeepsItsLegendWithinItsWidth) {
  const std::string svg =
      to_svg(Plot{"", "", "", {}, {}, std::vector<Series>(11, {"default", 2, {}})});
  const std::regex entry(R"re(x="([0-9.]+)" y="([0-9.]+)" text-anchor="start">default)re");
  std::smatch size;
  ASSERT_TRUE(std::regex_search(svg, size, std::regex(R"re(viewBox="0 0 (\d+) (\d+)")re")));
  EXPECT_LE(std::stod(size[1]), 440);  // It can still be read when shrunk to a phone's 390 px.
  const std::vector<std::smatch> entries(std::sregex_iterator(svg.begin(), svg.end(), entry), {});
  EXPECT_EQ(entries.size(), 11U);
  for (const std::smatch& place : entries) {
    EXPECT_LT(std::stod(place[1]) + 50, std::stod(size[1]));
    EXPECT_LT(std::stod(place[2]), std::stod(size[2]));
  }
}

TEST(FittedAxis, HasRoundEndsAndNeverCollapses) {
  const Axis axis = fitted_axis("", {{"", {}, {{0, -300}, {1, 12}}}}, 50);
  EXPECT_EQ(std::pair(axis.low, axis.high), std::pair(-40.0, 20.0));
  const Axis flat = fitted_axis("", {{"", {}, {{0, 5}, {1, 5}}}}, 50);
  EXPECT_LT(flat.low, flat.high);
}

Results made_up_results() {
  Results results;
  results.methods = parse_methods({"P1", "P4"});
  results.coherence.resize(2);
  results.masking.noises.resize(2);
  results.recordings = {{"music/a", 48000, 1, {{.odg = -0.2, .peak_rise_db = 1}, {.odg = -1.2}}},
                        {"music/b", 48000, 1, {{.odg = -0.4, .peak_rise_db = 3}, {.odg = -1.6}}},
                        {"music/<c>", 48000, 1, {{.odg = -0.6, .peak_rise_db = 2}, {.odg = -2.0}}}};
  return results;
}

TEST(TextReport, HasTheMeansTheWorstAndTheTTests) {
  const std::string text = to_text(to_document(made_up_results()));
  EXPECT_THAT(text, ContainsRegex("\nb +-0.40 +!-1.60\n"));
  EXPECT_THAT(text, ContainsRegex("\nmean +-0.40 +!-1.60\npaper's mean +-0.41 +!-2.40\n"));
  EXPECT_THAT(text, ContainsRegex("\nP1 +-0.40 +-0.60 "));
  EXPECT_THAT(text, ContainsRegex("\nP1 [ .0]+ 3.0\n"));
  // The differences are 1.0, 1.2 and 1.4, so t is 10.4 with two degrees of freedom.
  EXPECT_THAT(text, ContainsRegex("\nP1 +\\*\\+1.20 \\(p=0.009\\)\n"));
}

// One recording, on which `strong` has this grade, and `default` gains this much over `none`.
Results results_with(double strong_odg, double speex_gain_db, double own_gain_db) {
  Results results;
  results.methods = parse_methods({"none", "P4", "speex", "gentle", "default", "strong"});
  results.coherence.resize(6);
  results.masking.noises.resize(6);
  results.recordings = {
      {"a",
       48000,
       1,
       {{0.2, 1}, {-2, 0.1}, {-0.3, 0.7}, {-0.1, 0.6, 7}, {-0.7, 0.5, 25}, {strong_odg, 0.3, 40}}}};
  EchoResults& echo = results.echo.emplace();
  echo.by_method.resize(6, {{}, {{}}, {{}}});
  echo.by_method[4].removed.change_db = speex_gain_db;
  echo.by_method[4].removed.steady_db = -5.5;
  echo.by_method[4].own.cut_in_db = own_gain_db;
  return results;
}

TEST(Answers, FollowTheResults) {
  const auto good = answers(results_with(-0.9, 4.2, 2));
  EXPECT_THAT(good[0].second, AllOf(HasSubstr("'default' -0.70 (\"perceptible but not annoying\")"),
                                    HasSubstr("25 degrees")));
  EXPECT_THAT(good[1].second,
              AllOf(StartsWith("Yes"), HasSubstr("4.2 dB more echo"),
                    HasSubstr("stays, it removes 5.5 dB less"), HasSubstr("2.0 dB better")));
  EXPECT_THAT(good[2].second,
              AllOf(HasSubstr("'strong' decorrelates most"), HasSubstr("'gentle' sways least")));

  const auto bad = answers(results_with(-1.1, -3, 0.2));
  EXPECT_THAT(bad[1].second, AllOf(StartsWith("Not"), HasSubstr("3.0 dB less echo")));
  EXPECT_THAT(bad[2].second, HasSubstr("'default' decorrelates most"));
  EXPECT_THAT(answers(results_with(0, 3, 0.2))[1].second, StartsWith("With one"));
}

TEST(Answers, ClaimNothingThatWasNotMeasured) {
  Results results = made_up_results();
  EXPECT_THAT(answers(results)[1].second, StartsWith("Not measured"));
  results.recordings[0].scores[0].odg = -3.9;
  EXPECT_THAT(answers(results)[0].second, HasSubstr("-3.90 (\"very annoying\")"));
  EXPECT_THAT(answers(results)[2].second, HasSubstr("'P1' comes nearest, but none keeps"));
  results.methods = parse_methods({"P5", "P4"});
  EXPECT_THAT(answers(results)[2].second, StartsWith("No setting"));
}

TEST(ClosedLoops, AreTabulatedPlottedAndListed) {
  Results results = results_with(-0.9, 0, 0);
  EXPECT_THAT(to_json(results), HasSubstr(R"("closed_loop":[])"));
  results.closed_loops = {{"still", {{0, 1}, {20, 0}}, 0.25, 1.5, 35, 36, 0.5, {{-24, -0.5}}}};
  EXPECT_THAT(
      to_json(results),
      HasSubstr(R"("closed_loop":[{"name":"still","depth":[[0.0,1.0],[20.0,0.0]],"odg":0.25,)"
                R"("sway_deg":1.5,"removed_db":35.0,"full_depth_removed_db":36.0,)"
                R"("learning_odg":0.5,"copy_db":-24.0,"copy_odg":-0.5}])"));
  EXPECT_THAT(
      result_tables(results).back().rows.back(),
      testing::ElementsAre("still", "0.50", "-24.0", "-0.50", "0.25", "1.5", "35.0", "36.0"));
  EXPECT_EQ(std::ranges::count(result_plots(results), "depth", &Plot::id), 1);
}

TEST(EchoPlots, ShowTheFewMethodsThatMatter) {
  const std::vector<Plot> plots = result_plots(results_with(-0.9, 0, 0));
  for (const std::string id :
       {"echo-removed", "echo-gain", "misalignment-still", "misalignment-moving"}) {
    const auto plot = std::ranges::find(plots, id, &Plot::id);
    ASSERT_NE(plot, plots.end());
    const auto named = [](const char* name) { return testing::Field(&Series::name, name); };
    EXPECT_THAT(plot->series, testing::ElementsAre(named("none"), named("speex"), named("default"),
                                                   named("strong")));
  }
}

TEST(HtmlReport, AnswersBeforeItTabulatesAndNamesThePaper) {
  const std::string html = to_html(to_document(made_up_results()));
  EXPECT_LT(html.find("Which setting suits"), html.find("<table"));
  EXPECT_LT(html.find("arXiv:1603.03364"), html.find("<svg"));
}

TEST(HtmlReport, KeepsEveryNameAsText) {
  Results results = made_up_results();
  results.masking.recording = "<c>";
  results.errors = results.notices = {"<c>: a message"};
  const std::string html = to_html(to_document(results));
  EXPECT_THAT(html, HasSubstr(">&lt;c&gt;</th>"));
  EXPECT_THAT(html, Not(HasSubstr("<c>")));
}

}  // namespace
}  // namespace stereodecorr::programs::eval
