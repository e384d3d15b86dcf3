// The microphone's frames as they came, for as long as the core holds them.

#ifndef STEREODECORR_GST_ECHO_CANCEL_ORIGINALS_H_
#define STEREODECORR_GST_ECHO_CANCEL_ORIGINALS_H_

#include <gst/audio/audio.h>

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "audio/block_converter.h"
#include "echo/link/frame_ring.h"

namespace stereodecorr::gst {

/// A queue of up to `held_frames` and one block. Only the constructor allocates.
class Originals {
 public:
  Originals(const GstAudioInfo& info, std::size_t held_frames);

  /// Adds a block, and the planes that it was loaded as.
  void push(const Block& block, std::span<float* const> planes);

  /// Takes the oldest frames. The planes last until the next call.
  std::span<float* const> pop(std::size_t frames);

  /// A float has too few bits for the widest formats. Where `output`, which was stored to the
  /// block, equals the frames of the last pop(), this puts their own bytes there instead.
  void restore(const Block& block, std::span<float* const> output) const;

  void clear() { next_ = ring_.end(); }

 private:
  std::byte* address_in(const Block& block, std::size_t channel, std::size_t frame) const;
  std::size_t slot_of(std::size_t channel, std::int64_t frame) const;

  std::size_t channels_;
  std::size_t sample_bytes_;
  FrameRing ring_;
  std::int64_t next_ = 0;
  Planes popped_;
  std::vector<std::uint64_t> stored_;  // Empty if a float holds a sample exactly.
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_ECHO_CANCEL_ORIGINALS_H_
