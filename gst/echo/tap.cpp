#include "echo/tap.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace stereodecorr::gst {

Tap::Tap(FarEnd& far_end, const GstAudioInfo& info)
    : far_end_(far_end), rate_hz_(info.rate), converter_(info), time_(info.rate) {
  far_end_.start_stream(info.rate, info.channels);
}

bool Tap::fits(const GstAudioInfo& info) const {
  return info.rate == rate_hz_ && static_cast<std::size_t>(info.channels) == converter_.channels();
}

BufferStatus Tap::write(GstBuffer*& buffer, const GstSegment& segment) {
  bool gap = GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_GAP);
  const BufferStatus status = copy_frames(buffer, segment, gap);
  if (!gap && GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_GAP)) {
    buffer = gst_buffer_make_writable(buffer);
    GST_BUFFER_FLAG_UNSET(buffer, GST_BUFFER_FLAG_GAP);
  }
  return status;
}

// Clears `silent` if there is sound.
BufferStatus Tap::copy_frames(GstBuffer* buffer, const GstSegment& segment, bool& silent) {
  const MappedAudio audio(buffer, converter_, GST_MAP_READ);
  if (audio.frames() > 0) {
    place({running_seconds(segment, GST_BUFFER_PTS(buffer)),
           std::exchange(after_gap_, false) || GST_BUFFER_IS_DISCONT(buffer)},
          audio.frames());
  }
  for (std::size_t done = 0; done < audio.frames(); done += BlockConverter::kMaxFrames) {
    const std::size_t count = std::min(audio.frames() - done, BlockConverter::kMaxFrames);
    const auto planes = converter_.load(audio.block(done, count));
    silent = silent && is_silent(planes, count);
    far_end_.append(planes, count);
  }
  return audio.status();
}

void Tap::write_gap(GstEvent* gap, const GstSegment& segment) {
  GstClockTime start = GST_CLOCK_TIME_NONE;
  GstClockTime duration = GST_CLOCK_TIME_NONE;
  gst_event_parse_gap(gap, &start, &duration);
  const std::optional<double> last =
      running_seconds(segment, start + (GST_CLOCK_TIME_IS_VALID(duration) ? duration : 0));
  if (!far_end_.status().first_origin_seconds) {
    place({running_seconds(segment, start)}, 0);
  }
  if (last) {
    far_end_.announce_silence(std::llround((*last - far_end_.status().origin_seconds) * rate_hz_));
  }
  after_gap_ = true;
}

double Tap::seconds_before(GstBuffer* buffer, const GstSegment& segment) const {
  const double end = time_.seconds() + last_seconds();
  return running_seconds(segment, GST_BUFFER_PTS(buffer)).value_or(end) - end;
}

double Tap::seconds_ahead_of(std::int64_t cursor) const {
  return static_cast<double>(end_ - cursor) / rate_hz_;
}

void Tap::place(const Stamp& stamp, std::size_t frames) {
  const std::int64_t first = end_ + time_.advance(stamp, frames);
  far_end_.start_buffer(first, frames, time_.seconds() - static_cast<double>(first) / rate_hz_);
  end_ = first + static_cast<std::int64_t>(frames);
  last_frames_ = frames;
}

}  // namespace stereodecorr::gst
