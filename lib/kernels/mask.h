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
  /// `bin_count` is a multiple of kMaxLanes.
  MaskingCurve(int bin_count, double bin_hz);

  /// Both arrays have a value for each bin.
  void compute(const float* power, float* mask_db);

  int bins;
  std::vector<int> fit_radius;  // In bins, for each run of kMaxLanes bins.
  // Scratch. The weights are zero outside the spectrum.
  Samples level_db;
  Samples weight;
  Samples weighted;
};

}  // namespace stereodecorr

#endif  // STEREODECORR_KERNELS_MASK_H_
