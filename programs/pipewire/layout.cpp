#include "layout.h"

#include <stereodecorr_canceller.h>

#include <algorithm>

namespace stereodecorr::programs::desktop {

Layout loudspeakers_of(Layout device) {
  device.resize(std::min<std::size_t>(device.size(), Canceller::kMaxChannels));
  std::stable_partition(device.begin(), device.end(), [](const std::string& channel) {
    return channel.ends_with('L') || channel.ends_with('R');
  });
  return device;
}

// PipeWire has LFE, LFE2, LLFE and RLFE.
std::uint64_t lfe_channels_of(const Layout& loudspeakers) {
  std::uint64_t channels = 0;
  for (std::size_t c = 0; c < loudspeakers.size(); ++c) {
    channels |= loudspeakers[c].find("LFE") != std::string::npos ? std::uint64_t{1} << c : 0;
  }
  return channels;
}

}  // namespace stereodecorr::programs::desktop
