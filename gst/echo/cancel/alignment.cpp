#include "echo/cancel/alignment.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace stereodecorr::gst {
namespace {

// While no echo is found there is nothing to lose, and timestamps that are this far off for this
// long are followed. Sound cards' clocks settle only after a pipeline has started.
constexpr double kMostErrorSeconds = 0.01;
constexpr double kErrorPersistsSeconds = 0.3;

// A far end that arrives this late, or too early to be kept, for this long, has wrong timestamps.
constexpr double kAstraySeconds = 0.75 * kOverdueSeconds;
constexpr double kAstrayPersistsSeconds = 0.5;

double seconds_between(GstClockTime from, GstClockTime to) {
  return static_cast<double>(static_cast<GstClockTimeDiff>(to - from)) / 1e9;
}

// The frame that would meet a microphone's buffer if both had just come.
std::int64_t newest_frame(const Alignment::View& view) {
  return view.status.end - std::max<std::int64_t>(view.status.last_buffer_frames,
                                                  std::llround(view.microphone.duration_seconds *
                                                               view.status.rate_hz));
}

}  // namespace

// A frame is heard at its running time plus the base time and the latency. Within one pipeline the
// base times differ only while a new one is being handed round.
std::int64_t Alignment::frame_by_timestamps(const View& view) const {
  const FarEnd::Timing& timing = view.status.timing;
  double seconds = view.microphone.seconds - seconds_between(0, timing.latency);
  if (!view.same_pipeline) {
    seconds += seconds_between(timing.base_time, view.microphone.base_time) +
               view.far_end.clock_lead_over(view.microphone.clock).value_or(0);
  }
  return late_start_ + std::llround((seconds - view.status.origin_seconds) * view.status.rate_hz);
}

double Alignment::take_pause_seconds(const Moment& microphone, bool same_pipeline) {
  const GstClockTime before = std::exchange(microphone_base_time_, microphone.base_time);
  return anchored_ && !same_pipeline ? seconds_between(before, microphone.base_time) : 0;
}

std::int64_t Alignment::correction(const View& view, std::int64_t frame) {
  const bool was_anchored = anchored_;
  std::int64_t moved = 0;
  for (const auto& [follow, reason] :
       {std::pair{&Alignment::follow_timing, "its base time or latency is new"},
        {&Alignment::follow_arrival, "it does not arrive when its timestamps say"},
        {&Alignment::follow_creep, "timestamps have crept away"}}) {
    const std::int64_t step = (this->*follow)(view, frame + moved);
    moved += step;
    if (step != 0 && was_anchored) {
      view.log("moved the far end by %+.1f ms: %s",
               -1e3 * static_cast<double>(step) / view.status.rate_hz, reason);
    }
  }
  if (!was_anchored) {
    view.log("placed the streams: the far end has come %+.1f ms ahead of the microphone",
             1e3 * static_cast<double>(view.status.end - frame - moved) / view.status.rate_hz);
  }
  return moved;
}

std::int64_t Alignment::follow_timing(const View& view, std::int64_t frame) {
  const FarEnd::Timing before = std::exchange(timing_, view.status.timing);
  if (anchored_ && before == timing_) {
    return 0;
  }
  const std::int64_t bias = std::exchange(arrival_bias_, 0);
  seconds_astray_.reset();
  // A clock of its own may have stood still during a pause or a seek.
  const bool restarted =
      (before.starts != timing_.starts || before.base_time != timing_.base_time) &&
      !view.same_pipeline && view.far_end.clock_lead_over(view.microphone.clock);
  if (!anchored_ && view.microphone.guessed) {
    late_start_ = std::max<std::int64_t>(0, newest_frame(view) - frame_by_timestamps(view));
  }
  if (!std::exchange(anchored_, true) || restarted) {
    return frame_by_timestamps(view) - frame;
  }
  const double later =
      seconds_between(before.latency, timing_.latency) +
      (view.same_pipeline ? 0 : seconds_between(before.base_time, timing_.base_time));
  return -std::llround(later * view.status.rate_hz) - bias;
}

std::int64_t Alignment::follow_arrival(const View& view, std::int64_t frame) {
  const FarEnd::Status& status = view.status;
  seconds_since_arrival_ += view.microphone.duration_seconds;
  const std::int64_t arrived = status.end - std::exchange(last_end_, status.end);
  if (arrived == 0) {
    return 0;
  }
  // Neither a burst nor a stall counts for much: only a stream that flows beside the microphone.
  const double flowed = std::clamp(static_cast<double>(arrived) / status.rate_hz, 0.0,
                                   std::exchange(seconds_since_arrival_, 0));
  const std::int64_t newest = newest_frame(view);
  if (by_arrival() && frame - arrival_bias_ >= status.oldest && frame - arrival_bias_ <= newest) {
    return -std::exchange(arrival_bias_, 0);
  }
  if (frame >= status.oldest && frame <= status.end - status.last_buffer_frames +
                                             std::llround(kAstraySeconds * status.rate_hz)) {
    seconds_astray_.reset();
    return 0;
  }
  seconds_astray_ = seconds_astray_ ? *seconds_astray_ + flowed : 0;
  if (seconds_astray_ < kAstrayPersistsSeconds) {
    return 0;
  }
  seconds_astray_.reset();
  arrival_bias_ += newest - frame;
  return newest - frame;
}

std::int64_t Alignment::follow_creep(const View& view, std::int64_t frame) {
  const double error =
      view.echo_found || by_arrival() ? 0 : static_cast<double>(frame_by_timestamps(view) - frame);
  if (std::abs(error) <= kMostErrorSeconds * view.status.rate_hz || error * error_sum_ < 0) {
    seconds_off_ = error_sum_ = 0;
    return 0;
  }
  seconds_off_ += view.microphone.duration_seconds;
  error_sum_ += error * view.microphone.duration_seconds;
  if (seconds_off_ < kErrorPersistsSeconds) {
    return 0;
  }
  return std::llround(std::exchange(error_sum_, 0) / std::exchange(seconds_off_, 0));
}

}  // namespace stereodecorr::gst
