// The stereoechocancel element: removes from a microphone the echo of what passes a
// stereoechoprobe. It models each loudspeaker on its own, and so gains from stereodecorr.
//
//   gst-launch-1.0 filesrc location=far.wav ! wavparse ! stereoechoprobe ! fakesink
//       filesrc location=mic.wav ! wavparse ! stereoechocancel ! wavenc ! filesink location=out.wav
//
// This file holds the element's life cycle and pads. docs/echo-elements.md is the manual.

#include <gst/base/gstbasesrc.h>
#include <stereodecorr_canceller.h>

#include <atomic>
#include <memory>

#include "audio/caps.h"
#include "echo/cancel/cancel_properties.h"
#include "echo/cancel/microphone_stream.h"
#include "echo/element.h"
#include "gststereodecorr.h"

namespace stereodecorr::gst {
namespace {

// The core's bound, which stands in until the rate is known.
constexpr GstClockTime kMostLatency = 10 * GST_MSECOND;

class Cancel : public Element<Cancel, MicrophoneStream> {
 public:
  explicit Cancel(GstElement* element) : Element(element) {
    gst_pad_set_query_function(pads_.src, src_query);
  }

  static void class_init(GstElementClass* klass) {
    GObjectClass* object_class = G_OBJECT_CLASS(klass);
    object_class->set_property = [](GObject* self, guint id, const GValue* value,
                                    GParamSpec* spec) {
      of(self).properties_.set(self, id, value, spec);
    };
    object_class->get_property = [](GObject* self, guint id, GValue* value, GParamSpec* spec) {
      of(self).properties_.get(self, id, value, spec);
    };
    CancelProperties::install(object_class);
    add_pad_templates(klass, new_template_caps(Canceller::kMinRateHz, Canceller::kMaxRateHz, 1,
                                               Canceller::kMaxChannels));
    gst_element_class_set_static_metadata(
        klass, "Stereo echo canceller", "Filter/Effect/Audio",
        "Removes from a microphone the echo of each loudspeaker that a stereoechoprobe shows it",
        "The stereodecorr authors");
  }

  std::shared_ptr<MicrophoneStream> new_stream() {
    return std::make_shared<MicrophoneStream>(pads_, properties_);
  }

  void before(GstStateChange transition) {
    const bool starting = transition == GST_STATE_CHANGE_READY_TO_PAUSED;
    if (starting || transition == GST_STATE_CHANGE_NULL_TO_READY) {
      guess_pace(starting);
      properties_.subscription().open(pads_.element);
    }
  }

  void after(GstStateChange transition) {
    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) {
      properties_.clear_report();
      guess_pace(false);
    } else if (transition == GST_STATE_CHANGE_READY_TO_NULL) {
      properties_.subscription().close();
    }
  }

  bool on_serialised(const MicrophoneStream& stream, GstEvent* event) {
    GstObject* const object = GST_OBJECT_CAST(pads_.element);
    const GstClockTime latency = stream.latency().value_or(kMostLatency);
    if (latency_.exchange(latency) != latency) {
      gst_element_post_message(pads_.element, gst_message_new_latency(object));
    }
    return gst_pad_event_default(pads_.sink, object, event) != FALSE;
  }

 private:
  static gboolean src_query(GstPad* pad, GstObject* parent, GstQuery* query) {
    if (!gst_pad_query_default(pad, parent, query)) {
      return FALSE;
    }
    if (GST_QUERY_TYPE(query) == GST_QUERY_LATENCY) {
      gboolean live = FALSE;
      GstClockTime least = 0;
      GstClockTime most = 0;
      gst_query_parse_latency(query, &live, &least, &most);
      const GstClockTime own = of(parent).latency_;
      gst_query_set_latency(query, live, least + own,
                            GST_CLOCK_TIME_IS_VALID(most) ? most + own : most);
    }
    return TRUE;
  }

  // The first buffer settles it. Until then only a source that is linked can tell: a latency query
  // takes an unlinked pad for a file.
  void guess_pace(bool started) {
    using enum Listener::Pace;
    const Ref<GstElement> source = element_at_end(pads_.sink);
    const bool known = GST_IS_BASE_SRC(source.get());
    const bool live = known && gst_base_src_is_live(GST_BASE_SRC(source.get())) != FALSE;
    Listener& listener = properties_.subscription().listener();
    listener.cursor = kBeforeAllFrames;
    listener.moved_at = g_get_monotonic_time();
    listener.pace = live ? kLive : known && started ? kFile : kUnknown;
    live&& started ? listener.request.set({}) : listener.request.clear();
  }

  // Any thread, without a lock.
  CancelProperties properties_;
  std::atomic<GstClockTime> latency_ = kMostLatency;
};

}  // namespace
}  // namespace stereodecorr::gst

GST_ELEMENT_REGISTER_DEFINE(stereoechocancel, "stereoechocancel", GST_RANK_NONE,
                            stereodecorr::gst::Cancel::type("GstStereoEchoCancel"))
