// Copies a probe's buffers into its FarEnd, each at the place that its timestamp gives.

#ifndef STEREODECORR_GST_ECHO_TAP_H_
#define STEREODECORR_GST_ECHO_TAP_H_

#include <gst/audio/audio.h>

#include <cstdint>

#include "audio/block_converter.h"
#include "audio/mapped_audio.h"
#include "echo/far_end.h"
#include "echo/stream_time.h"

namespace stereodecorr::gst {

/// One stream of one rate and number of channels.
class Tap {
 public:
  Tap(FarEnd& far_end, const GstAudioInfo& info);

  /// Whether the stream can go on in this format.
  bool fits(const GstAudioInfo& info) const;
  void set_format(const GstAudioInfo& info) { converter_ = BlockConverter(info); }

  /// The bytes count whatever the GAP flag says, since stock effects leave it on their tails. A
  /// buffer with sound loses the flag, for which it may be replaced by a copy that shares its
  /// memory.
  BufferStatus write(GstBuffer*& buffer, const GstSegment& segment);
  void write_gap(GstEvent* gap, const GstSegment& segment);

  /// The length of what was written last.
  double last_seconds() const { return static_cast<double>(last_frames_) / rate_hz_; }
  /// How much silence lies between that and this buffer.
  double seconds_before(GstBuffer* buffer, const GstSegment& segment) const;
  /// How far it is ahead of a canceller's cursor.
  double seconds_ahead_of(std::int64_t cursor) const;

 private:
  BufferStatus copy_frames(GstBuffer* buffer, const GstSegment& segment, bool& silent);
  void place(const Stamp& stamp, std::size_t frames);

  FarEnd& far_end_;
  int rate_hz_;
  BlockConverter converter_;
  StreamTime time_;
  std::int64_t end_ = 0;
  std::size_t last_frames_ = 0;
  bool after_gap_ = false;
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_ECHO_TAP_H_
