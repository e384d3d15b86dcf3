// A probe's streaming thread: taps each buffer, passes it on, and tells upstream what live
// cancellers want.

#ifndef STEREODECORR_GST_ECHO_PROBE_PROBE_STREAM_H_
#define STEREODECORR_GST_ECHO_PROBE_PROBE_STREAM_H_

#include <gst/audio/audio.h>

#include <memory>
#include <optional>

#include "audio/depth_event.h"
#include "echo/link/far_end.h"
#include "echo/link/file_pacing.h"
#include "echo/probe/tap.h"

namespace stereodecorr::gst {

class ProbeStream {
 public:
  ProbeStream(const Pads& pads, const std::shared_ptr<FarEnd>& far_end);

  GstFlowReturn push(Buffer buffer);

  /// For a serialised event. push() takes the reference.
  void prepare_for(GstEvent* event);
  bool push(GstEvent* event);

  /// Whether earlier buffers are still on their way.
  bool busy() const { return pacing_.busy(); }

 private:
  double tap(Buffer& buffer, bool for_files);
  void look_at_sink();
  void pass_on_wanted_depth(double seconds);

  const Pads& pads_;
  FarEnd& far_end_;
  GstSegment segment_;
  std::optional<Tap> tap_;
  bool live_ = false;
  bool warned_ = false;
  DepthSender depth_sender_;
  double seconds_since_depth_ = 0;
  ProbePacing pacing_;
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_ECHO_PROBE_PROBE_STREAM_H_
