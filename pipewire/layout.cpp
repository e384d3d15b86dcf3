#include "layout.h"

#include <stereodecorr_canceller.h>

#include <algorithm>

namespace stereodecorr::desktop {

Layout loudspeakers_of(Layout device) {
  device.resize(std::min<std::size_t>(device.size(), Canceller::kMaxChannels));
  std::stable_partition(device.begin(), device.end(), [](const std::string& channel) {
    return channel.ends_with('L') || channel.ends_with('R');
  });
  return device;
}

}  // namespace stereodecorr::desktop
