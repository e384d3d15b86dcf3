// The stereoechoprobe element: shows stereoechocancel what the loudspeakers play. It goes after
// stereodecorr, just before the sink, and passes its audio on untouched.
//
//   gst-launch-1.0 filesrc location=in.wav ! decodebin ! audioconvert ! stereodecorr !
//       stereoechoprobe ! autoaudiosink  autoaudiosrc ! stereoechocancel ! fakesink
//
// This file holds the element's life cycle and pads. docs/echo-elements.md is the manual.

#include <stereodecorr.h>

#include <atomic>
#include <memory>

#include "audio/caps.h"
#include "echo/element.h"
#include "echo/link/directory.h"
#include "echo/probe/probe_stream.h"
#include "gststereodecorr.h"

namespace stereodecorr::gst {
namespace {

class Probe : public Element<Probe, ProbeStream> {
 public:
  explicit Probe(GstElement* element) : Element(element) {
    gst_pad_set_query_function(pads_.sink, sink_query);
    gst_pad_set_event_function(pads_.src, src_event);
    g_signal_connect(element, "notify::name", G_CALLBACK(on_rename), nullptr);
  }
  ~Probe() { unlist_probe(*far_end_); }

  static void class_init(GstElementClass* klass) {
    add_pad_templates(klass, new_template_caps(kMinRateHz, kMaxRateHz, 1, kMaxChannels));
    gst_element_class_set_static_metadata(klass, "Stereo echo probe", "Filter/Analyzer/Audio",
                                          "Shows stereoechocancel what the loudspeakers play",
                                          "The stereodecorr authors");
  }

  std::shared_ptr<ProbeStream> new_stream() {
    return std::make_shared<ProbeStream>(pads_, far_end_);
  }

  // A bin takes all its elements to READY before it starts any, so a canceller finds the probe.
  void before(GstStateChange transition) {
    if (transition == GST_STATE_CHANGE_NULL_TO_READY) {
      listed_ = true;
      list_probe(far_end_, pads_.element);
    } else if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) {
      list_probe(far_end_, pads_.element);
    } else if (transition == GST_STATE_CHANGE_PAUSED_TO_PLAYING) {
      far_end_->take_clock_of(pads_.element);
      far_end_->set_playing(true);
    } else if (transition == GST_STATE_CHANGE_PLAYING_TO_PAUSED) {
      far_end_->set_playing(false);
    }
  }

  void after(GstStateChange transition) {
    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) {
      far_end_->stop();
    } else if (transition == GST_STATE_CHANGE_READY_TO_NULL) {
      listed_ = false;
      unlist_probe(*far_end_);
    }
  }

  static bool on_serialised(ProbeStream& stream, GstEvent* event) { return stream.push(event); }

 private:
  // An element outside any bin may be renamed while it runs.
  static void on_rename(GstElement* element, GParamSpec* /*spec*/, gpointer /*data*/) {
    if (of(element).listed_) {
      list_probe(of(element).far_end_, element);
    }
  }

  // A serialised query would overtake the relayed buffers, and then block in the sink.
  static gboolean sink_query(GstPad* pad, GstObject* parent, GstQuery* query) {
    const GstQueryTypeFlags flags = gst_query_type_get_flags(GST_QUERY_TYPE(query));
    return (flags & GST_QUERY_TYPE_SERIALIZED) && of(parent).stream()->busy()
               ? FALSE
               : gst_pad_query_default(pad, parent, query);
  }

  static gboolean src_event(GstPad* pad, GstObject* parent, GstEvent* event) {
    if (GST_EVENT_TYPE(event) == GST_EVENT_LATENCY) {
      GstClockTime latency = 0;
      gst_event_parse_latency(event, &latency);
      of(parent).far_end_->set_latency(GST_CLOCK_TIME_IS_VALID(latency) ? latency : 0);
    }
    return gst_pad_event_default(pad, parent, event);
  }

  // Any thread, without a lock.
  const std::shared_ptr<FarEnd> far_end_ = std::make_shared<FarEnd>(pads_.sink);
  std::atomic<bool> listed_ = false;
};

}  // namespace
}  // namespace stereodecorr::gst

GST_ELEMENT_REGISTER_DEFINE(stereoechoprobe, "stereoechoprobe", GST_RANK_NONE,
                            stereodecorr::gst::Probe::type("GstStereoEchoProbe"))
