// How much of the user's setting is in use.

#ifndef STEREODECORR_DECORRELATOR_DEPTH_H_
#define STEREODECORR_DECORRELATOR_DEPTH_H_

#include <algorithm>

#include "decorrelator/hop.h"

namespace stereodecorr {

/// Each from 0, for the plain delay, to 1: the mirrored method's two bands, and its noise.
struct Depth {
  float deeper_band() const { return std::max(low, high); }

  float low = 1;
  float high = 1;
  float noise = 1;
};

/// One hop of the way from a depth to its target.
inline float faded(float depth, float target) {
  return std::clamp(target, depth - 1 / static_cast<float>(to_hops(tuning::depth::kFallSeconds)),
                    depth + 1 / static_cast<float>(to_hops(tuning::depth::kRiseSeconds)));
}

inline Depth faded(const Depth& depth, const Depth& target) {
  return {faded(depth.low, target.low), faded(depth.high, target.high),
          faded(depth.noise, target.noise)};
}

}  // namespace stereodecorr

#endif  // STEREODECORR_DECORRELATOR_DEPTH_H_
