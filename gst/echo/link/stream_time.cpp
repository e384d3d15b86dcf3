#include "echo/link/stream_time.h"

#include <algorithm>
#include <cmath>

namespace stereodecorr::gst {
namespace {

// How far jitter reaches, in multiples of its mean: twice that if it is even, more if it has tails.
constexpr double kJitterReach = 4;
constexpr double kAnnouncedJitterReach = 2.5;
// Jitter averages out over this time.
constexpr double kMemorySeconds = 1;
// Buffers that all arrive this late, for this long, were not held up: those before them are lost.
constexpr double kLostSeconds = 0.05;
constexpr double kWatchSeconds = 0.3;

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
  since_step_ += passed;
  std::int64_t step = 0;
  if (weight_ == 0) {
    seconds_ = stamp.seconds.value_or(stamp.arrival_seconds.value_or(0));
    guessed_ = !stamp.seconds && !stamp.arrival_seconds;
    weight_ = 1;
  } else if (stamp.seconds) {
    watched_since_.reset();
    const double error = *stamp.seconds - seconds_;
    step = step_of(error, stamp.discontinuous);
    if (step != 0) {
      seconds_ += static_cast<double>(step) / rate_hz_;
      watch_for_bursts(stamp.discontinuous ? 0 : step);
    } else {
      weight_ = std::clamp(passed / kMemorySeconds, weight_ / (1 + weight_), 1.0);
      const double creep = std::clamp(error, -kFastestCreep * passed, kFastestCreep * passed);
      seconds_ += creep + weight_ * (error - creep);
      jitter_seconds_ += weight_ * (std::abs(error - creep) - jitter_seconds_);
    }
  } else if (stamp.arrival_seconds) {
    step = step_by_arrival(*stamp.arrival_seconds);
  }
  frames_ = static_cast<double>(frames);
  return step;
}

// Buffers that are stamped as they arrive, several at a time, step back and forth and lose nothing.
void StreamTime::watch_for_bursts(std::int64_t step) {
  const auto frames = static_cast<double>(step);
  if (frames * last_step_ < 0 && since_step_ < kWatchSeconds) {
    const double burst =
        std::min(kWatchSeconds, std::max(std::abs(frames), std::abs(last_step_)) / rate_hz_);
    jitter_seconds_ = std::max(jitter_seconds_, burst / 2);
  }
  last_step_ = frames;
  since_step_ = 0;
}

std::int64_t StreamTime::step_by_arrival(double arrival_seconds) {
  const double late = arrival_seconds - seconds_;
  least_late_seconds_ = watched_since_ ? std::min(least_late_seconds_, late) : late;
  watched_since_ = std::min(arrival_seconds, watched_since_.value_or(arrival_seconds));
  const double watched = arrival_seconds - *watched_since_;
  if (watched < kWatchSeconds) {
    return 0;
  }
  watched_since_.reset();
  const bool lost = least_late_seconds_ > kLostSeconds;
  const double most = lost ? least_late_seconds_ : kFastestCreep * watched;
  seconds_ += std::clamp(least_late_seconds_, -most, most);
  return lost ? std::llround(least_late_seconds_ * rate_hz_) : 0;
}

std::int64_t StreamTime::step_of(double error_seconds, bool discontinuous) const {
  const double least = discontinuous
                           ? std::max(kRoundingSeconds, kAnnouncedJitterReach * jitter_seconds_)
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
