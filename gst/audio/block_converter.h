// Presents a block of a buffer's frames as float planes, and stores them again.

#ifndef STEREODECORR_GST_AUDIO_BLOCK_CONVERTER_H_
#define STEREODECORR_GST_AUDIO_BLOCK_CONVERTER_H_

#include <gst/audio/audio.h>
#include <hwy/aligned_allocator.h>

#include <cstddef>
#include <span>
#include <vector>

#include "audio/sample_codec.h"

namespace stereodecorr::gst {

/// Some frames of a mapped buffer.
struct Block {
  /// Where the buffer's audio starts: one address if interleaved, else one for each channel.
  std::span<std::byte* const> data;
  std::size_t first_frame = 0;
  std::size_t frames = 0;  ///< 1 to BlockConverter::kMaxFrames.
};

bool is_silent(std::span<float* const> planes, std::size_t frames);

/// Only the constructor allocates, and its memory depends on the number of channels alone.
class BlockConverter {
 public:
  /// Holds 10 ms at 48 kHz in one piece, and stereo stays within the first-level cache.
  static constexpr std::size_t kMaxFrames = 512;

  /// Plane i will hold channel `channel_of_plane[i]`.
  BlockConverter(const GstAudioInfo& info, std::vector<int> channel_of_plane);

  /// Each plane will hold the channel of its own number.
  explicit BlockConverter(const GstAudioInfo& info);

  bool planar() const { return planar_; }
  std::size_t channels() const { return planes_.size(); }
  std::size_t sample_bytes() const { return codec_.sample_bytes(); }

  /// The block as planes: the buffer's own if they are aligned floats, else scratch.
  std::span<float* const> load(const Block& block);

  /// Planes of silence in scratch, in place of load().
  std::span<float* const> load_silence(std::size_t frames);

  /// Writes the planes of the last load to the block.
  void store(const Block& block);

 private:
  enum class Path { kStereoS16, kStereoF32, kInterleaved, kPlanar };

  Path path_for(const Block& block) const;
  std::byte* address_in(const Block& block, std::size_t plane) const;
  float* scratch_plane(std::size_t plane) const;
  void use_scratch_planes();
  void load_planar(const Block& block);
  void store_planar(const Block& block);
  void deinterleave(const float* samples, std::size_t frames);
  void interleave(float* samples, std::size_t frames) const;

  SampleCodec codec_;
  bool planar_;
  bool native_float_;
  std::vector<int> channel_of_plane_;
  bool plain_stereo_;  // Two channels, in the planes' order.
  Path aligned_path_;
  std::vector<float*> planes_;
  std::vector<float*> scratch_of_channel_;
  hwy::AlignedFreeUniquePtr<float[]> plane_scratch_;
  std::vector<float> interleaved_scratch_;
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_AUDIO_BLOCK_CONVERTER_H_
