#include "decorrelator/scal.h"

#include <algorithm>

#include "decorrelator/hop.h"
#include "decorrelator/tuning.h"

namespace stereodecorr {

namespace constants = tuning::scal;

// Two orders at least, or the filter's nulls would never move.
int Scal::delay_frames(int rate_hz) {
  return std::max(2, to_frames(constants::kMaxOrderSeconds, rate_hz));
}

float Scal::max_depth(float tilt) { return (1 - constants::kStabilityMargin) / (1 + tilt); }

Scal::Scal(int rate_hz)
    : min_order_(std::max(1, to_frames(constants::kMinOrderSeconds, rate_hz))),
      max_order_(delay_frames(rate_hz)),
      tilt_lag_(std::max(1, to_frames(constants::kSampleSeconds, rate_hz))),
      tilt_share_(std::min(1.0F, static_cast<float>(constants::kSampleSeconds * rate_hz))) {}

AllPass Scal::filter(float depth, float tilt, int order) const {
  const float nearer = -depth * tilt * tilt_share_;
  const float farther = depth * (1 - tilt * (1 - tilt_share_));
  if (order == tilt_lag_) {  // The nearer tap has no lag, so it divides the other.
    return {max_order_, order, 1, 2, {farther / (1 + nearer), 0}};
  }
  return {max_order_, order - tilt_lag_, tilt_lag_, 2, {nearer, farther}};
}

void Scal::reset(Random& random) {
  for (int c = 0; c < 2; ++c) {
    depth_[c] = random.symmetric();
    order_[c] = random.between(min_order_, max_order_);
  }
}

AllPassPair Scal::next(float tilt, Random& random) {
  const float bound = max_depth(tilt);
  AllPassPair filters;
  for (int c = 0; c < 2; ++c) {
    // The paper's equation 9, bounded on both sides.
    depth_[c] =
        std::clamp(depth_[c] + constants::kMaxDepthStep * random.symmetric(), -bound, bound);
    order_[c] = std::clamp(order_[c] + tilt_lag_ * random.between(-1, 1), min_order_, max_order_);
    filters[c] = filter(depth_[c], tilt, order_[c]);
  }
  return filters;
}

}  // namespace stereodecorr
