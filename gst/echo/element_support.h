// What the probe and the canceller share as GStreamer elements.

#ifndef STEREODECORR_GST_ECHO_ELEMENT_SUPPORT_H_
#define STEREODECORR_GST_ECHO_ELEMENT_SUPPORT_H_

#include <gst/audio/audio.h>

#include <exception>
#include <optional>

namespace stereodecorr::gst {

/// Both pads take these caps. The class takes the reference.
void add_pad_templates(GstElementClass* element_class, GstCaps* caps);

/// Adds the pad "sink" or "src", which negotiates as the element's other side does.
GstPad* add_pad(GstElement* element, const char* name);

/// What a CAPS event describes. Throws std::invalid_argument if that is not raw audio.
GstAudioInfo audio_info_of(GstEvent* event);

/// Whether what comes to a sink pad is live, if that is known yet.
std::optional<bool> upstream_is_live(GstPad* sink_pad);

/// The outermost bin around the element, only to be compared with another.
const void* pipeline_of(GstElement* element);

/// Whether that bin is PLAYING and going nowhere else, so that no sink waits to be prerolled.
bool pipeline_is_playing(GstElement* element);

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
