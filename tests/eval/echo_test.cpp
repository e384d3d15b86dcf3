#include <gtest/gtest.h>

#include <cmath>

#include "echo/adaptive_filter.h"
#include "echo/cancellers.h"
#include "echo/experiment.h"
#include "echo/room.h"
#include "support.h"

namespace stereodecorr::programs::eval {
namespace {

constexpr int kWidebandHz = 16000;

Audio unrelated_noises(double seconds) {
  return stereo(noise(seconds, 1, kWidebandHz), noise(seconds, 2, kWidebandHz), kWidebandHz);
}

TEST(SimulatedRoom, HasTwoDifferentPathsThatDecay) {
  const Audio room = simulated_room(kRateHz);
  ASSERT_EQ(room.channels.size(), 2U);
  EXPECT_EQ(room.seconds(), kEchoPathSeconds);
  EXPECT_NEAR(energy(room.channels[0]) + energy(room.channels[1]), 1, 1e-6);
  EXPECT_GT(energy(mixed(room.channels[0], room.channels[1], -1)), 0.8);
  for (const std::span<const float> path : room.channels) {
    EXPECT_EQ(energy(path.first(200)), 0);  // The sound has more than 1.5 m to go.
    EXPECT_NEAR(power_ratio_db(energy(path.last(1200)), energy(path.first(1200))), -18, 6);
  }
}

TEST(TrimmedRoom, StartsJustBeforeThePeakAndKeepsThePathsInStep) {
  Audio measured = stereo(Signal(kRateHz), Signal(kRateHz));
  measured.channels[0][5010] = 0.3F;
  measured.channels[1][5000] = -0.4F;
  const Audio room = trimmed_room(measured, kRateHz);
  EXPECT_EQ(room.seconds(), kEchoPathSeconds);
  EXPECT_FLOAT_EQ(room.channels[0][106], 0.6F);
  EXPECT_FLOAT_EQ(room.channels[1][96], -0.8F);
  EXPECT_THROW(trimmed_room(stereo(Signal(9), Signal(9)), kRateHz), std::invalid_argument);
}

TEST(RecordEcho, IsTheSumOfThePathsWithNoise40DbDown) {
  const Audio played = stereo(noise(1, 1), noise(1, 2));
  const Signal microphone = record_echo(played, stereo({0.5F}, {-1}));
  const Signal rest = mixed(mixed(microphone, played.channels[0], -0.5), played.channels[1], 1);
  EXPECT_NEAR(power_ratio_db(power(rest), power(microphone)), -40, 0.1);
  EXPECT_THROW(record_echo(played, simulated_room(44100)), std::invalid_argument);
}

TEST(SpeexCanceller, RemovesTheEchoOfBothLoudspeakers) {
  const Audio played = unrelated_noises(6.003);  // It ends within a frame.
  const Signal microphone = record_echo(played, simulated_room(kWidebandHz));
  const Signal residual = cancel_echo(played, microphone);
  ASSERT_EQ(residual.size(), microphone.size());
  EXPECT_GT(echo_removed_db(microphone, residual, microphone.size() - kWidebandHz, kWidebandHz),
            25);
  EXPECT_THROW(cancel_echo(played, Signal(5)), std::invalid_argument);
}

TEST(CoreCanceller, RemovesTheEchoAndLeavesTheRestInPlace) {
  const Audio played = unrelated_noises(3);
  const Signal microphone = record_echo(played, simulated_room(kWidebandHz));
  const Signal residual = cancel_with_core(played, microphone);
  EXPECT_GT(echo_removed_db(microphone, residual, microphone.size() - kWidebandHz, kWidebandHz),
            30);
  EXPECT_EQ(cancel_with_core(scaled(played, 0), microphone), microphone);
}

TEST(VoiceKept, CountsAWrongMagnitudeButNotAWrongPhase) {
  const Signal voice = noise(1);
  EXPECT_NEAR(voice_kept_db(voice, mixed(voice, voice, -0.1), kRateHz), 20, 0.01);
  EXPECT_NEAR(voice_kept_db(voice, mixed(voice, voice, -2.1), kRateHz), 20, 0.01);
}

TEST(EchoRemoved, IsTheRatioOfPowersWithinTheSpan) {
  const Signal microphone = {9, 1, -1, 9};
  const Signal residual = {9, 0.1F, -0.1F, 9};
  EXPECT_NEAR(echo_removed_db(microphone, residual, 1, 2), 20, 1e-5);
  EXPECT_THROW(echo_removed_db(microphone, residual, 3, 2), std::out_of_range);
}

TEST(Misalignment, FallsToTheNoiseWithUnrelatedChannels) {
  const Audio played = unrelated_noises(8);
  const Audio room = simulated_room(kWidebandHz);
  const Curve curve = misalignment_db(played, record_echo(played, room), room, 1);
  ASSERT_EQ(curve.size(), 9U);
  EXPECT_EQ(curve.front().y, 0);
  EXPECT_EQ(curve.back().x, 8);
  EXPECT_LT(curve.back().y, -35);
}

// With one signal on both channels the filter finds the sum of the paths and halves it, so each
// half is wrong by half their difference.
TEST(Misalignment, StallsWhereTheoryPutsItWithIdenticalChannels) {
  const Audio played = on_both_channels(noise(8, 1, kWidebandHz), kWidebandHz);
  const Audio room = simulated_room(kWidebandHz);
  const double expected_db =
      power_ratio_db(energy(mixed(room.channels[0], room.channels[1], -1)), 2);
  const Curve curve = misalignment_db(played, record_echo(played, room), room, 4);
  EXPECT_NEAR(curve[1].y, expected_db, 0.1);
  EXPECT_NEAR(curve[2].y, expected_db, 0.1);
}

// Tones say next to nothing about the path, so the estimate stays about as wrong as it starts.
TEST(Misalignment, DoesNotDivergeOnTones) {
  const Audio room = simulated_room(kRateHz);
  for (const double hz : {0.5, 441.0}) {
    const Audio played = stereo(sine(hz, 0.1, 5), sine(hz * 1.01, 0.1, 5));
    for (const Point& point : misalignment_db(played, record_echo(played, room), room, 1)) {
      EXPECT_LT(point.y, 6) << hz << " Hz, " << point.x << " s";
    }
  }
}

TEST(TalkerTurn, StartsAtTheFirstSoundAndRepeats) {
  Signal late(kRateHz);
  const Signal sound = noise(1);
  late.insert(late.end(), sound.begin(), sound.end());
  const Signal turn = talker_turn(stereo(Signal(late.size()), late));
  ASSERT_EQ(turn.size(), to_frames(kTurnSeconds, kEchoRateHz));
  EXPECT_NEAR(power_ratio_db(power(std::span(turn).first(4800)), power(sound)), 0, 0.5);
  EXPECT_NEAR(power_ratio_db(power(turn), power(sound)), 0, 0.1);
}

TEST(EchoScene, MovesTheTalkerOrKeepsThemStill) {
  const Signal turn = talker_turn(speech());
  const EchoScene scene = make_scene({turn}, {stereo({1}, {0.1F}), stereo({0.1F}, {1})}, {});
  const auto balance_db = [&](const Audio& far_end, std::size_t index) {
    const auto level = [&](std::span<const float> channel) {
      return power(channel.subspan(index * turn.size(), turn.size()));
    };
    return power_ratio_db(level(far_end.channels[0]), level(far_end.channels[1]));
  };
  ASSERT_EQ(scene.moving.seconds(), kSceneSeconds);
  for (std::size_t index = 0; index < kTurns; ++index) {
    EXPECT_NEAR(balance_db(scene.moving, index), index % 2 == 0 ? 20 : -20, 0.01);
    EXPECT_NEAR(balance_db(scene.still, index), 20, 0.01);
  }
}

}  // namespace
}  // namespace stereodecorr::programs::eval
