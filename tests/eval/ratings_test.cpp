// Reading a listening test's files, however they were saved, and the figures that come of them.

#include <fmt/core.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <boost/algorithm/string/case_conv.hpp>
#include <boost/algorithm/string/replace.hpp>

#include "output/ratings_report.h"
#include "support.h"

namespace stereodecorr::programs::eval {
namespace {

using boost::replace_all_copy;
using testing::AllOf;
using testing::ElementsAre;
using testing::Field;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

const std::string kHeader = "listener,recording,method,rating\n";
const std::string kRows =
    "Ann,a,reference,100\nAnn,a,P2,80.5\nAnn,a,speex,60\n"
    "Ann,b,reference,95\nAnn,b,P2,70\nAnn,b,speex,65\n"
    "Bob,a,reference,100\nBob,a,P2,90\nBob,a,speex,70\n"
    "Bob,b,reference,90\nBob,b,P2,75.5\nBob,b,speex,73\n";

// Of files named 1.csv, 2.csv and so on. Messages name them so.
Analysis analysed(const std::vector<std::string>& texts) {
  const TempFolder folder;
  std::vector<std::string> paths;
  paths.reserve(texts.size());
  for (const std::string& text : texts) {
    paths.push_back(folder.add_text(fmt::format("{}.csv", paths.size() + 1), text));
  }
  Analysis analysis = analyse_ratings(paths);
  for (auto* messages : {&analysis.errors, &analysis.notices}) {
    for (std::string& message : *messages) {
      boost::replace_all(message, folder.path(), "");
    }
  }
  return analysis;
}

// A listener who rates the hidden reference 89 for the first `missed` recordings, and 90 after.
std::string listener_rows(const std::string& name, int recordings, int missed, int rating) {
  std::string rows;
  for (int r = 0; r < recordings; ++r) {
    rows += fmt::format("{0},{1},reference,{2}\n{0},{1},default,{3}\n", name, r,
                        r < missed ? 89 : 90, rating);
  }
  return rows;
}

// The expected figures are SciPy's.
TEST(Ratings, GiveMeansIntervalsAndPairedTests) {
  const Analysis analysis = analysed({kHeader + kRows});
  ASSERT_THAT(analysis.groups, ElementsAre(Field(&Group::playback, "all")));
  const Group& all = analysis.groups[0];
  ASSERT_THAT(all.methods, ElementsAre(Field(&MethodRatings::method, "reference"),
                                       Field(&MethodRatings::method, "P2"),
                                       Field(&MethodRatings::method, "speex")));
  EXPECT_DOUBLE_EQ(all.methods[1].mean, 79);
  EXPECT_NEAR(all.methods[1].interval->low, 65.48241, 1e-4);
  EXPECT_NEAR(all.methods[1].interval->high, 92.51759, 1e-4);
  const Comparison& comparison = all.comparisons.at(2);
  EXPECT_EQ(comparison.first + " " + comparison.second, "P2 speex");
  EXPECT_DOUBLE_EQ(comparison.test.mean_difference, 12);
  EXPECT_NEAR(comparison.test.t, 2.50444, 1e-4);
  EXPECT_NEAR(comparison.test.p, 0.08736, 1e-5);
  EXPECT_THAT(analysis.notices, IsEmpty());
}

TEST(Ratings, ForcedChoicesGetAnExactOneSidedTest) {
  EXPECT_DOUBLE_EQ(binomial_test(7, 8).p, 9.0 / 256);
  EXPECT_NEAR(binomial_test(7, 8).interval.low, 0.47349, 1e-5);
  EXPECT_NEAR(binomial_test(7, 8).interval.high, 0.99684, 1e-5);
  EXPECT_EQ(binomial_test(0, 8).p, 1);
  EXPECT_EQ(binomial_test(0, 8).interval.low, 0);
  EXPECT_EQ(binomial_test(8, 8).interval.high, 1);
}

TEST(Ratings, LeaveOutWhoeverMissesTheReferenceMoreThanFifteenTimesInAHundred) {
  const Analysis analysis =
      analysed({kHeader + listener_rows("Ann", 20, 3, 80), kHeader + listener_rows("Bob", 20, 4, 0),
                "listener,recording,method,correct\nAnn,1,default,1\nBob,1,default,0\n"});
  EXPECT_EQ(analysis.groups.at(0).methods.at(1).mean, 80);
  EXPECT_EQ(analysis.groups.at(0).forced_choices.at(0).hits.trials, 1U);
  EXPECT_THAT(to_text(to_document(analysis)),
              AllOf(HasSubstr("1 of 2 listeners count. Left out: Bob"), HasSubstr("4 of 20")));
}

TEST(Ratings, TellOfWhatIsMissingAndPairOnlyWhatIsThere) {
  const Analysis analysis = analysed(
      {replace_all_copy(kHeader + kRows, "Ann,a,P2,80.5\n", ""), kHeader + "Cy,a,speex,0\n"});
  EXPECT_THAT(analysis.notices,
              ElementsAre(HasSubstr("Cy rated no method 'reference', and is kept"),
                          HasSubstr("Ann lacks 1 of 6 ratings, such as that of P2 for a"),
                          HasSubstr("Cy lacks 5 of 6")));
  EXPECT_EQ(analysis.groups.at(0).comparisons.at(2).pairs, 3U);
  EXPECT_NEAR(analysis.groups.at(0).comparisons.at(2).test.mean_difference, 27.5 / 3, 1e-9);
}

TEST(Ratings, KeepLoudspeakersAndHeadphonesApart) {
  const Analysis analysis = analysed(
      {"playback," + kHeader + "Headphones,Ann,a,default,60\nloudspeakers,Ann,a,default,90\n",
       kHeader + "Bob,a,default,30\n"});
  std::map<std::string, double> means;
  for (const Group& group : analysis.groups) {
    means[group.playback] = group.methods.at(0).mean;
  }
  EXPECT_EQ(means, (std::map<std::string, double>{
                       {"all", 60}, {"loudspeakers", 90}, {"headphones", 60}, {"unstated", 30}}));
}

TEST(Ratings, AreTheSameHoweverASpreadsheetSavesThem) {
  const std::string plain = kHeader + kRows;
  const std::string semicolons = replace_all_copy(replace_all_copy(plain, ",", ";"), ".", ",");
  std::string utf16 = "\xFF\xFE";
  for (const char letter : replace_all_copy(semicolons, ";", "\t")) {
    utf16 += {letter, '\0'};
  }
  const std::size_t half = kRows.find("Bob");
  const std::string expected = boost::to_lower_copy(to_json(analysed({plain})));
  for (const std::string& text : {
           semicolons,
           utf16,
           "sep=;\r\n" + semicolons,
           "\xEF\xBB\xBF" + replace_all_copy(plain, "\n", "\r\n"),
           replace_all_copy(plain, "\n", "\r"),
           replace_all_copy(plain, ",", " | "),
           replace_all_copy(plain, "80.5", "\"80,50\""),
           replace_all_copy(plain, "Ann,b", "\" ANN\xC2\xA0\",B"),
           boost::to_upper_copy(plain),
           "\n,,,\n" + replace_all_copy(plain, "\n", "\n\n , ,,\n"),
           replace_all_copy(plain, "\n", ",,\n"),
           replace_all_copy(replace_all_copy(plain, "rating", "rating,note"), "73",
                            "73,\"dull, \"\"far\"\"\nand thin\""),
           replace_all_copy(kHeader, ",", ";") + replace_all_copy(kRows.substr(half), ",", ";") +
               "\xEF\xBB\xBF" + kHeader + kRows.substr(0, half),
       }) {
    EXPECT_EQ(boost::to_lower_copy(to_json(analysed({text}))), expected) << text;
  }
}

TEST(Ratings, TakeANameInAnyEncodingForOneListener) {
  const Analysis analysis =
      analysed({kHeader + "Jos\xC3\xA9,a,reference,100\n", kHeader + "JOS\xC9,b,reference,100\n",
                "Second day\n" + kHeader + "jose\xCC\x81,c,reference,100\n"});
  EXPECT_THAT(analysis.listeners, ElementsAre(Field(&Screening::references, 3)));
  EXPECT_THAT(analysis.notices, ElementsAre("2.csv: is not UTF-8; reading it as Windows-1252",
                                            HasSubstr("3.csv: line 1: skipped")));
}

TEST(Ratings, RefuseWhatIsAmbiguousByFileAndLine) {
  const std::string full = "listener,recording,method,rating,correct,playback,trial,version\n";
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"", "line 1: no header"},
      {"name,recording,method,rating\nCy,a,P2,5\n", "line 1: no header"},
      {"listener,recording,method,score\nCy,a,P2,5\n", "line 2: the header above names no column"},
      {"listener,recording,method,rating,Rating\n", "line 1: two columns are named rating"},
      {kHeader, "has a header, but no rows"},
      {"Cy,a,P2,5\n" + kHeader, "line 1: a row stands above the header"},
      {kHeader + "\nCy,a,P2,80,5\n", "line 3: 80,5 may be one number or two cells"},
      {"listener,recording,method,rating,\nCy,a,P2,80,5\n", "line 2: 80,5 may be"},
      {"listener,recording,method,rating,note\nCy,a,P2,80,5,\n", "line 2: 80,5 may be"},
      {"listener,recording,method,rating,note\nCy,a,P2,80,5\nCy,b,P2,80\n", "line 2: 80,5 may be"},
      {kHeader + "Cy,Jones,a,P2,80\n", "line 2: 5 cells, where the header has 4"},
      {kHeader + "Cy;a;P2;80\n", "line 2: the row ends before the column recording"},
      {kHeader + "\"Cy,a,P2,80\nCy,b\",P2,80\n", "line 2: a quotation mark is not closed"},
      {kHeader + "Cy,a,P2,\"80", "line 2: a quotation mark is never closed"},
      {kHeader + "Cy,a,P2,\n", "line 2: the rating is missing"},
      {kHeader + "Cy,,P2,80\n", "line 2: the recording is missing"},
      {kHeader + "Cy,a,P2,100.5\n", "line 2: the rating must be a number from 0 to 100"},
      {kHeader + "Cy,a,P2,nan\n", "line 2: the rating must be"},
      {kHeader + "Cy,a,P2,8.5.2027\n", "line 2: the rating must be"},
      {kHeader + "ann,A,p2,1\n", "line 2: ann has rated P2 for A already, in 1.csv: line 3"},
      {full + "Cy,a,P2,,1,,7,\nCy,a,P2,,1,,7,\n", "line 3: Cy has answered trial 7 already"},
      {full + "Cy,a,P2,,2,,,\n", "line 2: correct must be 1 or 0"},
      {full + "Cy,a,P2,80,1,,,\n", "line 2: a row holds a rating or"},
      {full + "Cy,a,P2,80,,car,,\n", "line 2: the playback must be"},
      {full + "Ann,c,P2,80,,headphones,,\n", "line 2: Ann's playback is given here, but not in"},
      {full + "Cy,a,P2,80,,,,2\n", "line 2: the format's version is '2'"},
      {std::string("PK\3\4\0\0", 6), "is no text that can be read"},
  };
  for (const auto& [text, message] : cases) {
    const Analysis analysis = analysed({kHeader + kRows, text});
    EXPECT_THAT(analysis.errors, testing::Contains(testing::StartsWith("2.csv: " + message)));
    EXPECT_THAT(analysis.groups, IsEmpty()) << text;
  }
}

