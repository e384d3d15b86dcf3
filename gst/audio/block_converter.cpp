#include "audio/block_converter.h"

#include <algorithm>
#include <bit>
#include <new>
#include <numeric>
#include <utility>

#include "audio/conversion_kernels.h"
#include "dsp/silence.h"

namespace stereodecorr::gst {
namespace {

// One cache line of padding keeps the planes from competing for the same cache sets.
constexpr std::size_t kPlaneStride = BlockConverter::kMaxFrames + 16;

std::vector<int> in_order(int channels) {
  std::vector<int> order(channels);
  std::iota(order.begin(), order.end(), 0);
  return order;
}

}  // namespace

bool is_silent(std::span<float* const> planes, std::size_t frames) {
  return std::ranges::all_of(planes, [frames](const float* plane) {
    return stereodecorr::is_silent(plane, static_cast<int>(frames));
  });
}

BlockConverter::BlockConverter(const GstAudioInfo& info)
    : BlockConverter(info, in_order(info.channels)) {}

BlockConverter::BlockConverter(const GstAudioInfo& info, std::vector<int> channel_of_plane)
    : codec_(*info.finfo),
      planar_(info.layout == GST_AUDIO_LAYOUT_NON_INTERLEAVED),
      native_float_(info.finfo->format == GST_AUDIO_FORMAT_F32),
      channel_of_plane_(std::move(channel_of_plane)),
      plain_stereo_(channel_of_plane_ == std::vector{0, 1}),
      aligned_path_(planar_ ? Path::kPlanar : Path::kInterleaved),
      planes_(channel_of_plane_.size()),
      scratch_of_channel_(channels()),
      plane_scratch_(hwy::AllocateAligned<float>(channels() * kPlaneStride)),
      interleaved_scratch_(planar_ ? 0 : channels() * kMaxFrames) {
  if (!plane_scratch_) {
    throw std::bad_alloc();
  }
  if (plain_stereo_ && !planar_) {
    if (native_float_) {
      aligned_path_ = Path::kStereoF32;
    } else if (info.finfo->format == GST_AUDIO_FORMAT_S16 &&
               std::endian::native == std::endian::little) {
      aligned_path_ = Path::kStereoS16;
    }
  }
  use_scratch_planes();
  for (std::size_t plane = 0; plane < channels(); ++plane) {
    scratch_of_channel_[channel_of_plane_[plane]] = scratch_plane(plane);
  }
}

std::span<float* const> BlockConverter::load(const Block& block) {
  const std::byte* stored = address_in(block, 0);
  switch (path_for(block)) {
    case Path::kStereoS16:
      split_stereo(reinterpret_cast<const StereoS16*>(stored), planes_[0], planes_[1],
                   block.frames);
      break;
    case Path::kStereoF32:
      split_stereo(reinterpret_cast<const float*>(stored), planes_[0], planes_[1], block.frames);
      break;
    case Path::kInterleaved:
      codec_.decode(stored, std::span(interleaved_scratch_).first(block.frames * channels()));
      deinterleave(interleaved_scratch_.data(), block.frames);
      break;
    case Path::kPlanar:
      load_planar(block);
      break;
  }
  return planes_;
}

std::span<float* const> BlockConverter::load_silence(std::size_t frames) {
  use_scratch_planes();
  for (float* plane : planes_) {
    std::fill_n(plane, frames, 0.0F);
  }
  return planes_;
}

void BlockConverter::store(const Block& block) {
  std::byte* stored = address_in(block, 0);
  switch (path_for(block)) {
    case Path::kStereoS16:
      join_stereo(planes_[0], planes_[1], reinterpret_cast<StereoS16*>(stored), block.frames);
      break;
    case Path::kStereoF32:
      join_stereo(planes_[0], planes_[1], reinterpret_cast<float*>(stored), block.frames);
      break;
    case Path::kInterleaved:
      interleave(interleaved_scratch_.data(), block.frames);
      codec_.encode(std::span(interleaved_scratch_).first(block.frames * channels()), stored);
      break;
    case Path::kPlanar:
      store_planar(block);
      break;
  }
}

// Both direct paths read 32-bit words.
BlockConverter::Path BlockConverter::path_for(const Block& block) const {
  return planar_ || is_aligned(block.data[0], sizeof(float)) ? aligned_path_ : Path::kInterleaved;
}

std::byte* BlockConverter::address_in(const Block& block, std::size_t plane) const {
  return planar_ ? block.data[channel_of_plane_[plane]] + block.first_frame * sample_bytes()
                 : block.data[0] + block.first_frame * channels() * sample_bytes();
}

float* BlockConverter::scratch_plane(std::size_t plane) const {
  return plane_scratch_.get() + plane * kPlaneStride;
}

void BlockConverter::use_scratch_planes() {
  for (std::size_t plane = 0; plane < channels(); ++plane) {
    planes_[plane] = scratch_plane(plane);
  }
}

void BlockConverter::load_planar(const Block& block) {
  for (std::size_t plane = 0; plane < channels(); ++plane) {
    std::byte* stored = address_in(block, plane);
    if (native_float_ && is_aligned(stored, alignof(float))) {
      planes_[plane] = reinterpret_cast<float*>(stored);
    } else {
      planes_[plane] = scratch_plane(plane);
      codec_.decode(stored, {planes_[plane], block.frames});
    }
  }
}

void BlockConverter::store_planar(const Block& block) {
  for (std::size_t plane = 0; plane < channels(); ++plane) {
    if (planes_[plane] == scratch_plane(plane)) {
      codec_.encode({planes_[plane], block.frames}, address_in(block, plane));
    }
  }
}

void BlockConverter::deinterleave(const float* samples, std::size_t frames) {
  if (plain_stereo_) {
    split_stereo(samples, planes_[0], planes_[1], frames);
  } else {
    split_channels(samples, scratch_of_channel_, frames);
  }
}

void BlockConverter::interleave(float* samples, std::size_t frames) const {
  if (plain_stereo_) {
    join_stereo(planes_[0], planes_[1], samples, frames);
  } else {
    join_channels(scratch_of_channel_, samples, frames);
  }
}

}  // namespace stereodecorr::gst
