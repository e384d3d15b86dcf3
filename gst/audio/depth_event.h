// The event in which a probe tells stereodecorr, upstream, what depth its cancellers want.

#ifndef STEREODECORR_GST_AUDIO_DEPTH_EVENT_H_
#define STEREODECORR_GST_AUDIO_DEPTH_EVENT_H_

#include <gst/gst.h>

#include <optional>

namespace stereodecorr::gst {

/// The depth that an event asks for, if it is one of these.
std::optional<float> parse_depth_event(GstEvent* event);

/// Sends the same event again and again, so it allocates only if upstream still holds the last.
class DepthSender {
 public:
  DepthSender();
  ~DepthSender();
  DepthSender(const DepthSender&) = delete;
  DepthSender& operator=(const DepthSender&) = delete;

  void send(GstPad* sink_pad, float depth);

 private:
  GstEvent* event_;
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_AUDIO_DEPTH_EVENT_H_
