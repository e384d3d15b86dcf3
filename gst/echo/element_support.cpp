#include "echo/element_support.h"

#include <stdexcept>

#include "audio/caps.h"

namespace stereodecorr::gst {
namespace {

GstObject* ref_outermost(GstElement* element) {
  GstObject* object = GST_OBJECT_CAST(gst_object_ref(element));
  while (GstObject* parent = gst_object_get_parent(object)) {
    gst_object_unref(object);
    object = parent;
  }
  return object;
}

}  // namespace

void add_pad_templates(GstElementClass* element_class, GstCaps* caps) {
  gst_element_class_add_pad_template(
      element_class, gst_pad_template_new("sink", GST_PAD_SINK, GST_PAD_ALWAYS, caps));
  gst_element_class_add_pad_template(
      element_class, gst_pad_template_new("src", GST_PAD_SRC, GST_PAD_ALWAYS, caps));
  gst_caps_unref(caps);
}

GstPad* add_pad(GstElement* element, const char* name) {
  GstPad* pad = gst_pad_new_from_template(gst_element_get_pad_template(element, name), name);
  GST_PAD_SET_PROXY_CAPS(pad);
  GST_PAD_SET_PROXY_ALLOCATION(pad);
  gst_element_add_pad(element, pad);
  return pad;
}

GstAudioInfo audio_info_of(GstEvent* event) {
  GstCaps* given = nullptr;
  gst_event_parse_caps(event, &given);
  g_autoptr(GstCaps) caps = new_caps_with_channel_mask(given);
  GstAudioInfo info;
  if (!gst_audio_info_from_caps(&info, caps)) {
    throw std::invalid_argument("its caps are incomplete, or their channel mask does not fit");
  }
  return info;
}

std::optional<bool> upstream_is_live(GstPad* sink_pad) {
  g_autoptr(GstQuery) query = gst_query_new_latency();
  if (!gst_pad_peer_query(sink_pad, query)) {
    return std::nullopt;
  }
  gboolean live = FALSE;
  gst_query_parse_latency(query, &live, nullptr, nullptr);
  return live != FALSE;
}

const void* pipeline_of(GstElement* element) {
  g_autoptr(GstObject) outermost = ref_outermost(element);
  return outermost;
}

// gst_element_get_state() would ask every bin and log; this runs for each buffer of a file.
bool pipeline_is_playing(GstElement* element) {
  g_autoptr(GstObject) outermost = ref_outermost(element);
  if (!GST_IS_ELEMENT(outermost)) {
    return true;
  }
  GST_OBJECT_LOCK(outermost);
  const bool playing = GST_STATE(outermost) == GST_STATE_PLAYING &&
                       GST_STATE_PENDING(outermost) == GST_STATE_VOID_PENDING;
  GST_OBJECT_UNLOCK(outermost);
  return playing;
}

}  // namespace stereodecorr::gst
