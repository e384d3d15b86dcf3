#include "echo/element_support.h"

#include <stdexcept>

#include "audio/caps.h"

namespace stereodecorr::gst {
namespace {

GstPad* add_pad(GstElement* element, const char* name) {
  GstPad* pad = gst_pad_new_from_template(gst_element_get_pad_template(element, name), name);
  GST_PAD_SET_PROXY_CAPS(pad);
  GST_PAD_SET_PROXY_ALLOCATION(pad);
  gst_element_add_pad(element, pad);
  return pad;
}

}  // namespace

void add_pad_templates(GstElementClass* element_class, GstCaps* caps) {
  gst_element_class_add_pad_template(
      element_class, gst_pad_template_new("sink", GST_PAD_SINK, GST_PAD_ALWAYS, caps));
  gst_element_class_add_pad_template(
      element_class, gst_pad_template_new("src", GST_PAD_SRC, GST_PAD_ALWAYS, caps));
  gst_caps_unref(caps);
}

Pads::Pads(GstElement* owner)
    : element(owner), sink(add_pad(owner, "sink")), src(add_pad(owner, "src")) {}

GstAudioInfo audio_info_of(GstEvent* event) {
  GstCaps* given = nullptr;
  gst_event_parse_caps(event, &given);
  const Ref<GstCaps> caps(new_caps_with_channel_mask(given));
  GstAudioInfo info;
  if (!gst_audio_info_from_caps(&info, caps.get())) {
    throw std::invalid_argument("its caps are incomplete, or their channel mask does not fit");
  }
  return info;
}

std::optional<bool> upstream_is_live(GstPad* sink_pad) {
  const Ref<GstQuery> query(gst_query_new_latency());
  if (!gst_pad_peer_query(sink_pad, query.get())) {
    return std::nullopt;
  }
  gboolean live = FALSE;
  gst_query_parse_latency(query.get(), &live, nullptr, nullptr);
  return live != FALSE;
}

const void* pipeline_of(GstElement* element) {
  GstObject* outermost = GST_OBJECT_CAST(element);
  for (Ref<GstObject> held; GstObject* parent = gst_object_get_parent(outermost);
       held.reset(parent)) {
    outermost = parent;
  }
  return outermost;
}

Ref<GstElement> element_at_end(GstPad* pad) {
  constexpr int kMostLinks = 200;  // They may form a loop.
  Ref<GstPad> peer(gst_pad_get_peer(pad));
  for (int link = 0; peer && link < kMostLinks; ++link) {
    GValue next = G_VALUE_INIT;
    const Ref<GstIterator> inner(gst_pad_iterate_internal_links(peer.get()));
    if (inner == nullptr || gst_iterator_next(inner.get(), &next) != GST_ITERATOR_OK) {
      return Ref<GstElement>(gst_pad_get_parent_element(peer.get()));
    }
    peer.reset(gst_pad_get_peer(GST_PAD(g_value_get_object(&next))));
    g_value_unset(&next);
  }
  return nullptr;
}

std::optional<double> running_seconds_now(GstElement* element) {
  const Ref<GstClock> clock(gst_element_get_clock(element));
  const GstClockTimeDiff now =
      clock ? GST_CLOCK_DIFF(gst_element_get_base_time(element), gst_clock_get_time(clock.get()))
            : 0;
  return now > 0 ? std::optional(static_cast<double>(now) / 1e9) : std::nullopt;
}

void post_lost_flow(GstElement* element, GstFlowReturn flow) {
  if (flow < GST_FLOW_EOS) {
    GST_ELEMENT_FLOW_ERROR(element, flow);
  }
}

}  // namespace stereodecorr::gst
