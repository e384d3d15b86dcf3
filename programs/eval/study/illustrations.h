// Curves that show how the core's two stages work, measured through its public interface.

#ifndef STEREODECORR_EVAL_STUDY_ILLUSTRATIONS_H_
#define STEREODECORR_EVAL_STUDY_ILLUSTRATIONS_H_

#include "measures/statistics.h"
#include "methods/method.h"

namespace stereodecorr::programs::eval {

/// The coherence by frequency that the core's filter alone gives white noise at 48 kHz.
Curve filter_coherence(CoreMethod method, float tilt);

/// The loudest quarter second of a recording's louder channel. Curves are over hertz, in dB SPL
/// for each of PEAQ's bins, with a full-scale sine at 92 dB SPL.
struct Masking {
  std::string recording;
  double start_seconds = 0;
  Curve signal;
  Curve threshold;            ///< The masking threshold by PEAQ's ear model.
  std::vector<Curve> noises;  ///< What each method adds; empty if it has no noise stage.
};

Masking measure_masking(const std::string& name, const Audio& stereo,
                        const std::vector<Method>& methods);

}  // namespace stereodecorr::programs::eval

#endif  // STEREODECORR_EVAL_STUDY_ILLUSTRATIONS_H_
