// What expect-echo costs a user who has no echo, and what raises its caution.

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <algorithm>
#include <cmath>

#include "canceller/calls.h"

namespace stereodecorr::test {
namespace {

// For a sound at an RMS of 0.03.
Signal at_dbfs(const Signal& sound, int dbfs) {
  return scaled(sound, std::pow(10.0F, static_cast<float>(dbfs) / 20) / 0.03F);
}

Signal hiss(double seconds, int dbfs) {
  return at_dbfs(scaled(white_noise(at(seconds), 7), 0.3F), dbfs);
}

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

// Stretches of talk, music, tones and pauses, at any level, over any hiss.
Signal any_far_end(double seconds) {
  Signal far = hiss(seconds, *rc::gen::inRange(-100, -35));
  for (double start = 0; start < seconds;) {
    const double length = std::min(seconds - start, *rc::gen::element(0.1, 0.3, 1.0, 4.0));
    const Signal sound = at_dbfs(
        (*rc::gen::element(voice, music, tones))(4, *rc::gen::inRange(10U, 999U), kCallRate),
        *rc::gen::inRange(-70, -15));
    for (std::size_t n = 0; n < at(length) && at(start) + n < far.size(); ++n) {
      far[at(start) + n] += sound[n];
    }
    start += length + *rc::gen::element(0.2, 1.5, 4.0);
  }
  return far;
}

RC_GTEST_PROP(Caution, WithNoEchoAVoiceIsSuppressedForTwoSecondsAtMost, ()) {
  constexpr double kSeconds = 12;
  const Signal far =
      *rc::gen::resize(rc::kNominalSize, rc::gen::exec([] { return any_far_end(kSeconds); }));
  const Signal near = with_noise(
      at_dbfs(voice(kSeconds, *rc::gen::inRange(1U, 9U)), *rc::gen::element(-45, -30, -20)));
  Call call = expecting(far, near);
  call.canceller.set_noise_suppression(*rc::gen::arbitrary<bool>());
  call.canceller.set_high_pass_filter(*rc::gen::arbitrary<bool>());
  RC_ASSERT(lost_seconds(near, call.run().output()) <= 2);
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
