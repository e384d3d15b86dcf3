#include "decorrelator/mirrored.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "decorrelator/hop.h"
#include "decorrelator/tuning.h"
#include "decorrelator/turning.h"

namespace stereodecorr {
namespace {

namespace constants = tuning::mirrored;
constexpr float kPi = std::numbers::pi_v<float>;

static_assert(constants::kSpanSeconds * constants::kMaxTapRateHz < AllPass::kMaxTaps);

constants::Shape shape_at(float tilt) {
  const auto* const above = std::lower_bound(
      constants::kShapes.begin() + 1, constants::kShapes.end() - 1, tilt,
      [](const constants::Shape& shape, float value) { return shape.tilt < value; });
  const auto* const below = above - 1;
  const float share = (tilt - below->tilt) / (above->tilt - below->tilt);
  return {tilt, std::lerp(below->corner_hz, above->corner_hz, share),
          std::lerp(below->low_depth, above->low_depth, share),
          std::lerp(below->high_depth, above->high_depth, share)};
}

// The golden ratio spreads any number of pairs evenly, and neighbours turn opposite ways.
float turn_factor(int pair_index) {
  const float place =
      std::remainder(static_cast<float>(pair_index) * std::numbers::phi_v<float>, 1.0F);
  return (pair_index % 2 == 0 ? 1.0F : -1.0F) * std::pow(constants::kSurroundTurnSpread, 2 * place);
}

}  // namespace

int Mirrored::delay_frames(int rate_hz) {
  return static_cast<int>(constants::kDelaySeconds * (rate_hz + 0.5));  // Rounds down.
}

float Mirrored::low_depth(float tilt) { return shape_at(tilt).low_depth; }

Mirrored::Mirrored(int rate_hz, int pair_index, bool surround)
    : depth_gain_(surround ? constants::kSurroundDepthGain : 1),
      turn_factor_(turn_factor(pair_index)) {
  lags_.delay_frames = delay_frames(rate_hz);
  lags_.stride = static_cast<int>(std::ceil(rate_hz / constants::kMaxTapRateHz));
  tap_rate_hz_ = static_cast<float>(rate_hz) / static_cast<float>(lags_.stride);
  const int half = to_frames(constants::kSpanSeconds / 2, tap_rate_hz_);
  lags_.tap_count = 2 * half + 1;
  lags_.first_lag = lags_.delay_frames - 2 * half * lags_.stride;
  for (int m = 0; m <= half; ++m) {
    window_[m] = static_cast<float>(kaiser_window(m / (half + 1.0), constants::kKaiserBeta));
  }
}

// Windowed ideal low-pass and high-pass filters, and their Hilbert transforms.
void Mirrored::design(float tilt) {
  const constants::Shape shape = shape_at(tilt);
  const float corner = 2 * kPi * shape.corner_hz / tap_rate_hz_;
  const float low_depth = depth_gain_ * shape.low_depth;
  const float high_depth = depth_gain_ * shape.high_depth;
  const int half = lags_.tap_count / 2;
  low_.in_phase[half] = low_depth * corner / kPi;
  high_.in_phase[half] = high_depth * (1 - corner / kPi);
  for (int m = 1; m <= half; ++m) {
    const float scale = window_[m] / (kPi * static_cast<float>(m));
    const float sine = std::sin(corner * static_cast<float>(m));
    const float cosine = std::cos(corner * static_cast<float>(m));
    const auto set = [&](Band& band, float in_phase, float quadrature) {
      band.in_phase[half + m] = band.in_phase[half - m] = scale * in_phase;
      band.quadrature[half + m] = scale * quadrature;
      band.quadrature[half - m] = -scale * quadrature;
    };
    set(low_, low_depth * sine, low_depth * constants::kLowQuadratureGain * (1 - cosine));
    set(high_, -high_depth * sine, high_depth * (cosine - (m % 2 == 0 ? 1.0F : -1.0F)));
  }
  designed_tilt_ = tilt;
}

AllPassPair Mirrored::filters(float tilt, float low_angle, float low_share, float high_angle,
                              float high_share) {
  if (tilt != designed_tilt_) {
    design(tilt);
  }
  const float low_cos = low_share * std::cos(low_angle);
  const float low_sin = low_share * std::sin(low_angle);
  const float high_cos = high_share * std::cos(high_angle);
  const float high_sin = high_share * std::sin(high_angle);
  AllPassPair pair{lags_, lags_};
  for (int j = 0; j < AllPass::kMaxTaps; ++j) {
    pair[0].taps[j] = low_cos * low_.in_phase[j] + low_sin * low_.quadrature[j] +
                      high_cos * high_.in_phase[j] + high_sin * high_.quadrature[j];
    pair[1].taps[j] = -pair[0].taps[j];
  }
  return pair;
}

void Mirrored::reset(Random& random) {
  designed_tilt_.reset();
  low_.angle = kPi * random.symmetric();
  high_.angle = kPi * random.symmetric();
}

AllPassPair Mirrored::next(float tilt, Activity activity, Depth depth, Random& random) {
  const float last_tilt = designed_tilt_.value_or(tilt);
  tilt = std::clamp(tilt, last_tilt - constants::kMaxTiltStep, last_tilt + constants::kMaxTiltStep);
  const float high_turn_hz = turn_factor_ * constants::kHighTurnHz *
                             std::lerp(constants::kHighTurnWhenSteady, 1.0F, activity.high);
  high_.angle = turned(high_.angle, high_turn_hz, constants::kHighTurnJitter, random);
  low_.angle = turned(low_.angle, constants::kLowTurnHz, constants::kLowTurnJitter, random);
  return filters(
      tilt, low_.angle, depth.low * std::lerp(constants::kLowDepthWhenSteady, 1.0F, activity.low),
      high_.angle, depth.high * std::lerp(constants::kHighDepthWhenSteady, 1.0F, activity.high));
}

}  // namespace stereodecorr
