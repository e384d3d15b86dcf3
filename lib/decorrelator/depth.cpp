#include "decorrelator/depth.h"

#include <algorithm>

#include "decorrelator/hop.h"

namespace stereodecorr {

namespace constants = tuning::depth;

float faded(float depth, float target) {
  return std::clamp(target, depth - 1 / static_cast<float>(to_hops(constants::kFallSeconds)),
                    depth + 1 / static_cast<float>(to_hops(constants::kRiseSeconds)));
}

void DepthRequest::set(float depth) {
  if (depth >= asked_ || hops_standing_ == 0) {
    asked_ = depth;
    hops_standing_ = to_hops(constants::kStandSeconds);
  }
  hops_to_lapse_ = to_hops(constants::kLapseSeconds);
}

float DepthRequest::next() {
  depth_ = faded(depth_, hops_to_lapse_ > 0 ? asked_ : 1);
  hops_standing_ = std::max(0, hops_standing_ - 1);
  hops_to_lapse_ = std::max(0, hops_to_lapse_ - 1);
  return depth_;
}

}  // namespace stereodecorr
