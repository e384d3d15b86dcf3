#include "audio/depth_event.h"

namespace stereodecorr::gst {
namespace {

constexpr const char* kName = "stereodecorr-wanted-depth";
constexpr const char* kField = "depth";

}  // namespace

std::optional<float> parse_depth_event(GstEvent* event) {
  double depth = 1;
  if (GST_EVENT_TYPE(event) != GST_EVENT_CUSTOM_UPSTREAM || !gst_event_has_name(event, kName) ||
      !gst_structure_get_double(gst_event_get_structure(event), kField, &depth)) {
    return std::nullopt;
  }
  return static_cast<float>(depth);
}

DepthSender::DepthSender()
    : event_(gst_event_new_custom(GST_EVENT_CUSTOM_UPSTREAM,
                                  gst_structure_new(kName, kField, G_TYPE_DOUBLE, 1.0, nullptr))) {}

DepthSender::~DepthSender() { gst_event_unref(event_); }

void DepthSender::send(GstPad* sink_pad, float depth) {
  event_ = gst_event_make_writable(event_);
  gst_structure_set(gst_event_writable_structure(event_), kField, G_TYPE_DOUBLE, double{depth},
                    nullptr);
  gst_pad_push_event(sink_pad, gst_event_ref(event_));
}

}  // namespace stereodecorr::gst
