#include "audio/conversion_kernels.h"

#include <algorithm>
#include <cstring>

// Highway compiles this file again for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "audio/conversion_kernels.cpp"
#include <hwy/foreach_target.h>  // Must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace stereodecorr::gst::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// Calls step(tag, index) for vectors that cover 0 to count. The last one may overlap its
// neighbour, which is harmless since no step reads what another writes.
template <class Step>
HWY_INLINE void for_each_vector(std::size_t count, const Step& step) {
  const hn::ScalableTag<float> full;
  const std::size_t lanes = hn::Lanes(full);
  if (count < lanes) {
    for (std::size_t i = 0; i < count; ++i) {
      step(hn::CappedTag<float, 1>(), i);
    }
    return;
  }
  for (std::size_t i = 0; i + lanes < count; i += lanes) {
    step(full, i);
  }
  step(full, count - lanes);
}

template <class D, class V>
HWY_INLINE auto from_left_justified(D d, V integers) {
  return hn::Mul(hn::ConvertTo(d, integers), hn::Set(d, 0x1p-31F));
}

template <class D, class V>
HWY_INLINE auto quantise(D d, V samples, float full_scale) {
  const auto scaled = hn::Mul(samples, hn::Set(d, full_scale));
  return hn::NearestInt(hn::Clamp(scaled, hn::Set(d, -full_scale), hn::Set(d, full_scale - 1)));
}

void split_s16(const StereoS16* in, float* left, float* right, std::size_t frames) {
  for_each_vector(frames, [=](auto d, std::size_t i) HWY_ATTR {
    const hn::RebindToSigned<decltype(d)> di;
    const auto both = hn::LoadU(di, in + i);
    hn::StoreU(from_left_justified(d, hn::ShiftLeft<16>(both)), d, left + i);
    hn::StoreU(from_left_justified(d, hn::AndNot(hn::Set(di, 0xFFFF), both)), d, right + i);
  });
}

void join_s16(const float* left, const float* right, StereoS16* out, std::size_t frames) {
  for_each_vector(frames, [=](auto d, std::size_t i) HWY_ATTR {
    const hn::RebindToSigned<decltype(d)> di;
    const auto low = hn::And(quantise(d, hn::LoadU(d, left + i), 0x1p15F), hn::Set(di, 0xFFFF));
    const auto high = hn::ShiftLeft<16>(quantise(d, hn::LoadU(d, right + i), 0x1p15F));
    hn::StoreU(hn::Or(low, high), di, out + i);
  });
}

void split_f32(const float* in, float* left, float* right, std::size_t frames) {
  for_each_vector(frames, [=](auto d, std::size_t i) HWY_ATTR {
    auto even = hn::Zero(d);
    auto odd = hn::Zero(d);
    hn::LoadInterleaved2(d, in + 2 * i, even, odd);
    hn::StoreU(even, d, left + i);
    hn::StoreU(odd, d, right + i);
  });
}

void join_f32(const float* left, const float* right, float* out, std::size_t frames) {
  for_each_vector(frames, [=](auto d, std::size_t i) HWY_ATTR {
    hn::StoreInterleaved2(hn::LoadU(d, left + i), hn::LoadU(d, right + i), d, out + 2 * i);
  });
}

// Tiles of four frames by a vector of channels are transposed in registers. As in for_each_vector,
// the last of each row or column may overlap. Calls step(tag, frame, channel) for each tile.
constexpr std::size_t kTile = 4;

template <class Step>
HWY_INLINE void for_each_tile(std::size_t frames, std::size_t channels, const Step& step) {
  const auto cover = [&](auto d) HWY_ATTR {
    // A cache line of each plane at a time.
    for (std::size_t line = 0; line < frames; line += 4 * kTile) {
      for (std::size_t c = 0; c < channels; c += hn::Lanes(d)) {
        for (std::size_t i = line; i < std::min(line + 4 * kTile, frames); i += kTile) {
          step(d, std::min(i, frames - kTile), std::min(c, channels - hn::Lanes(d)));
        }
      }
    }
  };
  channels >= kTile ? cover(hn::CappedTag<float, kTile>()) : cover(hn::CappedTag<float, 1>());
}

void split_many(const float* in, std::span<float* const> planes, std::size_t frames) {
  const std::size_t channels = planes.size();
  if (frames < kTile) {
    for (std::size_t i = 0; i < frames * channels; ++i) {
      planes[i % channels][i / channels] = in[i];
    }
    return;
  }
  for_each_tile(frames, channels, [=](auto d, std::size_t i, std::size_t c) HWY_ATTR {
    const float* row = in + i * channels + c;
    float tile[kTile * kTile];
    hn::StoreInterleaved4(hn::LoadU(d, row), hn::LoadU(d, row + channels),
                          hn::LoadU(d, row + 2 * channels), hn::LoadU(d, row + 3 * channels), d,
                          tile);
    for (std::size_t k = 0; k < hn::Lanes(d); ++k) {
      std::memcpy(planes[c + k] + i, tile + k * kTile, kTile * sizeof(float));
    }
  });
}

