// An angle that keeps turning, and never quite repeats.

#ifndef STEREODECORR_DECORRELATOR_TURNING_H_
#define STEREODECORR_DECORRELATOR_TURNING_H_

#include <cmath>
#include <numbers>

#include "decorrelator/tuning.h"
#include "dsp/random.h"

namespace stereodecorr {

/// One hop further, kept within one turn.
inline float turned(float angle, float turn_hz, float jitter, Random& random) {
  constexpr float kPi = std::numbers::pi_v<float>;
  const float turns = turn_hz * static_cast<float>(tuning::kHopSeconds);
  angle += 2 * kPi * turns * (1 + jitter * random.symmetric());
  return std::abs(angle) > kPi ? angle - std::copysign(2 * kPi, angle) : angle;
}

}  // namespace stereodecorr

#endif  // STEREODECORR_DECORRELATOR_TURNING_H_
