// Curves that show how the core's two stages work, measured through its public interface.

#ifndef STEREODECORR_EVAL_STUDY_ILLUSTRATIONS_H_
#define STEREODECORR_EVAL_STUDY_ILLUSTRATIONS_H_

#include <stereodecorr.h>

#include <map>
#include <string>
#include <vector>

#include "audio/audio.h"
#include "measures/curve.h"
#include "methods/method.h"

namespace stereodecorr::eval {

struct TiltCurve {
  CoreMethod method;
  float tilt;
  Curve coherence;
};

/// The coherence by frequency that each method's filter alone gives white noise at 48 kHz, for
/// tilts from 0 to 1.
std::vector<TiltCurve> sweep_tilt();

/// The loudest quarter second of a recording's louder channel. Curves are over hertz, in dB SPL
/// for each of PEAQ's bins, with a full-scale sine at 92 dB SPL.
struct Masking {
  std::string recording;
  double start_seconds = 0;
  Curve signal;
  Curve threshold;                      ///< The masking threshold by PEAQ's ear model.
  std::map<std::string, Curve> noises;  ///< What each method that has a noise stage adds.
};

Masking measure_masking(const std::string& name, const Audio& stereo,
                        const std::vector<Method>& methods);

}  // namespace stereodecorr::eval

#endif  // STEREODECORR_EVAL_STUDY_ILLUSTRATIONS_H_
