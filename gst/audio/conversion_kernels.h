// Vector conversions between stored samples and floats whose full scale is 1. Each call takes the
// best instruction set of the CPU; all give the same bits. Input and output must not overlap.

#ifndef STEREODECORR_GST_AUDIO_CONVERSION_KERNELS_H_
#define STEREODECORR_GST_AUDIO_CONVERSION_KERNELS_H_

#include <cstddef>
#include <cstdint>
#include <span>

namespace stereodecorr::gst {

/// One frame of 16-bit stereo as a little-endian CPU loads it: the left sample is the low half.
using StereoS16 = std::int32_t;

void split_stereo(const StereoS16* in, float* left, float* right, std::size_t frames);
void split_stereo(const float* in, float* left, float* right, std::size_t frames);

/// Integers are rounded to the nearest, ties to even, and saturate.
void join_stereo(const float* left, const float* right, StereoS16* out, std::size_t frames);
void join_stereo(const float* left, const float* right, float* out, std::size_t frames);

/// Any number of channels, with a plane for each.
void split_channels(const float* in, std::span<float* const> planes, std::size_t frames);
void join_channels(std::span<float* const> planes, float* out, std::size_t frames);

/// From left-justified integers.
void int_to_float(const std::int32_t* in, float* out, std::size_t samples);

/// To left-justified integers of `depth_bits` (up to 32), rounded and saturated at that depth.
void float_to_int(const float* in, int depth_bits, std::int32_t* out, std::size_t samples);

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_AUDIO_CONVERSION_KERNELS_H_
