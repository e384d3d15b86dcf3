// Tells a gap in one side's timestamps from their jitter. Times are in frames.

#ifndef STEREODECORR_CALL_STEP_DETECTOR_H_
#define STEREODECORR_CALL_STEP_DETECTOR_H_

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>

namespace stereodecorr::call {

class StepDetector {
 public:
  explicit StepDetector(int rate_hz) : least_step_(kLeastStepSeconds * rate_hz) {}

  /// Takes the next frames. Returns how many are missing before them, or 0 if they simply follow.
  double advance(std::optional<double> time, std::size_t frames) {
    const double error = time && due_ ? *time - *due_ : 0;
    const double least = std::max(least_step_ + kMostDrift * last_frames_, kJitterReach * jitter_);
    // Steps count too, in part, so that timestamps which keep stepping soon pass for jitter.
    jitter_ += weight_ * (std::min(std::abs(error), 2 * least) - jitter_);
    weight_ = std::max(kLeastWeight, weight_ / (1 + weight_));
    last_frames_ = static_cast<double>(frames);
    due_ = time ? std::optional(*time + last_frames_) : time;
    return std::abs(error) > least ? error : 0;
  }

 private:
  static constexpr double kLeastStepSeconds = 0.001;
  static constexpr double kMostDrift = 0.001;
  static constexpr double kJitterReach = 4;  // In multiples of its mean.
  static constexpr double kLeastWeight = 0.02;

  double least_step_;
  std::optional<double> due_;
  double last_frames_ = 0;
  double jitter_ = 0;
  double weight_ = 1;
};

}  // namespace stereodecorr::call

#endif  // STEREODECORR_CALL_STEP_DETECTOR_H_
