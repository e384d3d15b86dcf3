// Runs stereodecorr-eval as a user does.

#include <fcntl.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <nlohmann/json.hpp>

#include "audio/audio_file.h"
#include "echo/room.h"
#include "support.h"

namespace stereodecorr::programs::eval {
namespace {

using nlohmann::json;
using testing::AllOf;
using testing::ContainsRegex;
using testing::HasSubstr;
using testing::MatchesRegex;
using testing::Not;
using testing::StartsWith;

struct Outcome {
  int status = -1;
  std::string out;
  std::string err;
};

class Program : public testing::Test {
 protected:
  Program() { folder.add_audio("speech.wav", speech()); }

  // In `folder`, with no shell between.
  Outcome run(std::vector<std::string> words) const {
    words.insert(words.begin(), STEREODECORR_EVAL_PROGRAM);
    std::vector<char*> argv(words.size() + 1);
    std::transform(words.begin(), words.end(), argv.begin(),
                   [](auto& word) { return word.data(); });
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addchdir_np(&actions, folder.path().c_str());
    posix_spawn_file_actions_addopen(&actions, 1, ".out", O_WRONLY | O_CREAT | O_TRUNC, 0600);
    posix_spawn_file_actions_addopen(&actions, 2, ".err", O_WRONLY | O_CREAT | O_TRUNC, 0600);
    pid_t child = 0;
    int status = -1;
    if (posix_spawn(&child, argv[0], &actions, nullptr, argv.data(), environ) == 0) {
      waitpid(child, &status, 0);
    }
    posix_spawn_file_actions_destroy(&actions);
    return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, read_text(folder.path(".out")),
            read_text(folder.path(".err"))};
  }

  // With one method and no echo experiment.
  Outcome run_briefly(std::vector<std::string> words) const {
    words.insert(words.begin(), {"--quiet", "--no-echo", "--method", "default"});
    return run(words);
  }

  Audio read(const std::string& name) const {
    return read_audio(folder.path(name), 10, [](const std::string&) {});
  }

  TempFolder folder;
};

TEST_F(Program, PrintsThePapersTablesForAFolderAndShowsProgress) {
  folder.add_audio("more/narrow.flac", resampled(speech(), 8000),
                   SF_FORMAT_FLAC | SF_FORMAT_PCM_16);
  const Outcome outcome = run({"--no-echo", "."});
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.out,
              AllOf(HasSubstr("PEAQ objective difference grade"), HasSubstr("Bark-weighted square"),
                    ContainsRegex(
                        "Recording +none +P1 +P2 +P3 +P4 +P5 +P6 +speex +gentle +default +strong"),
                    ContainsRegex("\nmore/narrow.flac +1.00( +0\\.[0-9]{2}){10}\n"),
                    HasSubstr("Paired t-tests of the grade"), Not(HasSubstr("nan"))));
  EXPECT_EQ(outcome.err, "[  0%] ./more/narrow.flac\n[ 50%] ./speech.wav\n");
}

TEST_F(Program, UsesDebiansRecordingsWithoutFiles) {
  const Outcome outcome = run_briefly({"--json", "--seconds", "1"});
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_EQ(json::parse(outcome.out)["recordings"].size(), 8U);
}

TEST_F(Program, GivesScriptsTheFiguresOfTheTables) {
  folder.add_audio("noise.wav", mono(noise(1, 1, 22050), 22050));
  std::vector<std::string> words = {"-m", "speex:50", "speech.wav", "noise.wav"};
  const std::string text = run_briefly(words).out;
  words.emplace_back("--json");
  const json results = json::parse(run_briefly(words).out);

  const json& recordings = results["recordings"];
  EXPECT_EQ(recordings[1]["rate_hz"], 22050);
  const double first = recordings[0]["scores"]["speex:50"]["coherence"];
  const double second = recordings[1]["scores"]["speex:50"]["coherence"];
  const json& method = results["methods"]["speex:50"];
  EXPECT_DOUBLE_EQ(method["mean"]["coherence"], (first + second) / 2);
  EXPECT_EQ(method["worst"]["coherence"], std::max(first, second));
  EXPECT_THAT(text, HasSubstr(std::to_string((first + second) / 2 + 0.0005).substr(0, 5)));
  EXPECT_GT(method["coherence_by_hz"].size(), 40U);
  EXPECT_EQ(results["t_tests"].size(), 2U);
  for (const char* field : {"measure", "first", "second", "mean_difference", "t", "p"}) {
    EXPECT_TRUE(results["t_tests"][1].contains(field)) << field;
  }
  EXPECT_TRUE(method["echo"].is_null());
}

