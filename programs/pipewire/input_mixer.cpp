#include "input_mixer.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace stereodecorr::programs::desktop {
namespace {

// The memory of the powers spans a few syllables. Speech outweighs the pauses in it at once.
constexpr float kLevelSeconds = 0.5F;
// The gain follows within about the canceller's delay, so it is right for a word's start.
constexpr float kGainSeconds = 0.01F;
// Of -150 dBFS: digital silence says nothing.
constexpr float kSilentPower = 1e-15F;

// An input's offset is no sound.
float variance(std::span<const float> sound) {
  const auto count = static_cast<float>(sound.size());
  const float mean = std::reduce(sound.begin(), sound.end()) / count;
  return std::transform_reduce(sound.begin(), sound.end(), 0.0F, std::plus(),
                               [mean](float x) { return (x - mean) * (x - mean); }) /
         count;
}

}  // namespace

void InputMixer::add_up(std::span<const float* const> inputs, std::span<float> sum) {
  if (std::exchange(inputs_, inputs.size()) != inputs_) {
    usual_ = latest_ = {};
    wanted_gain_ = gain_ = 1 / static_cast<float>(inputs_);
  }
  std::copy_n(inputs[0], sum.size(), sum.begin());
  if (inputs_ > 1) {
    for (const float* const input : inputs.subspan(1)) {
      std::transform(sum.begin(), sum.end(), input, sum.begin(), std::plus());
    }
    std::ranges::transform(inputs, latest_.inputs.begin(), [&](const float* input) {
      return variance({input, sum.size()});
    });
    latest_.sum = variance(sum);
  }
}

void InputMixer::level(std::span<float> sound, Levelling levelling) {
  if (inputs_ == 1) {
    return;
  }
  if (levelling != Levelling::kHold && std::isfinite(latest_.sum) && latest_.sum > kSilentPower) {
    const float pace = -std::expm1(-static_cast<float>(sound.size()) / (kLevelSeconds * rate_hz_));
    const auto follow = [pace](float usual, float latest) {
      return std::lerp(usual, latest, pace);
    };
    std::ranges::transform(usual_.inputs, latest_.inputs, usual_.inputs.begin(), follow);
    usual_.sum = follow(usual_.sum, latest_.sum);
    wanted_gain_ = std::min(1.0F, std::sqrt(std::ranges::max(usual_.inputs) / usual_.sum));
  }
  const float wanted = levelling == Levelling::kOff ? 1 : wanted_gain_;
  for (float& sample : sound) {
    gain_ += (wanted - gain_) / (kGainSeconds * rate_hz_);
    sample *= gain_;
  }
}

}  // namespace stereodecorr::programs::desktop
