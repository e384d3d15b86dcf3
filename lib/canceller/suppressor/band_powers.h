// What the suppressor measures of a block in each band, as powers of a sample.

#ifndef STEREODECORR_CANCELLER_SUPPRESSOR_BAND_POWERS_H_
#define STEREODECORR_CANCELLER_SUPPRESSOR_BAND_POWERS_H_

#include "canceller/bands.h"
#include "canceller/blocks.h"
#include "canceller/filter/kalman_filter.h"

namespace stereodecorr::echo {

struct BandPowers {
  Banded error;     ///< The linear filter's output.
  Banded estimate;  ///< The echo that it took away.
  // Products of those two in each bin:
  Banded product;   ///< the real part,
  Banded overlap;   ///< the magnitude,
  Banded coherent;  ///< and the magnitude of their recent mean.

  Banded expected;  ///< The echo that the filter expects to miss: its misadjustment.
  Banded played;    ///< What the loudspeakers played, spread over a usual room's decay.
  Banded coming;    ///< What they played a block later, whose echo is yet to arrive.

  /// The error's energy in each quarter of the block, with its treble raised. A click shows there.
  std::array<float, 4> quarters;
};

class BandMeter {
 public:
  /// Both must outlive it.
  BandMeter(Workspace& workspace, const Bands& bands);

  void reset();

  /// Takes a block of samples of each. `prediction` is null while no echo is expected.
  BandPowers measure(const float* error, const float* estimate, const Prediction* prediction);

  /// The samples of the error's latest frame.
  const float* error_frame() const { return error_frame_.data(); }

 private:
  void transform(const float* block, Samples& frame, SpectrumOut spectrum);
  void compare(BandPowers& powers);
  Banded gather_emphasised(RowIn power);

  Workspace* workspace_;
  const Bands* bands_;
  Samples window_;
  Samples error_frame_;
  Samples estimate_frame_;
  Spectrum error_;
  Spectrum estimate_;
  Spectrum recent_product_;
  Samples bins_;  // Scratch.
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_SUPPRESSOR_BAND_POWERS_H_
