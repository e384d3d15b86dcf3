// The time grid that both stages run on.

#ifndef STEREODECORR_DECORRELATOR_HOP_H_
#define STEREODECORR_DECORRELATOR_HOP_H_

#include <cmath>

#include "decorrelator/kernels/spectrum.h"
#include "decorrelator/tuning.h"
#include "dsp/windows.h"

namespace stereodecorr {

inline int to_frames(double seconds, double rate_hz) {
  return static_cast<int>(std::lround(seconds * rate_hz));
}

constexpr int to_hops(double seconds) {
  return static_cast<int>((seconds + tuning::kHopSeconds / 2) / tuning::kHopSeconds);
}

/// A new window starts every hop and lasts for two. Spectra are measured, and noise is made, at a
/// low rate: the stream's, halved until a window fits the transform.
struct Grid {
  explicit Grid(int stream_rate_hz) : rate_hz(stream_rate_hz) {
    double low_rate_hz = rate_hz;
    for (; 2 * to_frames(tuning::kHopSeconds, low_rate_hz) > kTransformSize; low_rate_hz /= 2) {
      ++halvings;
    }
    low_hop = to_frames(tuning::kHopSeconds, low_rate_hz);
    hop = low_hop << halvings;
    bin_hz = low_rate_hz / kTransformSize;
  }

  /// The first bin of the high band: a multiple of kMaxLanes.
  int split_bin() const {
    return static_cast<int>(std::lround(tuning::kSplitHz / bin_hz / kMaxLanes)) * kMaxLanes;
  }

  int rate_hz;
  int halvings = 0;
  int hop;      // In frames.
  int low_hop;  // In frames of the low rate.
  double bin_hz;
};

}  // namespace stereodecorr

#endif  // STEREODECORR_DECORRELATOR_HOP_H_
