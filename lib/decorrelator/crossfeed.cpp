#include "decorrelator/crossfeed.h"

#include <algorithm>
#include <cmath>

#include "decorrelator/depth.h"
#include "decorrelator/turning.h"
#include "stereodecorr.h"

namespace stereodecorr {
namespace {

namespace constants = tuning::crossfeed;

// From 0 for a channel about as loud as the source to 1 for a silent one.
float softness(float level, float source_level) {
  const float ratio = level / source_level;
  return std::clamp(
      (constants::kLoudShare - ratio) / (constants::kLoudShare - constants::kSoftShare), 0.0F,
      1.0F);
}

}  // namespace

Crossfeed::Crossfeed(const Grid& grid, int delay_frames, int channels)
    : early_lag_(delay_frames + delay_frames / 2),
      late_lag_(2 * delay_frames),
      rise_(grid.hop),
      targets_(channels) {
  for (int n = 0; n < grid.hop; ++n) {
    rise_[n] = static_cast<float>(hann_window((n + 0.5) / grid.hop / 2));
  }
}

// The pairs take the streams below this one.
void Crossfeed::seed(std::uint32_t seed) { random_ = Random(seed, 2 * kMaxChannels); }

void Crossfeed::reset() {
  std::ranges::fill(targets_, Target{});
  source_ = 0;
  feeding_ = false;
}

void Crossfeed::choose_source(std::span<const Channel> channels) {
  const auto pace = static_cast<float>(tuning::kHopSeconds / constants::kLevelSeconds);
  for (std::size_t c = 0; c < targets_.size(); ++c) {
    targets_[c].level += pace * (channels[c].energy - targets_[c].level);
  }
  const auto loudest = std::ranges::max_element(targets_, {}, &Target::level);
  if (loudest->level > constants::kTakeOver * targets_[source_].level) {
    source_ = loudest - targets_.begin();
  }
}

void Crossfeed::begin_hop(std::span<const Channel> channels, float gain) {
  choose_source(channels);
  const Channel& source = channels[source_];
  const float source_level = targets_[source_].level;
  const float strength =
      source.variety * std::lerp(constants::kGainWhenSteady, 1.0F, source.activity);
  feeding_ = false;
  for (std::size_t c = 0; c < targets_.size(); ++c) {
    Target& target = targets_[c];
    const bool wanted = channels[c].wanted && source_level > tuning::likeness::kSilentEnergy;
    const float level = target.level * (channels[c].unrelated ? constants::kOwnSoundWeight : 1);
    const float share = faded(target.share, wanted ? softness(level, source_level) : 0);
    target.share = gain > 0 && c != source_ ? share : 0;
    target.plane = channels[c].plane;
    target.ending = target.beginning.silent() ? Copy{.source = source.input} : target.beginning;
    target.beginning = {.source = source.input};
    if (target.share > 0) {
      target.angle = turned(target.angle, constants::kTurnHz, constants::kTurnJitter, random_);
      target.beginning.early = gain * strength * target.share * std::cos(target.angle);
      target.beginning.late = gain * strength * target.share * std::sin(target.angle);
    }
    feeding_ = feeding_ || !target.ending.silent() || !target.beginning.silent();
  }
}

void Crossfeed::process(int start, int count, std::span<float* const> planes,
                        std::size_t first) const {
  for (const Target& target : targets_) {
    if (!target.ending.silent() || !target.beginning.silent()) {
      add_copy({.ending = target.ending,
                .beginning = target.beginning,
                .early_lag = early_lag_,
                .late_lag = late_lag_,
                .rise = rise_.data()},
               start, count, planes[target.plane] + first);
    }
  }
}

}  // namespace stereodecorr
