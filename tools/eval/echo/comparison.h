// The project's own canceller beside speexdsp's, in the echo experiment's scene.

#ifndef STEREODECORR_EVAL_ECHO_COMPARISON_H_
#define STEREODECORR_EVAL_ECHO_COMPARISON_H_

#include <stereodecorr_canceller.h>

#include "echo/experiment.h"

namespace stereodecorr::eval {

/// The near end talks for this long from each change of place.
inline constexpr double kCutInSeconds = 2;

/// What is left of `microphone` once the core has cancelled the echo of `played`, without its
/// delay.
Signal cancel_with_core(Audio played, Signal microphone, const Canceller::Settings& settings = {});

/// `voice` over the error in the spectral magnitudes of `heard`, from 200 Hz up, in dB. That counts
/// echo left and harm done alike, and ignores a change of phase.
double voice_kept_db(std::span<const float> voice, std::span<const float> heard, int rate_hz);

/// Someone who cuts in as the far end moves, as loud as `echo`.
Signal cutting_in(const EchoScene& scene, const Signal& echo);

/// The mean of voice_kept_db() over those cuts.
double cut_in_db(const Signal& voice, const Signal& heard);

struct Comparison {
  double change_db = 0;  ///< As in EchoRemoved, by the core.
  double steady_db = 0;
  double cut_in_db = 0;
  double speex_cut_in_db = 0;
};

/// The mean, in decibels, of runs with the seeds 1 to `seeds`.
Comparison compare_cancellers(const Method& method, const EchoScene& scene, std::uint32_t seeds);

}  // namespace stereodecorr::eval

#endif  // STEREODECORR_EVAL_ECHO_COMPARISON_H_
