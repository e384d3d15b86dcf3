#include "decorrelator/channel_order.h"

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <stdexcept>

#include "audio/caps.h"

namespace stereodecorr::gst {
namespace {

bool is_centre(GstAudioChannelPosition position) {
  switch (position) {
    case GST_AUDIO_CHANNEL_POSITION_FRONT_CENTER:
    case GST_AUDIO_CHANNEL_POSITION_REAR_CENTER:
    case GST_AUDIO_CHANNEL_POSITION_TOP_FRONT_CENTER:
    case GST_AUDIO_CHANNEL_POSITION_TOP_CENTER:
    case GST_AUDIO_CHANNEL_POSITION_TOP_REAR_CENTER:
    case GST_AUDIO_CHANNEL_POSITION_BOTTOM_FRONT_CENTER:
      return true;
    default:
      return false;
  }
}

// GStreamer numbers each left position evenly, and its right one next.
bool is_lone(GstAudioChannelPosition position, const GstAudioInfo& info) {
  if (position < 0 || is_lfe(position)) {
    return false;
  }
  const auto partner = static_cast<GstAudioChannelPosition>(position ^ 1);
  return is_centre(position) ||
         std::count(info.position, info.position + info.channels, partner) == 0;
}

}  // namespace

ChannelOrder::ChannelOrder(const GstAudioInfo& info)
    : format{.rate_hz = info.rate, .channels = info.channels} {
  if (info.channels < kMinChannels || info.channels > kMaxChannels) {
    throw std::invalid_argument("the number of channels is out of range");
  }
  channel_of_plane.resize(info.channels);
  std::iota(channel_of_plane.begin(), channel_of_plane.end(), 0);
  std::stable_partition(channel_of_plane.begin(), channel_of_plane.end(),
                        [&](int channel) { return !is_lone(info.position[channel], info); });
  for (int plane = 0; plane < info.channels; ++plane) {
    if (is_lfe(info.position[channel_of_plane[plane]])) {
      format.lfe_channels |= std::uint64_t{1} << plane;
    }
  }
}

}  // namespace stereodecorr::gst
