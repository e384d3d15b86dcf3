// A coarse grid in frequency: overlapping triangular bands, the same in hertz at every
// rate. Those beyond the Nyquist frequency are empty.

#ifndef STEREODECORR_CANCELLER_BANDS_H_
#define STEREODECORR_CANCELLER_BANDS_H_

#include <array>

#include "canceller/blocks.h"
#include "canceller/kernels/network.h"

namespace stereodecorr::echo {

/// A value for each band.
using Banded = std::array<float, kBands>;

/// Far below the rounding of 24 bits, and far enough above the least float to be divided by.
inline constexpr float kNoPower = 1e-22F;

/// The mean of the bands in which speech is strong.
inline float speech_level(const Banded& power) {
  return sum(&power[tuning::bands::kFirstSpeechBand], tuning::bands::kSpeechBands) /
         tuning::bands::kSpeechBands;
}

class Bands {
 public:
  /// For rows of `row` values, of which the first `bins` are in use.
  Bands(double bin_hz, int bins, int row);
  explicit Bands(const Blocks& blocks)
      : Bands(static_cast<double>(blocks.rate_hz) / blocks.size, blocks.bins, blocks.row) {}

  /// The first bin at or above a band's centre. For kBands, the end of the bins.
  int centre(int band) const { return centres_[band]; }

  /// Each band's weighted mean of a value for each bin.
  Banded gather(RowIn bins) const;

  /// Straight lines between the bands' centres.
  void spread(const Banded& bands, RowOut bins) const;

 private:
  std::array<int, kBands + 1> centres_{};  // The first bin at or above each, and then the end.
  Samples places_;                         // How far each bin lies towards the next centre, 0 to 1.
  std::array<Window, kBands> windows_{};
  Samples weights_;
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_BANDS_H_
