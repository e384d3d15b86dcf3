// Settings that change while a stream plays.

#include <functional>

#include "signals.h"

namespace stereodecorr::test {
namespace {

// The peak of the fourth difference, which passes 1e-5 of a 440 Hz tone and all of a step.
double click_size(Signal signal) {
  for (int order = 0; order < 4; ++order) {
    signal = minus(signal, delayed(signal, 1));
  }
  return peak(part(signal, 50 * kMs, signal.size())) / 3;
}

// Plays a tone, and makes the change and takes it back at odd moments.
Planes tone_with_changes(const Settings& settings,
                         const std::function<void(Decorrelator&, bool)>& change) {
  constexpr std::size_t kTurn = 2711;
  Planes planes(2, sine(440, 12 * kTurn));
  Decorrelator decorrelator({}, settings);
  for (std::size_t turn = 0; turn < 12; ++turn) {
    change(decorrelator, turn % 2 == 1);
    play(decorrelator, planes, turn * kTurn, (turn + 1) * kTurn);
  }
  return planes;
}

// 60 dB below the tone.
constexpr double kInaudibleStep = 0.0005;

void expect_no_click(const Settings& one, const Settings& other) {
  const Planes planes = tone_with_changes(one, [&](Decorrelator& decorrelator, bool changed) {
    decorrelator.configure(changed ? other : one);
  });
  EXPECT_FALSE(same_bits(planes, processed({2, sine(440, planes[0].size())}, one)));
  EXPECT_LT(click_size(planes[0]), kInaudibleStep);
  EXPECT_LT(click_size(planes[1]), kInaudibleStep);
}

FOR_EACH_METHOD(Changes);

TEST(ClickMeasure, FindsASmallStep) {
  Signal tone = sine(440, 200 * kMs);
  EXPECT_LT(click_size(tone), kInaudibleStep / 100);
  for (std::size_t n = 100 * kMs; n < tone.size(); ++n) {
    tone[n] += 0.001F;
  }
  EXPECT_GT(click_size(tone), kInaudibleStep);
}

TEST_P(Changes, TiltDoesNotClick) { expect_no_click({GetParam(), 0}, {GetParam(), 1}); }

TEST_P(Changes, NoiseGainDoesNotClick) {
  expect_no_click({.method = GetParam(), .noise_gain = 0}, {.method = GetParam(), .noise_gain = 4});
}

TEST_P(Changes, BypassDoesNotClick) {
  expect_no_click({.method = GetParam()}, {.method = GetParam(), .bypass = true});
}

TEST(MethodChange, DoesNotClick) {
  expect_no_click({.method = Method::kScal}, {.method = Method::kMirrored});
  expect_no_click({.method = Method::kScal, .bypass = true}, {.bypass = true});
}

TEST_P(Changes, ANewSeedDoesNotClick) {
  const Planes planes = tone_with_changes(settings(), [](Decorrelator& decorrelator, bool changed) {
    decorrelator.reseed(changed ? 1 : 2);
  });
  EXPECT_LT(click_size(planes[0]), kInaudibleStep);
}

TEST_P(Changes, BypassBecomesAnExactDelayedCopyWithin50Ms) {
  const Signal input = white_noise(200 * kMs);
  Planes planes(2, input);
  Decorrelator decorrelator({}, settings());
  play(decorrelator, planes, 0, 100 * kMs + 1);
  decorrelator.configure({.method = GetParam(), .bypass = true});
  play(decorrelator, planes, 100 * kMs + 1, input.size());
  for (const Signal& output : planes) {
    const Signal error = minus(output, delayed(input, delay()));
    EXPECT_GT(peak(part(error, 0, 100 * kMs)), 0.01);
    EXPECT_EQ(peak(part(error, 150 * kMs, input.size())), 0);
  }
}

TEST_P(Changes, NoiseTurnedOffLeavesOnlyTheFilter) {
  const Planes input(2, white_noise(200 * kMs));
  const Settings quiet{.method = GetParam(), .noise_gain = 0};
  Planes planes = input;
  Decorrelator decorrelator({}, {.method = GetParam(), .noise_gain = 4});
  play(decorrelator, planes, 0, 100 * kMs + 1);
  decorrelator.configure(quiet);
  play(decorrelator, planes, 100 * kMs + 1, 200 * kMs);
  EXPECT_EQ(peak(part(minus(planes[0], processed(input, quiet)[0]), 150 * kMs, 200 * kMs)), 0);
}

}  // namespace
}  // namespace stereodecorr::test
