#include "mirrored.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "hop.h"
#include "tuning.h"

namespace stereodecorr {

namespace constants = tuning::mirrored;
using std::numbers::pi;

int Mirrored::delay_frames(int rate_hz) {
  return static_cast<int>(constants::kDelaySeconds * rate_hz + 1e-9);
}

Mirrored::Mirrored(int rate_hz) {
  shape_.delay_frames = delay_frames(rate_hz);
  shape_.stride = static_cast<int>(std::ceil(rate_hz / constants::kTapRateHz));
  const int half =
      static_cast<int>(constants::kHalfSpanSeconds / 2 * rate_hz / shape_.stride + 0.5);
  shape_.tap_count = 2 * half + 1;
  shape_.first_lag = shape_.delay_frames - 2 * half * shape_.stride;
  float sum = 0;
  for (int j = 0; j < shape_.tap_count; ++j) {
    low_[j] = static_cast<float>(std::sin(pi * (j + 1) / (shape_.tap_count + 1)));
    sum += low_[j];
  }
  for (float& tap : low_) {
    tap /= sum;
  }
}

void Mirrored::reset(Random& random) { angle_ = static_cast<float>(pi) * random.symmetric(); }

AllPassPair Mirrored::next(float tilt, Random& random) {
  const auto step = static_cast<float>(2 * pi * constants::kTurnHz * tuning::kHopSeconds);
  angle_ = std::remainder(angle_ + step * (1 + random.symmetric()), static_cast<float>(2 * pi));
  const float depth = static_cast<float>(constants::kDepth) * std::sin(angle_);
  AllPassPair filters{shape_, shape_};
  for (int j = 0; j < shape_.tap_count; ++j) {
    filters[0].taps[j] = depth * ((j == shape_.tap_count / 2 ? 1.0F : 0.0F) - tilt * low_[j]);
    filters[1].taps[j] = -filters[0].taps[j];
  }
  return filters;
}

}  // namespace stereodecorr
