// speexdsp's multichannel echo canceller, which models each loudspeaker on its own.

#ifndef STEREODECORR_EVAL_ECHO_SPEEX_CANCELLER_H_
#define STEREODECORR_EVAL_ECHO_SPEEX_CANCELLER_H_

#include <cstddef>

#include "audio/audio.h"

namespace stereodecorr::eval {

/// What is left of `microphone` once the echo of `played` is cancelled, in frames of 10 ms with
/// filters of kEchoPathSeconds. The canceller works on 16-bit samples, so keep both signals within
/// full scale. Throws std::invalid_argument if they differ in length.
Signal cancel_echo(const Audio& played, const Signal& microphone);

/// By how much `residual` is weaker than `microphone` over `frames` samples from `first`. Throws
/// std::out_of_range if that reaches beyond either.
double echo_removed_db(const Signal& microphone, const Signal& residual, std::size_t first,
                       std::size_t frames);

}  // namespace stereodecorr::eval

#endif  // STEREODECORR_EVAL_ECHO_SPEEX_CANCELLER_H_
