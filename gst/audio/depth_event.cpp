#include "audio/depth_event.h"

#include <algorithm>

namespace stereodecorr::gst {
namespace {

constexpr const char* kName = "stereodecorr-wanted-depth";
// From 1.26 on, GStreamer allocates each time a field is set whose name has over 15 characters.
constexpr const char* kDepth = "depth";
constexpr const char* kReason = "reason";
constexpr const char* kLowDepth = "low-depth";
constexpr const char* kHighDepth = "high-depth";
constexpr const char* kUnknown = "unknown";

void fill(GstEvent* event, const Wanted& wanted) {
  GstStructure* const fields = gst_event_writable_structure(event);
  gst_structure_set(fields, kDepth, G_TYPE_DOUBLE, double{wanted.depth}, nullptr);
  if (const std::optional<Request>& request = wanted.request) {
    // clang-format off
    gst_structure_set(fields,
        kReason, G_TYPE_INT, static_cast<int>(request->reason),
        kLowDepth, G_TYPE_DOUBLE, double{request->low_depth},
        kHighDepth, G_TYPE_DOUBLE, double{request->high_depth},
        kUnknown, G_TYPE_UINT64, guint64{request->unknown_channels},
        nullptr);
    // clang-format on
  }
}

}  // namespace

std::optional<Wanted> parse_depth_event(GstEvent* event) {
  const GstStructure* const fields = gst_event_get_structure(event);
  double depth = 1;
  if (GST_EVENT_TYPE(event) != GST_EVENT_CUSTOM_UPSTREAM || !gst_event_has_name(event, kName) ||
      !gst_structure_get_double(fields, kDepth, &depth)) {
    return std::nullopt;
  }
  Wanted wanted{static_cast<float>(depth)};
  int reason = 0;
  double low = 0;
  double high = 0;
  guint64 unknown = 0;
  if (gst_structure_get_int(fields, kReason, &reason) &&
      gst_structure_get_double(fields, kLowDepth, &low) &&
      gst_structure_get_double(fields, kHighDepth, &high) &&
      gst_structure_get_uint64(fields, kUnknown, &unknown)) {
    wanted.request = {static_cast<Reason>(reason), static_cast<float>(std::min(low, depth)),
                      static_cast<float>(std::min(high, depth)), depth > 0 ? unknown : 0};
  }
  return wanted;
}

GstEvent* new_depth_event(const Wanted& wanted) {
  GstEvent* const event =
      gst_event_new_custom(GST_EVENT_CUSTOM_UPSTREAM, gst_structure_new_empty(kName));
  fill(event, wanted);
  return event;
}

DepthSender::DepthSender() : event_(new_depth_event({.request = Request{}})) {}

DepthSender::~DepthSender() { gst_event_unref(event_); }

void DepthSender::send(GstPad* sink_pad, const Wanted& wanted) {
  event_ = gst_event_make_writable(event_);
  fill(event_, wanted);
  gst_pad_push_event(sink_pad, gst_event_ref(event_));
}

}  // namespace stereodecorr::gst
