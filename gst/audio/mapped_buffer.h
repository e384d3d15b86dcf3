// Scoped access to the bytes of a GstBuffer.

#ifndef STEREODECORR_GST_AUDIO_MAPPED_BUFFER_H_
#define STEREODECORR_GST_AUDIO_MAPPED_BUFFER_H_

#include <gst/gst.h>

#include <array>
#include <cstddef>

namespace stereodecorr::gst {

class MappedBuffer {
 public:
  enum class Memories {
    kMerged,    ///< One range. GStreamer copies a buffer that has several memories.
    kSeparate,  ///< One range for each memory, where it lies.
  };

  /// To write, the buffer must be writable; GStreamer copies a memory that is shared or read-only.
  MappedBuffer(GstBuffer* buffer, Memories memories, GstMapFlags access);
  ~MappedBuffer();
  MappedBuffer(const MappedBuffer&) = delete;
  MappedBuffer& operator=(const MappedBuffer&) = delete;

  bool ok() const { return ok_; }
  std::size_t size() const { return size_; }

  /// The address of these bytes of the buffer, or null unless they all lie in one range.
  std::byte* find(std::size_t offset, std::size_t bytes) const;

 private:
  GstBuffer* buffer_;
  bool ok_ = true;
  bool direct_ = false;
  std::size_t size_ = 0;
  std::size_t range_count_ = 0;
  std::array<GstMapInfo, 16> ranges_;  // As many as a buffer has memories at most.
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_AUDIO_MAPPED_BUFFER_H_
