// A probe's streaming thread: taps each buffer, passes it on, tells upstream what live cancellers
// want, and keeps pace with cancellers of files.

#ifndef STEREODECORR_GST_ECHO_PROBE_STREAM_H_
#define STEREODECORR_GST_ECHO_PROBE_STREAM_H_

#include <gst/audio/audio.h>

#include <atomic>
#include <cstdint>
#include <optional>

#include "audio/depth_event.h"
#include "echo/far_end.h"
#include "echo/relay.h"
#include "echo/tap.h"

namespace stereodecorr::gst {

/// A canceller of files must miss nothing, so the probe waits when it is far ahead. And that
/// canceller's sink prerolls only once the probe has seen more than the one buffer after which its
/// own sink blocks, so a Relay does the pushing. Neither happens for a live microphone, and live
/// playback never waits.
class ProbeStream {
 public:
  /// `flushing` ends any wait.
  ProbeStream(GstPad* sink_pad, GstPad* src_pad, FarEnd& far_end,
              const std::atomic<bool>& flushing);

  /// These take the reference, and post an error where they fail.
  GstFlowReturn push(GstBuffer* buffer);
  bool push_serialised(GstEvent* event);

  /// Whether earlier buffers are still on their way.
  bool busy() const { return !relay_.idle(); }

  /// Tells the FarEnd the element's clock and base time.
  static void publish_clock(GstElement* element, FarEnd& far_end);

 private:
  void take_note_of(GstEvent* event);
  void pass_on_wanted_depth();
  void wait_for_cancellers(double most_lead_seconds);
  bool needs_relay() const;
  bool may_run_ahead() const;
  void relay(GstMiniObject* item, double seconds);

  GstElement* element_;
  GstPad* sink_pad_;
  GstPad* src_pad_;
  FarEnd& far_end_;
  const std::atomic<bool>& flushing_;
  GstSegment segment_;
  std::optional<Tap> tap_;
  bool live_ = false;
  bool ended_ = false;
  bool warned_ = false;
  std::optional<std::int64_t> stuck_cursor_;  // Of a canceller that was waited for in vain.
  DepthSender depth_sender_;
  double seconds_since_depth_ = 0;
  Relay relay_;
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_ECHO_PROBE_STREAM_H_