TEST(Ratings, RefuseAFileOfForcedChoicesThatComesTwice) {
  const std::string text = "listener,recording,method,correct\nAnn,a,P2,1\nAnn,a,P2,1\n";
  EXPECT_EQ(analysed({text}).groups.at(0).forced_choices.at(0).hits.trials, 2U);
  EXPECT_THAT(analysed({text, text}).errors,
              ElementsAre(HasSubstr("2.csv: line 2: from here on it repeats 1.csv")));
}

TEST(Ratings, AnswerFromBothKindsOfTest) {
  const Analysis analysis =
      analysed({kHeader + kRows, "listener,recording,method,correct\nAnn,a,P2,1\n"});
  EXPECT_THAT(to_document(analysis).answers.at(1).second,
              HasSubstr("Rated below the hidden reference: P2, speex. Told from the reference in "
                        "forced choices: no method."));
}

TEST(Ratings, KeepNamesAsTextInTheReport) {
  const std::string html = to_html(
      to_document(analysed({kHeader + "<i>Ann,a,reference,0\nBob,a,<i>,50\nBob,a,reference,100\n",
                            "listener,recording,method,correct\nBob,a,<i>,1\n"})));
  EXPECT_THAT(html, AllOf(HasSubstr("Left out: &lt;i&gt;Ann"), HasSubstr("&lt;i&gt;</text>"),
                          Not(HasSubstr("<i>"))));
}

