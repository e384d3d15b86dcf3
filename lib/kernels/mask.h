// The masking curve of Vorbis, after Valin and Montgomery (arXiv 1603.01863).

#ifndef STEREODECORR_KERNELS_MASK_H_
#define STEREODECORR_KERNELS_MASK_H_

#include <vector>

#include "kernels/samples.h"

namespace stereodecorr {

double bark(double hz);

/// Fits a weighted straight line around every bin of a spectrum in decibels: that is its
/// noise-like part. A second fit, of the excess over the first, says how tonal each place is. The
/// mask is the first plus a small share of the second, so a tone earns less than its power.
struct MaskingCurve {
  /// `max_bins` is a multiple of kMaxLanes.
  MaskingCurve(int max_bins, double bin_hz);

  /// Works on the first `bins` bins, a multiple of kMaxLanes. Nowhere does the mask stand more
  /// than `max_excess_db` above the spectrum.
  void compute(const float* power, int bins, float max_excess_db, float* mask_db);

  std::vector<int> fit_radius;  // In bins, for each run of kMaxLanes bins.
  // Scratch. The weights are zero outside the spectrum.
  Samples level_db;
  Samples weight;
  Samples weighted;
};

}  // namespace stereodecorr

#endif  // STEREODECORR_KERNELS_MASK_H_
