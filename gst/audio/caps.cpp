#include "audio/caps.h"

#include <algorithm>
#include <iterator>

namespace stereodecorr::gst {
namespace {

// The tested formats, best first. GST_AUDIO_FORMATS_ALL grows with GStreamer, and not all that it
// gains can be packed correctly.
#define BOTH_ORDERS(format) GST_AUDIO_NE(format) ", " GST_AUDIO_OE(format) ", "
// clang-format off
constexpr const char* kRawAudio =
    "audio/x-raw, format = (string) { "
    BOTH_ORDERS(F64) BOTH_ORDERS(F32) BOTH_ORDERS(S32) BOTH_ORDERS(U32)
    BOTH_ORDERS(S24_32) BOTH_ORDERS(U24_32) BOTH_ORDERS(S24) BOTH_ORDERS(U24)
    BOTH_ORDERS(S20) BOTH_ORDERS(U20) BOTH_ORDERS(S18) BOTH_ORDERS(U18)
    BOTH_ORDERS(S16) BOTH_ORDERS(U16) "S8, U8 }, "
    "layout = (string) { interleaved, non-interleaved }";
// clang-format on
#undef BOTH_ORDERS

}  // namespace

GstCaps* new_template_caps(int min_rate_hz, int max_rate_hz, int min_channels, int max_channels) {
  GstCaps* caps = gst_caps_from_string(kRawAudio);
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

bool is_lfe(GstAudioChannelPosition position) {
  return position == GST_AUDIO_CHANNEL_POSITION_LFE1 || position == GST_AUDIO_CHANNEL_POSITION_LFE2;
}

std::uint64_t lfe_channels_of(const GstAudioInfo& info) {
  std::uint64_t channels = 0;
  for (int c = 0; c < std::min(info.channels, static_cast<int>(std::size(info.position))); ++c) {
    channels |= is_lfe(info.position[c]) ? std::uint64_t{1} << c : 0;
  }
  return channels;
}

}  // namespace stereodecorr::gst
