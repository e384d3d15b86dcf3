#include "audio/sample_codec.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <limits>
#include <type_traits>

#include "audio/conversion_kernels.h"

namespace stereodecorr::gst {
namespace {

// GStreamer unpacks integers to left-justified S32; a chunk of them is held on the stack.
constexpr std::size_t kChunkSamples = 512;
using Chunk = std::array<std::int32_t, kChunkSamples>;

// Without this flag GStreamer repeats the high bits in the low ones, and silence is not zero.
constexpr GstAudioPackFlags kPackFlags = GST_AUDIO_PACK_FLAG_TRUNCATE_RANGE;

// Floats are converted here: GStreamer's own F32 converters, compiled by ORC, return with the
// thread's flush-to-zero mode switched on.

template <class Real>
using BitsOf = std::conditional_t<sizeof(Real) == 4, std::uint32_t, std::uint64_t>;

std::uint32_t swapped(std::uint32_t bits) { return GUINT32_SWAP_LE_BE(bits); }
std::uint64_t swapped(std::uint64_t bits) { return GUINT64_SWAP_LE_BE(bits); }

float narrow(float sample) { return sample; }

// Whatever is not a normal float becomes silence first, so denormals cannot slow the conversion.
float narrow(double sample) {
  const double magnitude = std::abs(sample);
  const bool fits = magnitude >= std::numeric_limits<float>::min() &&
                    magnitude <= std::numeric_limits<float>::max();
  return static_cast<float>(fits ? sample : 0.0);
}

template <class Real>
void decode_reals(const std::byte* stored, bool swap, std::span<float> samples) {
  for (std::size_t i = 0; i < samples.size(); ++i) {
    BitsOf<Real> bits = 0;
    std::memcpy(&bits, stored + i * sizeof bits, sizeof bits);
    samples[i] = narrow(std::bit_cast<Real>(swap ? swapped(bits) : bits));
  }
}

template <class Real>
void encode_reals(std::span<const float> samples, bool swap, std::byte* stored) {
  for (std::size_t i = 0; i < samples.size(); ++i) {
    auto bits = std::bit_cast<BitsOf<Real>>(static_cast<Real>(samples[i]));
    bits = swap ? swapped(bits) : bits;
    std::memcpy(stored + i * sizeof bits, &bits, sizeof bits);
  }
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
  if (GST_AUDIO_FORMAT_INFO_IS_INTEGER(format_)) {
    decode_integers(stored, samples);
  } else if (sample_bytes_ == sizeof(float)) {
    decode_reals<float>(stored, format_->endianness != G_BYTE_ORDER, samples);
  } else {
    decode_reals<double>(stored, format_->endianness != G_BYTE_ORDER, samples);
  }
}

void SampleCodec::encode(std::span<const float> samples, std::byte* stored) const {
  if (GST_AUDIO_FORMAT_INFO_IS_INTEGER(format_)) {
    encode_integers(samples, stored);
  } else if (sample_bytes_ == sizeof(float)) {
    encode_reals<float>(samples, format_->endianness != G_BYTE_ORDER, stored);
  } else {
    encode_reals<double>(samples, format_->endianness != G_BYTE_ORDER, stored);
  }
}

// GStreamer's converters need each sample aligned to its size, except for the three-byte formats.
bool SampleCodec::can_pack_at(const std::byte* stored) const {
  return sample_bytes_ == 3 || is_aligned(stored, sample_bytes_);
}

void SampleCodec::decode_integers(const std::byte* stored, std::span<float> samples) const {
  Chunk aligned;
  Chunk unpacked;
  for (std::size_t done = 0; done < samples.size(); done += kChunkSamples) {
    const std::size_t count = std::min(kChunkSamples, samples.size() - done);
    const void* packed = stored + done * sample_bytes_;
    if (!can_pack_at(stored)) {
      packed = std::memcpy(aligned.data(), packed, count * sample_bytes_);
    }
    format_->unpack_func(format_, kPackFlags, unpacked.data(), packed, static_cast<gint>(count));
    int_to_float(unpacked.data(), &samples[done], count);
  }
}

void SampleCodec::encode_integers(std::span<const float> samples, std::byte* stored) const {
  Chunk aligned;
  Chunk unpacked;
  for (std::size_t done = 0; done < samples.size(); done += kChunkSamples) {
    const std::size_t count = std::min(kChunkSamples, samples.size() - done);
    void* target = stored + done * sample_bytes_;
    void* packed = can_pack_at(stored) ? target : aligned.data();
    float_to_int(&samples[done], format_->depth, unpacked.data(), count);
    format_->pack_func(format_, kPackFlags, unpacked.data(), packed, static_cast<gint>(count));
    if (packed != target) {
      std::memcpy(target, packed, count * sample_bytes_);
    }
  }
}

}  // namespace stereodecorr::gst
