#include "methods/baselines.h"

#include <speex/speex_echo.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <memory>
#include <random>

namespace stereodecorr::programs::eval {
namespace {

constexpr double kSmoothingPerSigma = 0.65;
constexpr double kLowestAllpassCoefficient = -0.985;
// The paper does not give the largest step. This one gives its coherence on speech, 0.91.
constexpr double kAllpassStep = 0.05;

}  // namespace

Audio smoothed_absolute_value(Audio stereo, double alpha) {
  for (Signal& channel : stereo.channels) {
    const double c_squared = kSmoothingPerSigma * kSmoothingPerSigma * variance(channel);
    for (float& x : channel) {
      x = static_cast<float>(x + alpha * std::sqrt(x * x + c_squared));
    }
    alpha = -alpha;
  }
  return stereo;
}

Audio wandering_allpass(Audio stereo, std::uint32_t seed) {
  std::mt19937 generator(seed);
  std::uniform_real_distribution<double> step(-kAllpassStep, kAllpassStep);
  for (Signal& channel : stereo.channels) {
    double alpha = kLowestAllpassCoefficient / 2;
    double last_input = 0;
    double output = 0;
    for (float& sample : channel) {
      alpha = std::clamp(alpha + step(generator), kLowestAllpassCoefficient, 0.0);
      output = last_input + alpha * (output - sample);  // (z⁻¹ − α) / (1 − αz⁻¹)
      last_input = sample;
      sample = static_cast<float>(output);
    }
  }
  return stereo;
}

Audio speex_decorrelated(const Audio& stereo, int strength, std::uint32_t seed) {
  const std::size_t channels = stereo.channels.size();
  const std::size_t frame = to_frames(0.01, stereo.rate_hz);
  std::srand(seed);  // speexdsp takes its seed from rand().
  const std::unique_ptr<SpeexDecorrState, void (*)(SpeexDecorrState*)> state(
      speex_decorrelate_new(stereo.rate_hz, static_cast<int>(channels), static_cast<int>(frame)),
      speex_decorrelate_destroy);

  // It saturates at 16 bits. With headroom its peaks show, up to a rise of 6 dB.
  const double gain = headroom_gain(stereo);
  auto samples = to_s16(resized(scaled(stereo, gain), stereo.frames() + frame));
  for (std::size_t at = 0; at < stereo.frames(); at += frame) {
    speex_decorrelate(state.get(), &samples[at * channels], &samples[at * channels], strength);
  }
  return resized(scaled(from_s16(samples, channels, stereo.rate_hz), 1 / gain), stereo.frames());
}

}  // namespace stereodecorr::programs::eval
