#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "output/plot.h"
#include "output/report.h"
#include "output/table.h"
#include "output/text.h"

namespace stereodecorr::eval {
namespace {

using testing::ContainsRegex;
using testing::HasSubstr;
using testing::Not;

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
  const Table table = {
      "Title", "Note.", {"Name", {{"A"}}}, {{"café", {{"-1.75", true}}}}, {{"mean", {{"0.5"}}}}};
  EXPECT_EQ(to_text(table),
            "Title\nNote.\n\n"
            "Name      A\n"
            "-----------\n"
            "café  -1.75*\n"
            "-----------\n"
            "mean    0.5\n");
}

TEST(Plot, PutsPointsWhereTheAxesSay) {
  const std::string svg = to_svg({"id",
                                  "Title",
                                  "Caption",
                                  {"Frequency (Hz)", 100, 10000, true},
                                  {"Level (dB)", -10, 10},
                                  {{"a<b", {}, {{100, -10}, {1000, 0}, {10000, 10}}}}});
  EXPECT_THAT(svg, HasSubstr(R"(points="64.0,360.0 364.0,200.0 664.0,40.0 ")"));
  for (const char* label : {"Frequency (Hz)", "Level (dB)", "a&#60;b", "2000", "-10"}) {
    EXPECT_THAT(svg, HasSubstr(std::string(">").append(label).append("</text>")));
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
  results.recordings = {{"music/a", 48000, 1, {{.odg = -0.2, .peak_rise_db = 1}, {.odg = -1.2}}},
                        {"music/b", 48000, 1, {{.odg = -0.4, .peak_rise_db = 3}, {.odg = -1.6}}},
                        {"music/<c>", 48000, 1, {{.odg = -0.6, .peak_rise_db = 2}, {.odg = -2.0}}}};
  return results;
}

TEST(TextReport, HasTheMeansTheWorstAndTheTTests) {
  const std::string text = text_report(made_up_results());
  EXPECT_THAT(text, ContainsRegex("\nb +-0.40 +-1.60\\*\n"));
  EXPECT_THAT(text, ContainsRegex("\nmean +-0.40 +-1.60\\*\npaper's mean +-0.41 +-2.40\\*\n"));
  EXPECT_THAT(text, ContainsRegex("\nP1 +-0.40 +-0.60 [ .0]+ 3.0\n"));
  // The differences are 1.0, 1.2 and 1.4, so t is 10.4 with two degrees of freedom.
  EXPECT_THAT(text, ContainsRegex("\nP1 +\\+1.20 \\(p=0.009\\)\\*\n"));
}

TEST(HtmlReport, KeepsEveryNameAsText) {
  Results results = made_up_results();
  results.masking.recording = "<c>";
  results.errors = results.notices = {"<c>: a message"};
  const std::string html = html_report(results);
  EXPECT_THAT(html, HasSubstr(">&#60;c&#62;</th>"));
  EXPECT_THAT(html, Not(HasSubstr("<c>")));
}

}  // namespace
}  // namespace stereodecorr::eval
