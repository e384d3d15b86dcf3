#include "audio/caps.h"

namespace stereodecorr::gst {

GstCaps* new_template_caps(int min_rate_hz, int max_rate_hz, int min_channels, int max_channels) {
  GstCaps* caps = gst_caps_from_string("audio/x-raw, format = (string) " GST_AUDIO_FORMATS_ALL
                                       ", layout = (string) { interleaved, non-interleaved }");
  gst_caps_set_simple(caps, "rate", GST_TYPE_INT_RANGE, min_rate_hz, max_rate_hz, "channels",
                      GST_TYPE_INT_RANGE, min_channels, max_channels, nullptr);
  GST_MINI_OBJECT_FLAG_SET(caps, GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
  return caps;
}

GstCaps* new_caps_with_channel_mask(const GstCaps* caps) {
  GstCaps* copy = gst_caps_copy(caps);
  GstStructure* fields = gst_caps_get_structure(copy, 0);
  int channels = 0;
  gst_structure_get_int(fields, "channels", &channels);
  if (channels > 2 && !gst_structure_has_field(fields, "channel-mask")) {
    gst_structure_set(fields, "channel-mask", GST_TYPE_BITMASK, guint64{0}, nullptr);
  }
  return copy;
}

}  // namespace stereodecorr::gst
