// The event in which a probe tells stereodecorr, upstream, what its cancellers want.

#ifndef STEREODECORR_GST_AUDIO_DEPTH_EVENT_H_
#define STEREODECORR_GST_AUDIO_DEPTH_EVENT_H_

#include <gst/gst.h>
#include <stereodecorr.h>

#include <optional>

namespace stereodecorr::gst {

struct Wanted {
  /// As Canceller::wanted_depth(). It is also the most that `request` gets.
  float depth = 1;
  /// With channels as the caps order them. An application's event has none.
  std::optional<Request> request = {};
};

/// What an event asks for, if it is one of these.
std::optional<Wanted> parse_depth_event(GstEvent* event);

GstEvent* new_depth_event(const Wanted& wanted);

/// Sends the same event again and again, so it allocates only if upstream still holds the last.
class DepthSender {
 public:
  DepthSender();
  ~DepthSender();
  DepthSender(const DepthSender&) = delete;
  DepthSender& operator=(const DepthSender&) = delete;

  void send(GstPad* sink_pad, const Wanted& wanted);

 private:
  GstEvent* event_;
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_AUDIO_DEPTH_EVENT_H_
