// How far the stereo image moves. PEAQ is deaf to this.

#ifndef STEREODECORR_EVAL_MEASURES_SWAY_H_
#define STEREODECORR_EVAL_MEASURES_SWAY_H_

#include "audio/audio.h"

namespace stereodecorr::eval {

/// Root mean squares over Bark bands and spans of 100 ms, weighted by loudness.
struct Sway {
  double phase_deg = 0;  ///< Between the channels, from 100 to 1500 Hz.
  double level_db = 0;   ///< Between the channels, in all bands.
};

/// The differences between the channels of `test`, less those in `reference`, which has none if
/// it is the same signal on both. The two are aligned, and alike in rate and length.
Sway image_sway(const Audio& reference, const Audio& test);

}  // namespace stereodecorr::eval

#endif  // STEREODECORR_EVAL_MEASURES_SWAY_H_