// As the page of version 0.4.0 saves it. This text never changes.
TEST(StoredResults, Version1OpensWhole) {
  const Analysis analysis = analysed(
      {"\xEF\xBB\xBFlistener,recording,method,rating,correct,playback,trial,button,version\r\n"
       "\"'=Zo\xC3\xAB, \"\"Z\"\"\",'01.wav,anchor-3500,20,,headphones,1,3,1\r\n"
       "\"'=Zo\xC3\xAB, \"\"Z\"\"\",'01.wav,anchor-7000,45,,headphones,1,5,1\r\n"
       "\"'=Zo\xC3\xAB, \"\"Z\"\"\",'01.wav,call,95,,headphones,1,1,1\r\n"
       "\"'=Zo\xC3\xAB, \"\"Z\"\"\",'01.wav,reference,100,,headphones,1,4,1\r\n"
       "\"'=Zo\xC3\xAB, \"\"Z\"\"\",'01.wav,\"P2:tilt=0.5,noise-gain=1\",70,,headphones,1,2,1\r\n"
       "\"'=Zo\xC3\xAB, \"\"Z\"\"\",'01.wav,call,,1,headphones,2,A,1\r\n"
       "\"'=Zo\xC3\xAB, \"\"Z\"\"\",'01.wav,call,,0,headphones,3,B,1\r\n"});
  ASSERT_THAT(analysis.errors, IsEmpty());
  EXPECT_THAT(analysis.notices, IsEmpty());
  EXPECT_EQ(analysis.listeners.at(0).name, "=Zo\xC3\xAB, \"Z\"");
  const Group& group = analysis.groups.at(1);
  std::string summary = group.playback;
  for (const MethodRatings& rated : group.methods) {
    summary += fmt::format(" {} {}", rated.method, rated.mean);
  }
  EXPECT_EQ(summary,
            "headphones reference 100 P2:tilt=0.5,noise-gain=1 70 call 95 anchor-3500 20 "
            "anchor-7000 45");
  EXPECT_EQ(group.forced_choices.at(0).hits.right, 1U);
  EXPECT_EQ(group.forced_choices.at(0).hits.trials, 2U);
}

}  // namespace
}  // namespace stereodecorr::programs::eval
