// A plain two-channel adaptive filter whose estimate can be held against the true echo path. A
// canceller can remove all the echo with a wrong estimate, for as long as the far end stays put.

#ifndef STEREODECORR_EVAL_ECHO_ADAPTIVE_FILTER_H_
#define STEREODECORR_EVAL_ECHO_ADAPTIVE_FILTER_H_

#include "audio/audio.h"
#include "measures/statistics.h"

namespace stereodecorr::programs::eval {

/// The band in which misalignment is judged. Speech says too little about the path outside it.
inline constexpr double kMisalignmentLowestHz = 100;
inline constexpr double kMisalignmentHighestHz = 8000;

/// Identifies `room` from what its loudspeakers played and its microphone recorded, by normalised
/// least mean squares in the frequency domain. Gives the energy of the estimate's error over that
/// of the true path, in dB, at 0 s and then every `step_seconds`, a multiple of 50 ms.
Curve misalignment_db(const Audio& played, const Signal& microphone, const Audio& room,
                      double step_seconds);

}  // namespace stereodecorr::programs::eval

#endif  // STEREODECORR_EVAL_ECHO_ADAPTIVE_FILTER_H_
