// How a stream's channels are presented to the core.

#ifndef STEREODECORR_GST_DECORRELATOR_CHANNEL_ORDER_H_
#define STEREODECORR_GST_DECORRELATOR_CHANNEL_ORDER_H_

#include <gst/audio/audio.h>
#include <stereodecorr.h>

#include <vector>

namespace stereodecorr::gst {

/// The core pairs neighbouring planes. In GStreamer's order a centre channel, or a left or right
/// one whose partner is missing, would split the pairs after it. Such channels move to the end.
struct ChannelOrder {
  explicit ChannelOrder(const GstAudioInfo& info);

  Format format;
  std::vector<int> channel_of_plane;  ///< For each of the core's planes, the stream's channel.
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_DECORRELATOR_CHANNEL_ORDER_H_
