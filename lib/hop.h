// The time grid that both stages run on, and their windows.

#ifndef STEREODECORR_HOP_H_
#define STEREODECORR_HOP_H_

#include <cmath>
#include <numbers>

#include "tuning.h"

namespace stereodecorr {

inline int to_frames(double seconds, int rate_hz) {
  return static_cast<int>(std::lround(seconds * rate_hz));
}

/// A new window starts every hop and lasts for two.
inline int hop_frames(int rate_hz) { return to_frames(tuning::kHopSeconds, rate_hz); }

/// `position` runs from 0 to 1 over the whole window.
inline double hann_window(double position) {
  const double sine = std::sin(std::numbers::pi * position);
  return sine * sine;
}

/// The paper's equation 6. Its square and that of a copy half a window later add up to 1.
inline double vorbis_window(double position) {
  return std::sin(std::numbers::pi / 2 * hann_window(position));
}

}  // namespace stereodecorr

#endif  // STEREODECORR_HOP_H_
