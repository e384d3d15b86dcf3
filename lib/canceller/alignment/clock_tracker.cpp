#include "canceller/alignment/clock_tracker.h"

namespace stereodecorr::echo {

namespace constants = tuning::alignment;

// An echo that is τ frames late leaves the error -iωτ times the estimate.
STEREODECORR_WIDE void ShiftEvidence::add(const Blocks& blocks, SpectrumIn estimate,
                                          SpectrumIn error, RowIn error_power, RowIn expected) {
  assert(blocks.fits(estimate) && blocks.fits(error));
  assert(blocks.fits(error_power) && blocks.fits(expected));
  const int bins = blocks.bin(constants::kShiftTopHz);
  const float radians_per_bin = 2 * std::numbers::pi_v<float> / static_cast<float>(blocks.size);
  float block_weight = 0;
  float block_shift = 0;
  float block_followed = 0;
#pragma omp simd reduction(+ : block_weight, block_shift, block_followed)
  for (int k = 0; k < bins; ++k) {
    const float omega = radians_per_bin * static_cast<float>(k);
    const float inverse = 1 / (error_power[k] + expected[k] + kTiny);
    const float bin_weight = inverse * square(omega) * estimate.power(k);
    block_shift +=
        inverse * omega * (error.re()[k] * estimate.im()[k] - error.im()[k] * estimate.re()[k]);
    block_weight += bin_weight;
    block_followed += bin_weight * inverse * expected[k];
  }
  weight += constants::kIndependentBins * block_weight;
  shift += constants::kIndependentBins * block_shift;
  followed += constants::kIndependentBins * constants::kFilterFollows * block_followed;
}

ClockTracker::ClockTracker(const Blocks& blocks) : blocks_(blocks) { doubt_drift(); }

void ClockTracker::update(const ShiftEvidence& evidence) {
  if (evidence.weight > 0 && std::isfinite(evidence.weight + evidence.shift + evidence.followed)) {
    grow_variances(1 - evidence.followed / evidence.weight,
                   evidence.doubted ? constants::kDoubtedDriftWander : constants::kDriftWander);
    const double scale = 1 / (1 + evidence.weight * delay_variance_);
    const double most_growth = constants::kMaxDrift * blocks_.frames;
    delay_ += std::clamp(scale * delay_variance_ * evidence.shift, -1.0, 1.0);
    growth_ = std::clamp(growth_ + scale * covariance_ * evidence.shift, -most_growth, most_growth);
    growth_variance_ -= scale * square(covariance_) * evidence.weight;
    covariance_ *= scale;
    delay_variance_ *= scale;
    delay_ += growth_;
  } else {
    coast();
  }
}

// `left` is the share of a shift that the echo path's filter leaves for the next block.
void ClockTracker::grow_variances(double left, double drift_wander) {
  delay_variance_ = left * (left * delay_variance_ + 2 * covariance_) + growth_variance_ +
                    square(constants::kDelayWander * blocks_.rate_hz) * blocks_.seconds;
  covariance_ = left * covariance_ + growth_variance_;
  growth_variance_ += square(drift_wander * blocks_.frames) * blocks_.seconds;
}

// Through a pause the delay goes on as it went, and grows less sure.
void ClockTracker::coast() {
  if (std::abs(slope()) > constants::kOneClockDrift) {
    delay_ += growth_;
  }
  const double unsure = square(constants::kShiftDeviationSeconds * blocks_.rate_hz);
  delay_variance_ +=
      blocks_.seconds / constants::kUnsureSeconds * std::max(0.0, unsure - delay_variance_);
}

void ClockTracker::jump(double delay, double deviation) {
  delay_ = delay;
  delay_variance_ = square(deviation);
  covariance_ = 0;
}

void ClockTracker::doubt_drift() {
  growth_variance_ =
      std::max(growth_variance_, square(constants::kDriftDeviation * blocks_.frames));
}

}  // namespace stereodecorr::echo
