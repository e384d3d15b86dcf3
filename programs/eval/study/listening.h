// Writes what each method makes of a recording, so that a listener can switch between them.

#ifndef STEREODECORR_EVAL_STUDY_LISTENING_H_
#define STEREODECORR_EVAL_STUDY_LISTENING_H_

#include <cstddef>
#include <string>
#include <vector>

#include "audio/audio.h"
#include "methods/method.h"

namespace stereodecorr::programs::eval {

/// `output` with the RMS level of `reference`, and without any DC offset that it has gained.
Audio level_matched(Audio output, const Audio& reference);

/// Writes FOLDER/NUMBER-NAME/reference.wav, and METHOD.wav beside it for each method, aligned and
/// level-matched. The number keeps recordings of the same name apart. Throws FileError, also rather
/// than replace one of the `inputs` or anyone else's file.
void write_for_listening(const std::string& folder, std::size_t number, const std::string& name,
                         const Audio& stereo, const std::vector<Method>& methods,
                         const std::vector<std::string>& inputs);

}  // namespace stereodecorr::programs::eval

#endif  // STEREODECORR_EVAL_STUDY_LISTENING_H_
