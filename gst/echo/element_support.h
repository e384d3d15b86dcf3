// What the probe and the canceller share as GStreamer elements.

#ifndef STEREODECORR_GST_ECHO_ELEMENT_SUPPORT_H_
#define STEREODECORR_GST_ECHO_ELEMENT_SUPPORT_H_

#include <gst/audio/audio.h>

#include <atomic>
#include <exception>
#include <optional>

#include "ref.h"

namespace stereodecorr::gst {

/// Both pads take these caps. The class takes the reference.
void add_pad_templates(GstElementClass* element_class, GstCaps* caps);

/// Each negotiates as the element's other side does.
struct Pads {
  /// Adds them to the element.
  explicit Pads(GstElement* owner);

  GstElement* const element;
  GstPad* const sink;
  GstPad* const src;
  std::atomic<bool> flushing = false;  ///< By a flush or a stop. It ends any wait.
};

/// What a CAPS event describes. Throws std::invalid_argument if that is not raw audio.
GstAudioInfo audio_info_of(GstEvent* event);

/// Whether what comes to a sink pad is live, if that is known yet.
std::optional<bool> upstream_is_live(GstPad* sink_pad);

/// The outermost bin around the element, only to be compared with another.
const void* pipeline_of(GstElement* element);

/// The source or the sink that a pad's first links lead to. Null if they end at an unlinked pad.
Ref<GstElement> element_at_end(GstPad* pad);

/// The running time on the element's clock. Empty if it has none, or that has yet to run.
std::optional<double> running_seconds_now(GstElement* element);

/// For a result that no buffer will take upstream: posts it, if it is an error.
void post_lost_flow(GstElement* element, GstFlowReturn flow);

/// Runs `work` and returns true, or turns its exception into an error on the bus.
template <class Work>
bool try_to(GstElement* element, const Work& work) {
  try {
    work();
    return true;
  } catch (const std::exception& error) {
    GST_ELEMENT_ERROR(element, STREAM, FAILED, ("Cannot process this audio: %s", error.what()),
                      (nullptr));
    return false;
  }
}

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_ECHO_ELEMENT_SUPPORT_H_
