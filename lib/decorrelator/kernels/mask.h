// The masking curve of Vorbis, after Valin and Montgomery (arXiv 1603.01863).

#ifndef STEREODECORR_DECORRELATOR_KERNELS_MASK_H_
#define STEREODECORR_DECORRELATOR_KERNELS_MASK_H_

#include <array>
#include <vector>

#include "dsp/samples.h"

namespace stereodecorr {

double bark(double hz);

/// Fits a weighted straight line around every bin of a spectrum in decibels: that is its
/// noise-like part. A second fit, of the excess over the first, says how tonal each place is. The
/// mask is the first plus a small share of the second, so a tone earns less than its power.
struct MaskingCurve {
  /// `max_bins` is a multiple of kMaxLanes.
  MaskingCurve(int max_bins, double bin_hz);

  /// Works on the first `bins` bins, a multiple of kMaxLanes. Nowhere does the mask stand more
  /// than `max_excess_db` above the spectrum. Two channels at once keep the processor busier.
  void compute(const std::array<Samples, 2>& power, int bins, float max_excess_db);

  struct Channel {
    explicit Channel(int max_bins);

    Samples mask_db;  // The result; the rest is scratch.
    Samples level_db;
    Samples weight;  // These two are zero outside the spectrum.
    Samples weighted;
  };

  std::vector<int> fit_radius;  // In bins, for each run of kMaxLanes bins.
  std::array<Channel, 2> channels;
};

}  // namespace stereodecorr

#endif  // STEREODECORR_DECORRELATOR_KERNELS_MASK_H_
