// Two echo cancellers that model each loudspeaker on its own: speexdsp's and this project's.

#ifndef STEREODECORR_EVAL_ECHO_CANCELLERS_H_
#define STEREODECORR_EVAL_ECHO_CANCELLERS_H_

#include <stereodecorr_canceller.h>

#include "audio/audio.h"

namespace stereodecorr::programs::eval {

/// What is left of `microphone` once speexdsp has cancelled the echo of `played`, in frames of 10
/// ms with filters of kEchoPathSeconds. The canceller works on 16-bit samples, so keep both signals
/// within full scale. Throws std::invalid_argument if they differ in length.
Signal cancel_echo(const Audio& played, const Signal& microphone);

/// The same with filters of this length.
Signal cancel_long_echo(const Audio& played, const Signal& microphone, double filter_seconds);

/// The same by the core, without its delay.
Signal cancel_with_core(Audio played, Signal microphone, const Canceller::Settings& settings = {});

/// By how much `residual` is weaker than `microphone` over `frames` samples from `first`. Throws
/// std::out_of_range if that reaches beyond either.
double echo_removed_db(const Signal& microphone, const Signal& residual, std::size_t first,
                       std::size_t frames);

}  // namespace stereodecorr::programs::eval

#endif  // STEREODECORR_EVAL_ECHO_CANCELLERS_H_