TEST_F(Program, ScoresTheGoodFilesAmongBadOnes) {
  cut_short(folder.add_audio("cut.wav", mono(noise(3))));
  folder.add_audio("faint.wav", scaled(mono(noise(1)), 0.004));
  folder.add_text("notes.txt", "These words are not a recording.\n");
  const Outcome outcome =
      run_briefly({"--json", "cut.wav", "gone.wav", "speech.wav", "faint.wav", "notes.txt"});
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err,
              AllOf(HasSubstr("cut.wav: truncated"), HasSubstr("gone.wav: cannot be opened"),
                    HasSubstr("faint.wav: silent"), HasSubstr("notes.txt: not audio")));
  const json results = json::parse(outcome.out);
  EXPECT_EQ(results["recordings"].size(), 1U);
  EXPECT_EQ(results["errors"].size(), 4U);
}

TEST_F(Program, SkipsWhatIsNoAudioInAFolderButNotDamagedAudio) {
  folder.add_text("README", "These words are not a recording.\n");
  folder.add_text("empty.txt", "");
  folder.add_encoded("cover.jpg", "-f lavfi -i color=s=16x16 -frames:v 1");
  folder.add_encoded("film.mp4", "-f lavfi -i color=s=16x16:d=1 -an -c:v mpeg4");
  const Outcome outcome = run_briefly({"--json", "."});
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.err, ContainsRegex("cover.jpg: not audio[^\n]*; skipped\n"));
  EXPECT_EQ(json::parse(outcome.out)["notices"].size(), 4U);

  folder.add_text("garbage.m4a", "These words are not a recording.\n");
  folder.add_text("empty.wav", "");
  cut_short(folder.add_audio("cut", speech()));
  const Outcome damaged = run_briefly({"--json", "."});
  EXPECT_EQ(damaged.status, 1);
  EXPECT_EQ(json::parse(damaged.out)["errors"].size(), 3U);
}

TEST_F(Program, FailsCleanlyIfNothingCanBeScored) {
  const Outcome outcome = run({"--json", "gone.wav"});
  EXPECT_EQ(outcome.status, 1);
  EXPECT_TRUE(json::parse(outcome.out)["recordings"].empty());
  EXPECT_EQ(run({"gone.wav"}).out, "");
}

TEST_F(Program, TakesAnyFileName) {
  std::vector<std::string> words = {"--json",        "--report", "report.html",
                                    "--write-audio", "heard",    "--"};
  for (const std::string& name :
       std::vector<std::string>{"<b id=\"x\">&{0}%s.wav", "-", "--json", "peaq", "[a,b]",
                                "caf\xe9\n", std::string(255, 'n')}) {
    folder.add_audio(name, mono(noise(1, 1, 8000), 8000));
    words.push_back(name);
  }
  const Outcome outcome = run_briefly(words);
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_EQ(json::parse(outcome.out)["recordings"].size(), 7U);
  EXPECT_THAT(read_text(folder.path("report.html")),
              AllOf(HasSubstr("&lt;b id=&quot;x&quot;&gt;&amp;{0}%s.wav"),
                    HasSubstr(R"(caf\xe9\x0a)"), Not(HasSubstr("<b "))));
}

