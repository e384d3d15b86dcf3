// The raw audio that the elements negotiate.

#ifndef STEREODECORR_GST_AUDIO_CAPS_H_
#define STEREODECORR_GST_AUDIO_CAPS_H_

#include <gst/audio/audio.h>

#include <cstdint>

namespace stereodecorr::gst {

/// For a pad template: every tested format and both layouts, within these limits.
GstCaps* new_template_caps(int min_rate_hz, int max_rate_hz, int min_channels, int max_channels);

/// A copy of fixed caps that GstAudioInfo can read. It refuses surround caps that lack a channel
/// mask; here they mean "unpositioned".
GstCaps* new_caps_with_channel_mask(const GstCaps* caps);

bool is_lfe(GstAudioChannelPosition position);

/// Bit i says that channel i is one of those.
std::uint64_t lfe_channels_of(const GstAudioInfo& info);

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_AUDIO_CAPS_H_