void join_many(std::span<float* const> planes, float* out, std::size_t frames) {
  const std::size_t channels = planes.size();
  if (frames < kTile) {
    for (std::size_t i = 0; i < frames * channels; ++i) {
      out[i] = planes[i % channels][i / channels];
    }
    return;
  }
  for_each_tile(frames, channels, [=](auto d, std::size_t i, std::size_t c) HWY_ATTR {
    float tile[kTile * kTile];
    for (std::size_t k = 0; k < hn::Lanes(d); ++k) {
      std::memcpy(tile + k * kTile, planes[c + k] + i, kTile * sizeof(float));
    }
    auto first = hn::Zero(d);
    auto second = hn::Zero(d);
    auto third = hn::Zero(d);
    auto fourth = hn::Zero(d);
    hn::LoadInterleaved4(d, tile, first, second, third, fourth);
    float* row = out + i * channels + c;
    hn::StoreU(first, d, row);
    hn::StoreU(second, d, row + channels);
    hn::StoreU(third, d, row + 2 * channels);
    hn::StoreU(fourth, d, row + 3 * channels);
  });
}

void from_int(const std::int32_t* in, float* out, std::size_t samples) {
  for_each_vector(samples, [=](auto d, std::size_t i) HWY_ATTR {
    const hn::RebindToSigned<decltype(d)> di;
    hn::StoreU(from_left_justified(d, hn::LoadU(di, in + i)), d, out + i);
  });
}

void to_int(const float* in, int depth_bits, std::int32_t* out, std::size_t samples) {
  const auto full_scale = static_cast<float>(std::uint32_t{1} << (depth_bits - 1));
  const std::int32_t largest = INT32_MAX >> (32 - depth_bits);
  for_each_vector(samples, [=](auto d, std::size_t i) HWY_ATTR {
    const hn::RebindToSigned<decltype(d)> di;
    const auto floats = hn::LoadU(d, in + i);
    // At 32 bits no float holds the largest integer, so full scale is replaced as an integer.
    const auto too_high = hn::Ge(floats, hn::Set(d, 1.0F));
    const auto integers =
        hn::IfThenElse(hn::RebindMask(di, too_high), hn::Set(di, largest),
                       quantise(d, hn::IfThenZeroElse(too_high, floats), full_scale));
    hn::StoreU(hn::ShiftLeftSame(integers, 32 - depth_bits), di, out + i);
  });
}

}  // namespace
}  // namespace stereodecorr::gst::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace stereodecorr::gst {

HWY_EXPORT(split_s16);
HWY_EXPORT(join_s16);
HWY_EXPORT(split_f32);
HWY_EXPORT(join_f32);
HWY_EXPORT(split_many);
HWY_EXPORT(join_many);
HWY_EXPORT(from_int);
HWY_EXPORT(to_int);

void split_stereo(const StereoS16* in, float* left, float* right, std::size_t frames) {
  HWY_DYNAMIC_DISPATCH(split_s16)(in, left, right, frames);
}

void split_stereo(const float* in, float* left, float* right, std::size_t frames) {
  HWY_DYNAMIC_DISPATCH(split_f32)(in, left, right, frames);
}

void join_stereo(const float* left, const float* right, StereoS16* out, std::size_t frames) {
  HWY_DYNAMIC_DISPATCH(join_s16)(left, right, out, frames);
}

void join_stereo(const float* left, const float* right, float* out, std::size_t frames) {
  HWY_DYNAMIC_DISPATCH(join_f32)(left, right, out, frames);
}

void split_channels(const float* in, std::span<float* const> planes, std::size_t frames) {
  HWY_DYNAMIC_DISPATCH(split_many)(in, planes, frames);
}

void join_channels(std::span<float* const> planes, float* out, std::size_t frames) {
  HWY_DYNAMIC_DISPATCH(join_many)(planes, out, frames);
}

void int_to_float(const std::int32_t* in, float* out, std::size_t samples) {
  HWY_DYNAMIC_DISPATCH(from_int)(in, out, samples);
}

void float_to_int(const float* in, int depth_bits, std::int32_t* out, std::size_t samples) {
  HWY_DYNAMIC_DISPATCH(to_int)(in, depth_bits, out, samples);
}

}  // namespace stereodecorr::gst
#endif  // HWY_ONCE