// Scripts rely on these.
void expect_every_released_field(const json& results) {
  const auto expect_fields = [&](const std::string& path, const std::vector<std::string>& names) {
    for (const std::string& name : names) {
      EXPECT_TRUE(results.at(json::json_pointer(path)).contains(json::json_pointer("/" + name)))
          << path << "/" << name;
    }
  };
  expect_fields("", {"seeds", "stereo", "notices", "errors"});
  expect_fields("/recordings/0", {"name", "rate_hz", "seconds", "scores/default/delay_ms"});
  for (const char* path :
       {"/recordings/0/scores/default", "/methods/default/mean", "/methods/default/worst"}) {
    expect_fields(path, {"odg", "coherence", "sway_deg", "sway_db", "downmix_loss_db",
                         "clipped_share", "peak_rise_db"});
  }
  expect_fields("/methods/default",
                {"description", "coherence_by_hz/0/1", "equivalent_snr_db_by_hz/0/1"});
  expect_fields("/methods/default/echo",
                {"change_db", "steady_db", "removed_db/0/1", "still_misalignment_db/0/1",
                 "moving_misalignment_db/0/1", "cut_in_db", "stereoechocancel/change_db",
                 "stereoechocancel/steady_db", "stereoechocancel/cut_in_db"});
  expect_fields("/echo_scene", {"talkers/0", "room", "far_rooms"});
}

TEST_F(Program, ReportsTheEchoInTheUsersRooms) {
  folder.add_audio("room.wav", simulated_room(44100));
  folder.add_audio("left.wav", stereo({0.8F, 0.1F}, {0, 0.3F}));
  folder.add_audio("right.wav", stereo({0, 0.3F}, {0.8F, -0.1F}));
  const Outcome outcome =
      run({"-m", "default", "--room", "room.wav", "--far-room", "left.wav", "--far-room",
           "right.wav", "--json", "--report", "report.html", "--plots", "plots", "speech.wav"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const json results = json::parse(outcome.out);
  expect_every_released_field(results);
  EXPECT_EQ(results["echo_scene"]["talkers"], json::array({"speech.wav"}));
  EXPECT_GT(results["methods"]["default"]["echo"]["steady_db"], 15);

  const std::string html = read_text(folder.path("report.html"));
  EXPECT_THAT(html,
              AllOf(HasSubstr("play into room.wav"), HasSubstr(">mask</text>"),
                    Not(ContainsRegex("<script|<link|src=|href=|url\\(|[ ,\"(-](nan|inf)[ ,\"]"))));
  for (const std::string id :
       {"grade-against-coherence", "echo-removed", "misalignment-still", "misalignment-moving",
        "coherence", "equivalent-snr", "mask", "tilt-mirrored", "tilt-scal"}) {
    const std::string svg = read_text(folder.path("plots/" + id + ".svg"));
    EXPECT_THAT(svg, StartsWith("<svg ")) << id;
    EXPECT_NE(html.find(svg), std::string::npos) << id;
  }
}

TEST_F(Program, StillScoresTheFilesIfTheRoomIsBad) {
  const Outcome outcome = run({"-m", "none", "--room", "speech.wav", "speech.wav"});
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("speech.wav: two impulse responses are needed"));
  EXPECT_THAT(outcome.out, AllOf(HasSubstr("PEAQ"), Not(HasSubstr("Echo, in dB"))));
}

TEST_F(Program, WritesAlignedAudioAtOneLevel) {
  ASSERT_EQ(run_briefly(
                {"-m", "P5", "-m", "speex:0", "--write-audio", "heard", "speech.wav", "speech.wav"})
                .status,
            0);
  const Audio reference = read("heard/02-speech/reference.wav");
  for (const std::string name : {"default.wav", "P5.wav", "speex_0.wav"}) {
    const Audio audio = read("heard/01-speech/" + name);
    ASSERT_EQ(audio.frames(), speech().frames());
    EXPECT_NEAR(power_ratio_db(variance(audio), variance(reference)), 0, 0.001) << name;
    const Signal error = mixed(downmix(audio), reference.channels[0], -1);
    EXPECT_LT(power_ratio_db(power(error), variance(reference)), -10) << name;
  }
}

TEST_F(Program, ChecksWhereItsOutputGoesBeforeItStarts) {
  const std::string before = read_text(folder.path("speech.wav"));
  for (const auto& [option, path] :
       std::vector<std::pair<std::string, std::string>>{{"--report", "speech.wav"},
                                                        {"--report", "no/report.html"},
                                                        {"--report", "."},
                                                        {"--plots", "speech.wav"},
                                                        {"--write-audio", "speech.wav/a"}}) {
    const Outcome outcome = run({option, path, "speech.wav"});
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.err, StartsWith("stereodecorr-eval: " + path + ": "));
  }
  EXPECT_TRUE(read_text(folder.path("speech.wav")) == before);
}

