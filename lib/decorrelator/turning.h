// Angles that keep turning, each at a rate of its own.

#ifndef STEREODECORR_DECORRELATOR_TURNING_H_
#define STEREODECORR_DECORRELATOR_TURNING_H_

#include <cmath>
#include <numbers>

#include "decorrelator/tuning.h"
#include "dsp/random.h"

namespace stereodecorr {

/// For the rate of the angle with this index. The golden ratio spreads any number of them evenly,
/// and neighbours turn opposite ways.
inline float turn_factor(int index) {
  const float place = std::remainder(static_cast<float>(index) * std::numbers::phi_v<float>, 1.0F);
  return (index % 2 == 0 ? 1.0F : -1.0F) *
         std::pow(tuning::mirrored::kSurroundTurnSpread, 2 * place);
}

/// One hop further, kept within one turn.
inline float turned(float angle, float turn_hz, float jitter, Random& random) {
  constexpr float kPi = std::numbers::pi_v<float>;
  const float turns = turn_hz * static_cast<float>(tuning::kHopSeconds);
  angle += 2 * kPi * turns * (1 + jitter * random.symmetric());
  return std::abs(angle) > kPi ? angle - std::copysign(2 * kPi, angle) : angle;
}

}  // namespace stereodecorr

#endif  // STEREODECORR_DECORRELATOR_TURNING_H_
