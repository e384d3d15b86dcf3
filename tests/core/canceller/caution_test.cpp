// What a user who has no echo can lose, and what raises the caution of expect-echo.

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "canceller/calls.h"
#include "canceller/drawn.h"
#include "dsp/random.h"

namespace stereodecorr::test {
namespace {

// For how long a voice comes out over 12 dB softer, in steps of 20 ms.
double lost_seconds(const Signal& voice, const Signal& output) {
  constexpr std::size_t kStep = at(0.02);
  const double spoken_db = level_db(voice) - 15;
  double seconds = 0;
  for (std::size_t n = 0; n + kStep < voice.size() - kStep; n += kStep) {
    const double before_db = level_db(part(voice, n, n + kStep));
    seconds +=
        before_db > spoken_db && level_db(part(output, n, n + kStep)) < before_db - 12 ? 0.02 : 0;
  }
  return seconds;
}

Call expecting(const Signal& far, const Signal& near) {
  Call call({far}, {near});
  call.canceller.set_expect_echo(true);
  return call;
}

RC_GTEST_PROP(Caution, WithNoEchoAVoiceIsSuppressedForTwoSecondsAtMost, ()) {
  constexpr double kSeconds = 12;
  const Signal far = *any_far_end(kSeconds);
  const Signal near = with_noise(
      at_dbfs(voice(kSeconds, *rc::gen::inRange(1U, 9U)), *rc::gen::element(-45, -30, -20)));
  Call call = expecting(far, near);
  call.canceller.set_noise_suppression(*rc::gen::arbitrary<bool>());
  call.canceller.set_high_pass_filter(*rc::gen::arbitrary<bool>());
  RC_ASSERT(lost_seconds(near, call.run().output()) <= 2);
}

// Each singer has a throat, a vibrato and errors of their own.
Signal sung(unsigned tune, unsigned singer, double late_seconds) {
  constexpr double kTurn = 2 * std::numbers::pi;
  Random score(tune);
  Random own(singer, 1);
  Signal sound(at(0.3 + late_seconds));
  const double vibrato_hz = 5.3 + 0.4 * own.symmetric();
  const double formant_hz = 900 + 400 * own.symmetric();
  double phase = 0;
  double octaves = -1;
  while (sound.size() < at(6)) {
    const double note = (score.between(0, 12) + 0.2 * own.symmetric()) / 12;
    const std::size_t frames = at(0.3 * (1U << score.between(0, 2)) + 0.02 * own.symmetric());
    for (std::size_t n = 0; n < frames; ++n) {
      const double time = static_cast<double>(sound.size()) / kCallRate;
      octaves += (note - octaves) / at(0.015);
      const double hz = 220 * std::exp2(octaves + 0.02 * std::sin(kTurn * vibrato_hz * time));
      phase += kTurn * hz / kCallRate;
      double sum = 0;
      for (int k = 1; k <= 12; ++k) {
        sum += std::sin(k * phase) / k * (0.1 + 1 / (1 + std::pow((k * hz - formant_hz) / 200, 2)));
      }
      const double edge = static_cast<double>(std::min(n, frames - n)) / at(0.05);
      sound.push_back(static_cast<float>(0.1 * sum * std::min(1.0, edge)));
    }
  }
  sound.resize(at(6));
  return sound;
}

TEST(Headset, TwoWhoSingOneTuneAreNoEcho) {
  for (unsigned tune = 1; tune <= 8; ++tune) {
    const Signal near = with_noise(sung(tune, 2 * tune, 0.04 * tune), 55);
    EXPECT_LT(lost_seconds(near, Call({sung(tune, 2 * tune + 1, 0)}, {near}).run().output()), 2)
        << tune;
  }
}

TEST(Caution, HissAfterAWordDoesNotKeepItUp) {
  const Signal far = plus(hiss(12, -50), spliced(at_dbfs(voice(12, 1), -18), Signal(at(12)), 0.3));
  const Signal near = with_noise(voice(12, 2));
  EXPECT_GT(expecting(far, near).run().kept_db(near, 2, 11.9), 200);
}

TEST(Caution, BackgroundNoiseEndsItAtOnceAndLeavesTheRestForTheFirstWord) {
  for (const int dbfs : {-50, -40, -30}) {
    const Signal noise = spliced(Signal(at(9)), hiss(9, dbfs), 0.5049);
    const Signal near = with_noise(voice(9, 2));
    EXPECT_GT(expecting(noise, near).run().kept_db(near, 0.9, 8.9), 200) << dbfs;
  }
  // The loudspeakers are too soft for the hiss to be heard.
  const Signal far = plus(hiss(9, -50), delayed(at_dbfs(voice(9, 1), -20), at(4)));
  const Signal heard = plus(scaled(echo_of({far}), 0.01F), scaled(white_noise(at(9), 8), 1e-3F));
  EXPECT_GT(expecting(far, heard).run().removed_db(4, 4.5), 10);
}

TEST(Caution, SoftBackgroundNoiseRaisesNoneAtAll) {
  const Signal near = with_noise(voice(3, 2));
  for (const double start : {0.0, 0.5049}) {
    const Signal noise = spliced(Signal(at(3)), hiss(3, -47), start);
    EXPECT_GT(expecting(noise, near).run().kept_db(near, 0, 2.9), 200) << start;
  }
}

TEST(Caution, AQuietMicrophoneEndsItOnceTheLatestEchoWouldHaveCome) {
  const Signal near = plus(hiss(4, -70), spliced(Signal(at(4)), voice(4, 2), 1.4));
  EXPECT_GT(expecting(voice(4, 1), near).run().kept_db(near, 1.4, 3.9), 200);
}

TEST(Caution, FarLouderPlaybackRaisesItAgain) {
  const Signal far = spliced(at_dbfs(voice(5, 1), -55), at_dbfs(voice(5, 1), -20), 4);
  const Signal heard = plus(spliced(Signal(at(5)), echo_of({far}), 4), hiss(5, -70));
  EXPECT_GT(expecting(far, heard).run().removed_db(4, 4.5), 25);
}

}  // namespace
}  // namespace stereodecorr::test