TEST_F(Program, ReplacesNothingButItsOwnOutputOfTheSameKind) {
  const std::vector<std::string> words = {"--report",      "report.html", "--plots",   ".",
                                          "--write-audio", ".",           "speech.wav"};
  const std::vector<std::string> outputs = {"report.html", "mask.svg", "01-speech/default.wav"};
  folder.add_text("report.html", "");  // As from mktemp.
  ASSERT_EQ(run_briefly(words).status, 0);
  ASSERT_EQ(run_briefly(words).status, 0);

  const auto expect_kept = [&](const std::vector<std::string>& contents) {
    // A report that may not be written stops the run, so the other two go without one.
    for (std::size_t i = 0; i < outputs.size(); ++i) {
      folder.add_text(outputs[i], contents[i]);
    }
    const Outcome first = run_briefly(words);
    const Outcome second = run_briefly({words.begin() + 2, words.end()});
    EXPECT_EQ(std::pair(first.status, second.status), std::pair(1, 1));
    for (std::size_t i = 0; i < outputs.size(); ++i) {
      EXPECT_THAT(first.err + second.err, HasSubstr(outputs[i] + ": not replaced"));
      EXPECT_TRUE(read_text(folder.path(outputs[i])) == contents[i]) << outputs[i];
    }
  };
  expect_kept({read_text(folder.path(outputs[1])), read_text(folder.path(outputs[0])),
               read_text(folder.path(outputs[0]))});
  expect_kept(
      {"<!DOCTYPE html><title>Mine</title>", "<svg/>", read_text(folder.path("speech.wav"))});
  expect_kept(std::vector(3, read_text(folder.add_encoded("memo.m4a", ""))));
}

TEST_F(Program, NeverReplacesAnInput) {
  ASSERT_EQ(run_briefly({"--write-audio", "heard", "--report", "r.html", "speech.wav"}).status, 0);
  const std::string before = read_text(folder.path("heard/01-speech/default.wav"));
  folder.add_audio("other/speech.wav", mono(noise(1)));
  std::filesystem::create_symlink("heard/01-speech/default.wav", folder.path("link.wav"));
  for (const std::string input : {"link.wav", "heard", "--talker=link.wav"}) {
    EXPECT_THAT(run_briefly({"--write-audio", "heard", "other/speech.wav", input}).err,
                HasSubstr(".wav: not replaced: it is also an input"));
    EXPECT_TRUE(read_text(folder.path("heard/01-speech/default.wav")) == before);
  }
  EXPECT_THAT(run_briefly({"--report", "r.html", "./r.html", "speech.wav"}).err,
              HasSubstr("also an input"));
}

TEST_F(Program, KeepsEveryReleasedOption) {
  const std::string help = run({"--help"}).out;
  for (const std::string option :
       {"-h,--help", "--version", "-m,--method", "--stereo", "--rate", "--seconds", "--seeds",
        "--no-echo", "--talker", "--room", "--far-room", "--json", "--report", "--plots",
        "--write-audio", "-q,--quiet"}) {
    EXPECT_THAT(help, HasSubstr(option + " "));
  }
}

TEST_F(Program, ExplainsWrongUsage) {
  for (const std::vector<std::string>& words :
       std::vector<std::vector<std::string>>{{"--colour"},
                                             {"-m", "p9"},
                                             {"--rate", "100"},
                                             {"--seconds", "0"},
                                             {"--seeds", "x"},
                                             {"--report"},
                                             {"peaq", "speech.wav"}}) {
    const Outcome outcome = run(words);
    EXPECT_EQ(outcome.status, 2) << words[0];
    EXPECT_THAT(outcome.err, MatchesRegex("stereodecorr-eval: [^\n]+\n"));
  }
  EXPECT_THAT(run({"--help"}).out, HasSubstr("peaq REFERENCE TEST"));
}

TEST_F(Program, GradesOneFileAgainstAnother) {
  folder.add_audio("noisy.wav", mono(mixed(speech().channels[0], noise(2), 0.1)));
  EXPECT_THAT(run({"peaq", "speech.wav", "speech.wav"}).out,
              StartsWith("Objective Difference Grade: 0.2"));
  EXPECT_THAT(run({"peaq", "speech.wav", "noisy.wav"}).out,
              StartsWith("Objective Difference Grade: -3."));
}

