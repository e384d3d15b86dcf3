// The peak guard, and material that is limited at full scale.

#include <algorithm>
#include <cmath>

#include "decorrelator/kernels/peak_guard.h"
#include "decorrelator/tuning.h"
#include "targets.h"

namespace stereodecorr::test {
namespace {

// A chord with little treble, pressed against full scale.
Signal limited_chord(std::size_t frames) {
  Signal chord = minus(minus(sine(110, frames), sine(277, frames)), sine(659, frames));
  std::ranges::transform(chord, chord.begin(), [](float x) { return std::tanh(1.5F * x); });
  return scaled(chord, static_cast<float>(1 / peak(chord)));
}

// At a quarter of the level nothing comes near full scale.
Signal unguarded(const Signal& input, const Settings& settings) {
  return scaled(processed({2, scaled(input, 0.25F)}, settings)[0], 4);
}

TEST(LoudMaterial, LimitedMusicHardlyPassesFullScaleAndKeepsItsLevel) {
  const Signal input = limited_chord(kRate);
  const Settings strong{.tilt = 0.3F};
  const Signal output = processed({input, input}, strong)[0];
  EXPECT_GT(peak(unguarded(input, strong)), 1.05);
  EXPECT_LT(peak(output), 1.005);
  EXPECT_NEAR(level_db(output), level_db(input), 0.5);
}

TEST(LoudMaterial, QuieterAudioIsNotTouched) {
  const Signal input = scaled(limited_chord(kRate / 2), 0.6F);
  const Settings settings{.noise_gain = 0};
  EXPECT_EQ(processed({input, input}, settings)[0], unguarded(input, settings));
}

TEST(LoudMaterial, NoiseAndFloatsBeyondFullScaleAreStillDecorrelated) {
  Signal noise = scaled(white_noise(kRate), 4);
  std::ranges::transform(noise, noise.begin(), [](float x) { return 0.8F * std::tanh(x / 0.8F); });
  const auto coherence = [&](float gain) {
    const Planes output = processed({2, scaled(noise, gain)}, {});
    return CrossSpectrum(output[0], output[1]).coherence();
  };
  EXPECT_NEAR(coherence(1), coherence(0.1F), 0.03);
  EXPECT_NEAR(coherence(32768), coherence(0.1F), 0.03);
}

FOR_EACH_TARGET(PeakGuardKernel);

TEST_P(PeakGuardKernel, CuttingTheStreamDoesNotChangeItsBits) {
  Planes planes(2, limited_chord(100 * kMs));
  const Planes whole = processed(planes, {.tilt = 0});
  Decorrelator decorrelator({}, {.tilt = 0});
  for (std::size_t at = 0, size = 0; at < planes[0].size(); at += size) {
    size = std::min(size % 37 + 1, planes[0].size() - at);
    play(decorrelator, planes, at, at + size);
  }
  EXPECT_TRUE(same_bits(planes, whole));
}

TEST_P(PeakGuardKernel, MatchesItsPlainStatement) {
  constexpr int kFrames = 1001;
  constexpr int kLag = 2;
  constexpr int kMargin = PeakGuard::kReach * kLag;
  const Signal signal = scaled(sine(300, kFrames + 2 * kMargin), 2.02F);
  const Samples padded = to_samples(signal);
  const float* const dry = padded.data() + kMargin;
  const Signal wet = minus({dry, dry + kFrames}, white_noise(kFrames));

  Signal output = wet;
  PeakGuard guard(kLag * kRate, kMargin);
  guard.process(dry + kMargin, true, 0, kFrames, output.data());

  double share = 0;
  double step = 0;
  for (int n = 0; n < kFrames; ++n) {
    double treble = 0;
    for (int k = n - kMargin + kLag; k < n + kMargin; k += kLag) {
      treble = std::max<double>(treble, std::abs(dry[k - kLag] - 2 * dry[k] + dry[k + kLag]));
    }
    double ceiling = 1 + tuning::peaks::kTrebleShare * treble;
    for (int k = n - kMargin; k <= n + kMargin; k += kLag) {
      ceiling = std::abs(dry[k]) > 1 ? HUGE_VAL : ceiling;
    }
    share -= step;
    double expected = wet[n] + share * (dry[n] - wet[n]);
    if (std::abs(expected) > ceiling) {
      expected = std::copysign(ceiling, expected);
      share = (expected - wet[n]) / (double{dry[n]} - wet[n]);
      step = share / (tuning::peaks::kBlendSeconds * kLag * kRate);
    }
    ASSERT_NEAR(output[n], expected, 1e-4) << n;
  }
  EXPECT_GT(share, 0.1);
}

}  // namespace
}  // namespace stereodecorr::test
