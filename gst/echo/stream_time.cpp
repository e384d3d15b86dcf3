#include "echo/stream_time.h"

#include <algorithm>
#include <cmath>

namespace stereodecorr::gst {
namespace {

// Less than a lost buffer of the usual 10 ms, and more than a scheduler makes timestamps waver.
constexpr double kLeastStepSeconds = 0.008;
// DISCONT announces a step, which then need only stand out from timestamps rounded to 1 ms.
constexpr double kLeastAnnouncedStepSeconds = 0.0006;
// How far jitter reaches, in multiples of its mean: twice that if it is even, more if it has tails.
constexpr double kJitterReach = 4;
constexpr double kAnnouncedJitterReach = 2.5;
// Jitter averages out over this time.
constexpr double kMemorySeconds = 1;
// Creep up to this share of the time that passes is followed without lag.
constexpr double kFastestCreep = 0.001;

}  // namespace

std::optional<double> running_seconds(const GstSegment& segment, GstClockTime timestamp) {
  if (segment.format != GST_FORMAT_TIME || !GST_CLOCK_TIME_IS_VALID(timestamp)) {
    return std::nullopt;
  }
  guint64 magnitude = 0;
  const int sign =
      gst_segment_to_running_time_full(&segment, GST_FORMAT_TIME, timestamp, &magnitude);
  return sign == 0 ? std::nullopt : std::optional(sign * static_cast<double>(magnitude) / 1e9);
}

std::int64_t StreamTime::advance(const Stamp& stamp, std::size_t frames) {
  const double passed = frames_ / rate_hz_;
  seconds_ += passed;
  std::int64_t step = 0;
  if (weight_ == 0) {
    seconds_ = stamp.seconds.value_or(0);
    weight_ = 1;
  } else if (stamp.seconds) {
    const double error = *stamp.seconds - seconds_;
    step = step_of(error, stamp.discontinuous);
    if (step != 0) {
      seconds_ += static_cast<double>(step) / rate_hz_;
    } else {
      weight_ = std::clamp(passed / kMemorySeconds, weight_ / (1 + weight_), 1.0);
      const double creep = std::clamp(error, -kFastestCreep * passed, kFastestCreep * passed);
      seconds_ += creep + weight_ * (error - creep);
      jitter_seconds_ += weight_ * (std::abs(error - creep) - jitter_seconds_);
    }
  }
  frames_ = static_cast<double>(frames);
  return step;
}

std::int64_t StreamTime::step_of(double error_seconds, bool discontinuous) const {
  const double least =
      discontinuous ? std::max(kLeastAnnouncedStepSeconds, kAnnouncedJitterReach * jitter_seconds_)
                    : std::max(kLeastStepSeconds, kJitterReach * jitter_seconds_);
  if (std::abs(error_seconds) < least) {
    return 0;
  }
  // Buffers get lost whole, which tells the step's length better than a jittery timestamp does.
  const double step = error_seconds * rate_hz_;
  const double whole = frames_ > 0 ? frames_ * std::round(step / frames_) : step;
  const bool near = std::abs(whole - step) <= kJitterReach * jitter_seconds_ * rate_hz_;
  return std::llround(near ? whole : step);
}

}  // namespace stereodecorr::gst