TEST_F(Program, GradesAcrossRatesChannelsAndLengths) {
  const Audio other =
      resized(resampled(on_both_channels(speech().channels[0], kRateHz), 96000), 120000);
  write_wav(folder.path("other.wav"), other);
  const Outcome outcome = run({"peaq", "speech.wav", "other.wav"});
  EXPECT_THAT(outcome.out, StartsWith("Objective Difference Grade: 0."));
  EXPECT_THAT(outcome.err, HasSubstr("comparing the first 1.250 s"));
}

TEST_F(Program, GivesNoGradeForBadFiles) {
  folder.add_audio("zeros.wav", mono(Signal(kRateHz)));
  const Outcome outcome = run({"peaq", "gone.wav", "zeros.wav"});
  EXPECT_EQ(outcome.status, 1);
  EXPECT_EQ(outcome.out, "");
  EXPECT_THAT(outcome.err, AllOf(HasSubstr("gone.wav: cannot"), HasSubstr("zeros.wav: silent")));
}

TEST_F(Program, AListeningTestReplacesOnlyAnEarlierOne) {
  const auto files = [&] {
    return std::distance(std::filesystem::directory_iterator(folder.path("test/sounds")), {});
  };
  EXPECT_EQ(run({"--listening-test", "test", "speech.wav"}).status, 0);
  EXPECT_EQ(files(), 8);
  folder.add_text("test/sounds/mine.js", "mine");
  const Outcome again =
      run({"--listening-test", "test", "-m", "none", "speech.wav", "missing.wav"});
  EXPECT_EQ(again.status, 1);
  EXPECT_THAT(again.err, AllOf(HasSubstr("missing.wav"), HasSubstr("hidden reference")));
  EXPECT_THAT(again.out, HasSubstr("Recordings to rate: 1, each with 4 sounds"));
  EXPECT_EQ(files(), 5 + 1);
  EXPECT_THAT(run({"--listening-test", "test", "missing.wav"}).err, HasSubstr("no recording"));
  EXPECT_EQ(files(), 5 + 1);

  folder.add_text("test/index.html", "mine");
  EXPECT_THAT(run({"--listening-test", "test", "speech.wav"}).err, HasSubstr("not replaced"));
  EXPECT_EQ(read_text(folder.path("test/index.html")), "mine");
  EXPECT_EQ(run({"--listening-test", "other", "--json", "speech.wav"}).status, 2);
}

TEST_F(Program, SumsUpRatingsInEveryFormOrSaysWhyNot) {
  const std::string header = "listener,recording,method,rating\n";
  folder.add_text("a.csv", header + "Ann,x,reference,100\nAnn,x,default,80\n");
  folder.add_text("b.csv", header + "Bob,x,reference,100\nBob,x,default,90\n");
  const Outcome outcome = run({"ratings", "--report", "r.html", "--plots", "p", "a.csv", "b.csv"});
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.out, ContainsRegex("\ndefault +85.0 +21.5 to 148.5 +2\n"));
  EXPECT_THAT(read_text(folder.path("r.html")), HasSubstr("21.5 to 148.5"));
  EXPECT_THAT(read_text(folder.path("p/ratings-all.svg")), HasSubstr(">default<"));
  EXPECT_EQ(json::parse(run({"ratings", "--json", "a.csv", "b.csv"})
                            .out)["groups"]["all"]["methods"]["default"]["mean"],
            85);

  folder.add_text("c.csv", header + "Cy,x,reference,50\n");
  for (const auto& [words, cause] : std::map<std::vector<std::string>, std::string>{
           {{"ratings", "a.csv", "a.csv"}, "a.csv: line 2: from here on it repeats a.csv"},
           {{"ratings", "a.csv", "missing.csv"}, "missing.csv: cannot be read"},
           {{"ratings", "--report", "a.csv", "a.csv"}, "it is also an input"},
           {{"ratings", "c.csv"}, "left out every listener"}}) {
    const Outcome failure = run(words);
    EXPECT_EQ(failure.status, 1);
    EXPECT_THAT(failure.err, HasSubstr(cause));
    EXPECT_THAT(failure.out, Not(HasSubstr("Mean")));
  }
}

}  // namespace
}  // namespace stereodecorr::programs::eval
