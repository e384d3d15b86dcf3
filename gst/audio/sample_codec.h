// Converts runs of samples in any raw audio format to floats and back.

#ifndef STEREODECORR_GST_AUDIO_SAMPLE_CODEC_H_
#define STEREODECORR_GST_AUDIO_SAMPLE_CODEC_H_

#include <gst/audio/audio.h>

#include <cstddef>
#include <cstdint>
#include <span>

namespace stereodecorr::gst {

inline bool is_aligned(const std::byte* address, std::size_t alignment) {
  return reinterpret_cast<std::uintptr_t>(address) % alignment == 0;
}

/// Stored samples may lie at any address. Full scale is 1. Neither direction allocates.
class SampleCodec {
 public:
  explicit SampleCodec(const GstAudioFormatInfo& format);

  std::size_t sample_bytes() const { return sample_bytes_; }

  void decode(const std::byte* stored, std::span<float> samples) const;

  /// Integers are rounded and saturate.
  void encode(std::span<const float> samples, std::byte* stored) const;

 private:
  void decode_integers(const std::byte* stored, std::span<float> samples) const;
  void encode_integers(std::span<const float> samples, std::byte* stored) const;
  bool can_pack_at(const std::byte* stored) const;

  const GstAudioFormatInfo* format_;
  std::size_t sample_bytes_;
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_AUDIO_SAMPLE_CODEC_H_
