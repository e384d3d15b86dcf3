#include "sample_codec.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <limits>

#include "conversion_kernels.h"

namespace stereodecorr::gst {
namespace {

// GStreamer unpacks integers to left-justified S32 and floats to F64; a chunk of them is held on
// the stack.
constexpr std::size_t kChunkSamples = 512;
constexpr std::size_t kChunkBytes = kChunkSamples * sizeof(double);

// Without this flag GStreamer repeats the high bits in the low ones, and silence is not zero.
constexpr GstAudioPackFlags kPackFlags = GST_AUDIO_PACK_FLAG_TRUNCATE_RANGE;

// Whatever is not a normal float becomes silence first, which also keeps denormals from slowing
// the conversion.
float narrow(double sample) {
  const double magnitude = std::abs(sample);
  const bool fits = magnitude >= std::numeric_limits<float>::min() &&
                    magnitude <= std::numeric_limits<float>::max();
  return static_cast<float>(fits ? sample : 0.0);
}

}  // namespace

SampleCodec::SampleCodec(const GstAudioFormatInfo& format)
    : format_(&format), sample_bytes_(static_cast<std::size_t>(format.width) / 8) {
  // GStreamer compiles its converters on first use, which allocates. Let that happen now.
  std::array<float, 1> sample{};
  std::array<std::byte, sizeof(double)> stored{};
  encode(sample, stored.data());
  decode(stored.data(), sample);
}

void SampleCodec::decode(const std::byte* stored, std::span<float> samples) const {
  if (format_->format == GST_AUDIO_FORMAT_F32) {
    std::memcpy(samples.data(), stored, samples.size_bytes());
    return;
  }
  for (std::size_t done = 0; done < samples.size(); done += kChunkSamples) {
    decode_chunk(stored + done * sample_bytes_,
                 samples.subspan(done, std::min(kChunkSamples, samples.size() - done)));
  }
}

void SampleCodec::encode(std::span<const float> samples, std::byte* stored) const {
  if (format_->format == GST_AUDIO_FORMAT_F32) {
    std::memcpy(stored, samples.data(), samples.size_bytes());
    return;
  }
  for (std::size_t done = 0; done < samples.size(); done += kChunkSamples) {
    encode_chunk(samples.subspan(done, std::min(kChunkSamples, samples.size() - done)),
                 stored + done * sample_bytes_);
  }
}

// GStreamer's converters need each sample aligned to its size, except for the three-byte formats.
bool SampleCodec::can_pack_at(const std::byte* stored) const {
  return sample_bytes_ == 3 || is_aligned(stored, sample_bytes_);
}

void SampleCodec::decode_chunk(const std::byte* stored, std::span<float> samples) const {
  const auto count = static_cast<gint>(samples.size());
  alignas(double) std::array<std::byte, kChunkBytes> aligned;
  if (!can_pack_at(stored)) {
    std::memcpy(aligned.data(), stored, samples.size() * sample_bytes_);
    stored = aligned.data();
  }
  if (GST_AUDIO_FORMAT_INFO_IS_INTEGER(format_)) {
    std::array<std::int32_t, kChunkSamples> unpacked;
    format_->unpack_func(format_, kPackFlags, unpacked.data(), stored, count);
    int_to_float(unpacked.data(), samples.data(), samples.size());
  } else {
    std::array<double, kChunkSamples> unpacked;
    format_->unpack_func(format_, kPackFlags, unpacked.data(), stored, count);
    std::transform(unpacked.begin(), unpacked.begin() + count, samples.begin(), narrow);
  }
}

void SampleCodec::encode_chunk(std::span<const float> samples, std::byte* stored) const {
  const auto count = static_cast<gint>(samples.size());
  alignas(double) std::array<std::byte, kChunkBytes> aligned;
  std::byte* packed = can_pack_at(stored) ? stored : aligned.data();
  if (GST_AUDIO_FORMAT_INFO_IS_INTEGER(format_)) {
    std::array<std::int32_t, kChunkSamples> unpacked;
    float_to_int(samples.data(), format_->depth, unpacked.data(), samples.size());
    format_->pack_func(format_, kPackFlags, unpacked.data(), packed, count);
  } else {
    std::array<double, kChunkSamples> unpacked;
    std::copy(samples.begin(), samples.end(), unpacked.begin());
    format_->pack_func(format_, kPackFlags, unpacked.data(), packed, count);
  }
  if (packed != stored) {
    std::memcpy(stored, packed, samples.size() * sample_bytes_);
  }
}

}  // namespace stereodecorr::gst
