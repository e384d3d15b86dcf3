#include "decorrelator/activity.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "decorrelator/tuning.h"

namespace stereodecorr {
namespace {

namespace constants = tuning::activity;

// The first windows of a stream are not full yet. Their growth is no change in the sound.
constexpr int kWindowsToFill = 3;

}  // namespace

ActivityMeter::ActivityMeter(const Grid& grid)
    : split_bin_(grid.split_bin()), history_(1 + to_hops(constants::kMemorySeconds)) {}

void ActivityMeter::reset() {
  if (windows_seen_ > 0) {
    history_.values.clear();
  }
  bands_ = {};
  usual_change_ = tuning::teaching::kVariedChange;
  windows_seen_ = 0;
}

Activity ActivityMeter::update(const PairSpectrum& spectrum) {
  const auto [low, high] = measure_change(spectrum, split_bin_, history_);
  if (windows_seen_ < kWindowsToFill) {
    ++windows_seen_;
    return {};
  }
  const Activity activity = {.low = bands_[0].update(low, constants::kLowFullFlux),
                             .high = bands_[1].update(high, constants::kHighFullFlux)};
  if (low.power + high.power > tuning::likeness::kSilentEnergy) {
    const auto pace = static_cast<float>(tuning::kHopSeconds / tuning::teaching::kChangeSeconds);
    usual_change_ += pace * (bands_[low.power > high.power ? 0 : 1].changing - usual_change_);
  }
  return activity;
}

float ActivityMeter::variety() const {
  using tuning::teaching::kSteadyChange, tuning::teaching::kVariedChange;
  return std::clamp((usual_change_ - kSteadyChange) / (kVariedChange - kSteadyChange), 0.0F, 1.0F);
}

float ActivityMeter::Band::update(BandChange change, float full_flux) {
  constexpr auto kHopSeconds = static_cast<float>(tuning::kHopSeconds);
  const float release = kHopSeconds / constants::kReleaseSeconds;
  const float peak_fall =
      constants::kPeakFallDbPerSecond * kHopSeconds * std::numbers::ln10_v<float> / 10;

  // The cube keeps vibrato and beating partials, which have some flux, close to steady.
  const float share = std::min(1.0F, change.flux / full_flux);
  const float now = share * share * share;
  changing = std::max(now, changing + release * (now - changing));

  // A glitch beyond full scale is not remembered as any louder than that.
  const float full_scale = kTransformSize;
  peak_power = std::max(change.power, std::min(peak_power, full_scale) * (1 - peak_fall));
  return changing * std::sqrt(change.power / (peak_power + 1e-30F));
}

}  // namespace stereodecorr
