// What a decorrelator costs that PEAQ is deaf to: a moving image, a weaker mono sum, higher peaks.

#ifndef STEREODECORR_EVAL_MEASURES_SIDE_EFFECTS_H_
#define STEREODECORR_EVAL_MEASURES_SIDE_EFFECTS_H_

#include "measures/spectra.h"

namespace stereodecorr::programs::eval {

/// Root mean squares over Bark bands and spans of 100 ms, weighted by loudness.
struct Sway {
  double phase_deg = 0;  ///< Between the channels, from 100 to 1500 Hz.
  double level_db = 0;   ///< Between the channels, in all bands.
};

/// The differences between the channels of `test`, less those in `reference`, which has none if
/// it is the same signal on both. The two are aligned, and alike in rate and length.
Sway image_sway(const Audio& reference, const Audio& test);

/// By how much the sum of the test signal's channels is weaker than the reference's, in the Bark
/// band that loses most; 0 if none loses. Bands 60 dB below the strongest are left out.
double downmix_loss_db(const PairSpectrum& reference, const PairSpectrum& test);

/// The share of samples beyond full scale, 0 to 1.
double clipped_share(const Audio& audio);

/// How much higher the test signal peaks than the reference: the headroom that it needs.
double peak_rise_db(const Audio& reference, const Audio& test);

}  // namespace stereodecorr::programs::eval

#endif  // STEREODECORR_EVAL_MEASURES_SIDE_EFFECTS_H_
