// What a decorrelator costs further down the chain: in a mono sum, and at a converter's ceiling.

#ifndef STEREODECORR_EVAL_MEASURES_DOWNSTREAM_H_
#define STEREODECORR_EVAL_MEASURES_DOWNSTREAM_H_

#include "audio/audio.h"
#include "measures/spectra.h"

namespace stereodecorr::eval {

/// By how much the sum of the test signal's channels is weaker than the reference's, in the Bark
/// band that loses most; 0 if none loses. Bands 60 dB below the strongest are left out.
double downmix_loss_db(const PairSpectrum& reference, const PairSpectrum& test);

/// The share of samples beyond full scale, 0 to 1.
double clipped_share(const Audio& audio);

/// How much higher the test signal peaks than the reference: the headroom that it needs.
double peak_rise_db(const Audio& reference, const Audio& test);

}  // namespace stereodecorr::eval

#endif  // STEREODECORR_EVAL_MEASURES_DOWNSTREAM_H_
