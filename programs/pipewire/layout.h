// The channels of a device or a stream.

#ifndef STEREODECORR_PIPEWIRE_LAYOUT_H_
#define STEREODECORR_PIPEWIRE_LAYOUT_H_

#include <cstdint>
#include <string>
#include <vector>

namespace stereodecorr::programs::desktop {

/// PipeWire's names of their positions, such as "FL" or "AUX3".
using Layout = std::vector<std::string>;

inline Layout mono() { return {"MONO"}; }
inline Layout stereo() { return {"FL", "FR"}; }

/// As many of a device's loudspeakers as the canceller takes. The decorrelator pairs neighbours, so
/// a channel that has no partner on the other side comes after those that have.
Layout loudspeakers_of(Layout device);

/// Bit i says that channel i of those is a subwoofer's.
std::uint64_t lfe_channels_of(const Layout& loudspeakers);

}  // namespace stereodecorr::programs::desktop

#endif  // STEREODECORR_PIPEWIRE_LAYOUT_H_
