// Scoped access to the frames of a GstBuffer, in either layout.

#ifndef STEREODECORR_GST_AUDIO_MAPPED_AUDIO_H_
#define STEREODECORR_GST_AUDIO_MAPPED_AUDIO_H_

#include <gst/audio/audio.h>
#include <stereodecorr.h>

#include <array>
#include <cstddef>
#include <optional>
#include <span>

#include "audio/block_converter.h"
#include "audio/mapped_buffer.h"

namespace stereodecorr::gst {

enum class BufferStatus { kOk, kUnmappable, kMetaMissing, kMetaMismatch };

/// Says on the bus what is wrong with a buffer, as a GST_MESSAGE_ERROR or a GST_MESSAGE_WARNING.
void post_buffer_status(GstElement* element, GstMessageType type, BufferStatus status);

class MappedAudio {
 public:
  /// The buffer is stored as `converter` expects, and is writable if `access` includes writing.
  MappedAudio(GstBuffer* buffer, const BlockConverter& converter, GstMapFlags access);

  BufferStatus status() const { return status_; }

  /// Whole frames, and no more than a GstAudioMeta counts. 0 unless the status is kOk.
  std::size_t frames() const { return frames_; }

  Block block(std::size_t first_frame, std::size_t frames) const {
    return {.data = data_, .first_frame = first_frame, .frames = frames};
  }

 private:
  BufferStatus map_interleaved(GstBuffer* buffer, const BlockConverter& converter,
                               GstMapFlags access);
  BufferStatus map_planar(GstBuffer* buffer, const BlockConverter& converter, GstMapFlags access);

  std::optional<MappedBuffer> mapped_;
  std::array<std::byte*, kMaxChannels> addresses_;
  std::span<std::byte*> data_;
  std::size_t frames_ = 0;
  BufferStatus status_;
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_AUDIO_MAPPED_AUDIO_H_
