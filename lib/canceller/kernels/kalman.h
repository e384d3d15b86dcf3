// The Kalman filter's two passes over one partition. All arrays are rows of `row` floats.

#ifndef STEREODECORR_CANCELLER_KERNELS_KALMAN_H_
#define STEREODECORR_CANCELLER_KERNELS_KALMAN_H_

#include "dsp/samples.h"

namespace stereodecorr::echo {

/// One block's length of the echo paths from all loudspeakers to a microphone.
struct Partition {
  /// The rows of `covariance` for this many loudspeakers.
  static constexpr int covariance_rows(int loudspeakers) { return loudspeakers * loudspeakers; }

  int loudspeakers;
  int row;
  int bins;             ///< Those in which P is used and w learns: whole vectors.
  const float* played;  ///< x: a spectrum for each loudspeaker.
  float* paths;         ///< w: likewise.
  /// P: the diagonal, then the real and imaginary parts of each entry above it, row by row.
  float* covariance;
  float share;  ///< Of a room's power, what is expected in this partition.
};

/// Adds xᵀw to the spectrum `echo`, xᵀPx* to `expected`, and share · |x|² to `played_power`.
void predict_partition(const Partition& partition, float* echo, float* expected,
                       float* played_power);

struct Correction {
  const float* step;           ///< A spectrum: the error over its expected power.
  const float* certainty;      ///< The inverse of that power.
  const float* process_noise;  ///< Variance to add, for a share of 1.
  float change;                ///< The share of a path's power that may have changed.
};

/// Each block multiplies the diagonal by 1 + this, which outweighs any rounding that could make a
/// variance negative while the loudspeakers play the same.
inline constexpr float kRoundingMargin = 1e-6F;

/// With v = Px*:  w = (1 - change) · w + v · step,  and
/// P = (1 - change) · (P - certainty · vvᴴ) + (change · mean |w|² + share · process_noise) · I.
/// Where nothing plays, w would wander without bound over hours if it did not fade.
void correct_partition(const Partition& partition, const Correction& correction);

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_KERNELS_KALMAN_H_
