// Holds each preset to what it achieves on Debian's recordings. A bound is the worst figure of
// seeds 1 to 8 with a small margin, so a change of random numbers passes and a change of sound
// does not.

#include <gtest/gtest.h>

#include <algorithm>
#include <functional>
#include <map>

#include "echo/cancellers.h"
#include "echo/closed_loop.h"
#include "echo/room.h"
#include "measures/coherence.h"
#include "study/study.h"

namespace stereodecorr::programs::eval {
namespace {

constexpr LoadOptions kLoad = {.max_seconds = 4};

struct SoundBounds {
  const char* method;
  double min_mean_odg;
  double min_worst_odg;
  double max_coherence;
  double max_filter_coherence;  // Without the noise.
  double max_sway_deg;
  double max_sway_db;
  double max_downmix_loss_db;
};

// clang-format off
constexpr SoundBounds kSoundBounds[] = {
    // method   grade  worst  coherence  filter  degrees  dB    downmix
    {"P1",      -0.27, -0.42, 0.82,      0.84,   23,      0.72, 3.6},
    {"P2",      -0.47, -0.68, 0.68,      0.71,   41,      1.00, 3.6},
    {"P3",      -0.78, -1.20, 0.50,      0.55,   59,      1.30, 4.1},
    {"gentle",  -0.17, -0.62, 0.68,      0.69,   8.7,     0.39, 2.1},
    {"default", -0.22, -0.67, 0.62,      0.62,   17.7,    0.53, 2.4},
    {"strong",  -0.45, -0.88, 0.39,      0.40,   47,      1.02, 3.2},
};
// clang-format on

struct EchoBounds {
  const char* method;
  double min_gain_after_change_db;  // Over no decorrelation.
  double max_steady_cost_db;        // Likewise.
  double max_misalignment_db;       // At the end, with the talkers still.
};

// clang-format off
constexpr EchoBounds kEchoBounds[] = {
    // method   change  steady  misalignment
    {"P2",      2.8,    2.3,    -22},
    {"gentle",  0.4,    1.9,    -13},
    {"default", 1.3,    2.1,    -18.5},
    {"strong",  6.7,    1.6,    -25},
};
// clang-format on

std::ostream& operator<<(std::ostream& out, const SoundBounds& row) { return out << row.method; }
std::ostream& operator<<(std::ostream& out, const EchoBounds& row) { return out << row.method; }

std::vector<Audio> load_all(const std::vector<Recording>& recordings, const LoadOptions& options) {
  std::vector<Audio> loaded;
  loaded.reserve(recordings.size());
  for (const Recording& recording : recordings) {
    loaded.push_back(load_recording(recording, options, [](const std::string&) {}));
  }
  return loaded;
}

const std::vector<Audio>& recordings() {
  static const std::vector<Audio> loaded = load_all(debian_recordings(), kLoad);
  return loaded;
}

const Results& sound_of(const std::string& method) {
  static std::map<std::string, Results> known;
  Results& results = known[method];
  for (std::size_t i = results.recordings.size(); i < recordings().size(); ++i) {
    results.recordings.push_back(
        {"", 0, 0, {run_trial(parse_method(method), recordings()[i], 1).scores}});
  }
  return results;
}

const EchoScene& echo_scene() {
  static const EchoScene scene = [] {
    std::vector<Signal> turns;
    for (const Audio& talker : load_all(debian_speech(), {})) {
      turns.push_back(talker_turn(talker));
    }
    return make_scene(turns, panned_places(), simulated_room(kEchoRateHz));
  }();
  return scene;
}

const EchoResult& echo_of(const char* method) {
  static std::map<std::string, EchoResult> known;
  if (!known.contains(method)) {
    known[method] = run_echo_experiment(parse_method(method), echo_scene(), 1);
  }
  return known[method];
}

// After 3 s, when the filter has learned what one channel can teach it.
double early_misalignment_db(const EchoResult& echo) {
  return echo.still_misalignment_db[echo.still_misalignment_db.size() / 10].y;
}

class Sound : public testing::TestWithParam<SoundBounds> {
 protected:
  const SoundBounds& bounds = GetParam();
  const Scores means = sound_of(bounds.method).mean_scores(0);
  const Scores worst = sound_of(bounds.method).worst_scores(0);
};

INSTANTIATE_TEST_SUITE_P(, Sound, testing::ValuesIn(kSoundBounds),
                         testing::PrintToStringParamName());

TEST_P(Sound, IsHardToHear) {
  EXPECT_GE(means.odg, bounds.min_mean_odg);
  EXPECT_GE(worst.odg, bounds.min_worst_odg);
}

TEST_P(Sound, IsDecorrelated) { EXPECT_LE(means.coherence, bounds.max_coherence); }

TEST_P(Sound, IsDecorrelatedByTheFilterAlone) {
  const Method filter = parse_method(std::string(bounds.method) + ":noise-gain=0");
  WeightedMean coherence;
  for (const Audio& audio : recordings()) {
    coherence.add(bark_coherence(welch_spectrum(filter.process(graded_reference(audio), 1))));
  }
  EXPECT_LE(coherence.value(), bounds.max_filter_coherence);
}

TEST_P(Sound, KeepsItsImage) {
  EXPECT_LE(means.sway_deg, bounds.max_sway_deg);
  EXPECT_LE(means.sway_db, bounds.max_sway_db);
}

TEST_P(Sound, SurvivesAMonoDownmix) {
  EXPECT_LE(means.downmix_loss_db, bounds.max_downmix_loss_db);
}

class Echo : public testing::TestWithParam<EchoBounds> {};

INSTANTIATE_TEST_SUITE_P(, Echo, testing::ValuesIn(kEchoBounds), testing::PrintToStringParamName());

TEST(EchoUnprocessed, LeavesTheMisalignmentStalled) {
  const EchoResult& none = echo_of("none");
  EXPECT_GT(none.still_end_db(), -5);
  EXPECT_NEAR(none.still_end_db(), early_misalignment_db(none), 0.2);
}

TEST_P(Echo, KeepsTheMisalignmentFalling) {
  const EchoResult& echo = echo_of(GetParam().method);
  EXPECT_LT(echo.still_halfway_db(), early_misalignment_db(echo) - 3);
  EXPECT_LT(echo.still_end_db(), echo.still_halfway_db());
  EXPECT_LE(echo.still_end_db(), GetParam().max_misalignment_db);
}

TEST_P(Echo, HelpsTheCancellerAfterAChangeAtASmallCost) {
  const EchoRemoved& none = echo_of("none").removed;
  const EchoRemoved& removed = echo_of(GetParam().method).removed;
  EXPECT_GE(removed.change_db - none.change_db, GetParam().min_gain_after_change_db);
  EXPECT_LE(none.steady_db - removed.steady_db, GetParam().max_steady_cost_db);
}

struct CancellerFigures {
  EchoRemoved removed;
  double cut_in_db;
};

// The canceller behind a method, with the talkers moving.
CancellerFigures canceller_figures(const std::string& method, float suppression) {
  const Audio played = process_aligned(parse_method(method), echo_scene().moving, 1);
  const Signal echo = record_echo(played, echo_scene().room);
  const Signal voice = cutting_in(echo_scene(), echo);
  Signal both = echo;
  std::ranges::transform(both, voice, both.begin(), std::plus{});
  const auto cancelled = [&](const Signal& microphone) {
    return cancel_with_core(played, microphone, {.suppression = suppression});
  };
  return {measure_removed(echo, cancelled(echo)), cut_in_db(voice, cancelled(both))};
}

double first_move_db(const CancellerFigures& figures) {
  return figures.removed.over_time_db[static_cast<std::size_t>(kTurnSeconds)].y;
}

TEST(CancellerFilter, LearnsEachLoudspeakerFromTheDecorrelation) {
  const CancellerFigures with = canceller_figures("default", 0);
  EXPECT_GE(first_move_db(with), 24.5);
  EXPECT_GE(first_move_db(with) - first_move_db(canceller_figures("none", 0)), 3.3);
  EXPECT_GE(with.removed.change_db, 35.5);
  EXPECT_GE(with.removed.steady_db, 32.5);
  EXPECT_GE(with.cut_in_db, 34.2);
}

TEST(CancellerWhole, RemovesTheEchoAndKeepsTheVoice) {
  const CancellerFigures with = canceller_figures("default", Canceller::Settings{}.suppression);
  // A perfect canceller leaves the microphone's noise, and no less.
  const Signal echo = record_echo(process_aligned(parse_method("default"), echo_scene().moving, 1),
                                  echo_scene().room);
  const EchoRemoved perfect = measure_removed(
      echo, white_noise(echo.size(), kNoiseAmplitude * std::sqrt(variance(echo)), 0));
  EXPECT_NEAR(with.removed.change_db, perfect.change_db, 0.5);
  EXPECT_NEAR(with.removed.steady_db, perfect.steady_db, 0.5);
  EXPECT_GE(with.cut_in_db, 33);
}

// The times at which the depth leaves 0, and returns there.
std::vector<double> switches(const LoopResult& loop) {
  std::vector<double> seconds;
  for (std::size_t i = 1; i < loop.depth.size(); ++i) {
    if ((loop.depth[i].y > 0) != (loop.depth[i - 1].y > 0)) {
      seconds.push_back(loop.depth[i].x);
    }
  }
  return seconds;
}

const LoopResult& loop_of(const char* name) {
  static const std::vector<LoopResult> loops = run_closed_loops(echo_scene());
  return loops.at(std::ranges::find(loops, name, &LoopResult::name) - loops.begin());
}

TEST(ClosedLoop, TeachesNearlyAsWellAsTheFullDepthWithLessChange) {
  for (const char* name : {"still", "sudden change", "slow change", "headset", "double talk"}) {
    EXPECT_GE(loop_of(name).removed_db, loop_of(name).full_depth_removed_db - 3) << name;
    EXPECT_GE(loop_of(name).learning_odg, -0.1) << name;
    EXPECT_EQ(loop_of(name).depth.front().y, 0) << name;
  }
}

TEST(ClosedLoop, LeavesTheSoundAloneUnlessTheCancellerNeedsIt) {
  for (const char* name : {"still", "headset", "double talk", "hard pan", "surround"}) {
    EXPECT_GE(loop_of(name).odg, 0.1) << name;
    EXPECT_LE(loop_of(name).sway_deg, 5) << name;
  }
  EXPECT_EQ(switches(loop_of("headset")).size(), 0U);
  for (const char* name : {"still", "double talk"}) {
    EXPECT_EQ(switches(loop_of(name)).size(), 2U) << name;
    EXPECT_EQ(loop_of(name).depth.back().y, 0) << name;
  }
  for (const auto& [name, awake_by] : {std::pair{"sudden change", 32}, {"slow change", 40}}) {
    const std::vector<double> seconds = switches(loop_of(name));
    ASSERT_GE(seconds.size(), 3U) << name;
    EXPECT_LE(seconds.size(), 4U) << name;
    EXPECT_GT(seconds[2], 30) << name;
    EXPECT_LT(seconds[2], awake_by) << name;
  }
}

TEST(ClosedLoop, TeachesASilentLoudspeakerByAFaintCopy) {
  for (const char* name : {"hard pan", "surround"}) {
    const LoopResult& loop = loop_of(name);
    EXPECT_GE(loop.removed_db, loop.full_depth_removed_db + 20) << name;
    const LoopResult::Copy copy = loop.copy.value_or(LoopResult::Copy{0, -4});
    EXPECT_LE(copy.db, -21) << name;
    EXPECT_GE(copy.odg, -0.3) << name;
  }
}

}  // namespace
}  // namespace stereodecorr::programs::eval
