#include "echo/cancel/voice_report.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace stereodecorr::gst {
namespace {

// In decibels under full scale, as RFC 6464 has it: 127 is silence.
guint8 level_of(std::span<float* const> planes, std::size_t frames) {
  double energy = 0;
  for (const float* const plane : planes) {
    energy = std::inner_product(plane, plane + frames, plane, energy);
  }
  const double db = -10 * std::log10(energy / static_cast<double>(planes.size() * frames));
  return static_cast<guint8>(std::lround(std::clamp(db, 0.0, 127.0)));
}

}  // namespace

void VoiceReport::listen(bool active, std::size_t first, std::span<float* const> planes,
                         std::size_t frames) {
  if (std::exchange(active_, active && enabled_) != active_) {
    changes_.push_back({first, active_, level_of(planes, frames)});
  }
}

void VoiceReport::post(GstElement* element, const GstSegment& segment, int rate_hz,
                       GstBuffer* buffer) {
  for (const Change& change : changes_) {
    GstAudioLevelMeta* meta = gst_buffer_get_audio_level_meta(buffer);
    meta = meta != nullptr ? meta : gst_buffer_add_audio_level_meta(buffer, 0, FALSE);
    meta->level = change.level;
    meta->voice_activity = static_cast<gboolean>(change.active);

    GstClockTime time = GST_CLOCK_TIME_NONE;
    if (segment.format == GST_FORMAT_TIME && GST_BUFFER_PTS_IS_VALID(buffer)) {
      time = gst_segment_to_stream_time(
          &segment, GST_FORMAT_TIME,
          buffer->pts + gst_util_uint64_scale_int(change.frame, GST_SECOND, rate_hz));
    }
    GstStructure* const structure =
        gst_structure_new("voice-activity", "stream-time", G_TYPE_UINT64, time, "stream-has-voice",
                          G_TYPE_BOOLEAN, meta->voice_activity, nullptr);
    gst_element_post_message(element, gst_message_new_element(GST_OBJECT_CAST(element), structure));
  }
  changes_.clear();
}

}  // namespace stereodecorr::gst
