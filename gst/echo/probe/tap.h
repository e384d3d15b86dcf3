// Copies a probe's buffers into its FarEnd, each at the place where it is played.

#ifndef STEREODECORR_GST_ECHO_PROBE_TAP_H_
#define STEREODECORR_GST_ECHO_PROBE_TAP_H_

#include <gst/audio/audio.h>

#include <cstdint>
#include <optional>

#include "audio/block_converter.h"
#include "audio/mapped_audio.h"
#include "echo/link/far_end.h"
#include "echo/link/running_time.h"
#include "echo/log.h"
#include "echo/probe/sink_model.h"

namespace stereodecorr::gst {

/// One stream of one rate and number of channels.
class Tap {
 public:
  Tap(GstElement* element, FarEnd& far_end, const GstAudioInfo& info);

  /// Whether the stream can go on in this format.
  bool fits(const GstAudioInfo& info) const;
  void set_format(const GstAudioInfo& info) { converter_ = BlockConverter(info); }
  const BlockConverter& converter() const { return converter_; }
  double seconds_of(std::size_t frames) const { return static_cast<double>(frames) / rate_hz_; }
  SinkModel& sink() { return sink_; }

  /// Returns the number of the next buffer's first frame. For files that is where its timestamp
  /// says, and otherwise where the sink puts it.
  std::int64_t place(std::optional<double> seconds, std::size_t frames, bool for_files);
  /// Writes there, and returns whether there was sound.
  bool write(const MappedAudio& audio);
  void write_gap(GstEvent* gap, const GstSegment& segment);
  void announce_step() { after_gap_ = true; }

 private:
  void start_buffer(std::size_t frames);

  GstElement* element_;
  Log log_;
  FarEnd& far_end_;
  int rate_hz_;
  BlockConverter converter_;
  call::StreamClock time_;
  SinkModel sink_;
  std::optional<double> origin_seconds_;  // Of frame 0.
  std::int64_t end_ = 0;
  bool after_gap_ = false;
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_ECHO_PROBE_TAP_H_
