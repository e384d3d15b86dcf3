#include "echo/probe/tap.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace stereodecorr::gst {
namespace {

// Besides its newest buffer, the ring holds what waits in a queue and a sink behind the probe, and
// what a microphone that comes late has yet to meet.
constexpr std::int64_t kKeptSeconds = 3;

}  // namespace

Tap::Tap(GstElement* element, FarEnd& far_end, const GstAudioInfo& info)
    : element_(element),
      log_(element, "stereoechoprobe"),
      far_end_(far_end),
      rate_hz_(info.rate),
      converter_(info),
      time_(info.rate, kStreamHabits) {
  far_end_.start_stream(info.rate, info.channels, (kKeptSeconds + 1) * info.rate);
  log_("the far end has %d channels at %d Hz", info.channels, info.rate);
}

bool Tap::fits(const GstAudioInfo& info) const {
  return info.rate == rate_hz_ && static_cast<std::size_t>(info.channels) == converter_.channels();
}

std::int64_t Tap::place(std::optional<double> seconds, std::size_t frames, bool for_files) {
  const call::Stamp stamp = {
      seconds, std::exchange(after_gap_, false) ? call::Stamp::kAnnounced : call::Stamp::kPlain};
  const std::int64_t stamped_step = time_.advance(stamp, frames).frames;
  std::int64_t step = for_files ? stamped_step : 0;
  if (!for_files && origin_seconds_ && stamp.seconds) {
    step = std::llround(
        rate_hz_ * sink_.step_before(
                       {.seconds = *stamp.seconds,
                        .played_seconds = *origin_seconds_ + static_cast<double>(end_) / rate_hz_,
                        .duration_seconds = seconds_of(frames),
                        .announced = stamp.kind == call::Stamp::kAnnounced,
                        .starved = far_end_.has_played(end_, running_seconds_now(element_))}));
  }
  origin_seconds_ = origin_seconds_.value_or(time_.seconds());
  if (step != 0) {
    log_("the playback moves by %+.1f ms", 1e3 * static_cast<double>(step) / rate_hz_);
  } else if (stamped_step != 0) {
    log_("timestamps step by %+.1f ms, but the sink plays straight on",
         1e3 * static_cast<double>(stamped_step) / rate_hz_);
  }
  return end_ += step;
}

void Tap::start_buffer(std::size_t frames) {
  far_end_.reserve(kKeptSeconds * rate_hz_ + static_cast<std::int64_t>(frames));
  far_end_.start_buffer(end_, frames, origin_seconds_, time_);
}

bool Tap::write(const MappedAudio& audio) {
  start_buffer(audio.frames());
  bool has_sound = false;
  for (std::size_t done = 0; done < audio.frames(); done += BlockConverter::kMaxFrames) {
    const std::size_t count = std::min(audio.frames() - done, BlockConverter::kMaxFrames);
    const auto planes = converter_.load(audio.block(done, count));
    has_sound = has_sound || !is_silent(planes, count);
    far_end_.append(planes, count);
    end_ += static_cast<std::int64_t>(count);
  }
  return has_sound;
}

void Tap::write_gap(GstEvent* gap, const GstSegment& segment) {
  GstClockTime start = GST_CLOCK_TIME_NONE;
  GstClockTime duration = GST_CLOCK_TIME_NONE;
  gst_event_parse_gap(gap, &start, &duration);
  if (!origin_seconds_) {
    place(running_seconds(segment, start), 0, true);
    start_buffer(0);
  }
  if (const auto last =
          running_seconds(segment, start + (GST_CLOCK_TIME_IS_VALID(duration) ? duration : 0))) {
    far_end_.announce_silence(*last);
  }
  after_gap_ = true;
}

}  // namespace stereodecorr::gst
