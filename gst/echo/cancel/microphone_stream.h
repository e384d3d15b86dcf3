// A canceller's streaming thread: takes the microphone's buffers and events, and pushes buffers in
// which each frame has kept its time.

#ifndef STEREODECORR_GST_ECHO_CANCEL_MICROPHONE_STREAM_H_
#define STEREODECORR_GST_ECHO_CANCEL_MICROPHONE_STREAM_H_

#include <gst/audio/audio.h>

#include <cstddef>
#include <memory>
#include <optional>

#include "echo/cancel/cancel_properties.h"
#include "echo/cancel/cancellation.h"
#include "echo/cancel/reference.h"
#include "echo/link/running_time.h"

namespace stereodecorr::gst {

/// Members throw only where they build a core or a resampler.
class MicrophoneStream {
 public:
  MicrophoneStream(const Pads& pads, CancelProperties& properties);

  GstFlowReturn push(Buffer buffer);

  /// Pushes what must leave before this serialised event, and prepares for what follows it.
  void prepare_for(GstEvent* event);

  /// For how long frames are held. Empty before there are caps.
  std::optional<GstClockTime> latency() const;

 private:
  void set_caps(const GstAudioInfo& info);
  void start_core(const GstAudioInfo& info);
  Canceller::Format wanted_format(const GstAudioInfo& info) const;
  void catch_up(GstBuffer* buffer, std::size_t frames);
  std::size_t process(GstBuffer* buffer, const MappedAudio& audio);
  void report(std::size_t frames);
  void announce();
  void report_end();
  void drain(Cancellation::Ending ending = Cancellation::Ending::kPlain);
  void stamp(GstBuffer* buffer, std::size_t frames, bool has_sound);
  void send(Buffer buffer);
  GstClockTime duration_of(std::size_t frames) const;

  const Pads& pads_;
  CancelProperties& properties_;
  Listener& listener_;
  Log log_;
  Dump dump_;
  unsigned dump_version_ = 0;
  Reference reference_;
  VoiceReport voice_report_;
  GstAudioInfo info_;
  GstSegment segment_;
  bool pace_known_ = false;
  bool echo_found_ = false;
  // Since the stream began or its end was reported.
  bool ever_found_ = false;
  double far_end_seconds_ = 0;
  call::StreamClock time_{1, kStreamHabits};
  std::unique_ptr<Cancellation> cancellation_;  // Null until there are caps.

  // Where the next frame out lies, and where the last frame in ends.
  GstClockTime next_pts_ = GST_CLOCK_TIME_NONE;
  GstClockTime end_pts_ = GST_CLOCK_TIME_NONE;
  guint64 next_offset_ = GST_BUFFER_OFFSET_NONE;
  bool discontinuous_ = false;
  bool after_gap_ = false;
  GstFlowReturn flow_ = GST_FLOW_OK;  // The first failure since the last buffer came.
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_ECHO_CANCEL_MICROPHONE_STREAM_H_
