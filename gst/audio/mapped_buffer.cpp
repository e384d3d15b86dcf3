#include "audio/mapped_buffer.h"

#include <span>

namespace stereodecorr::gst {

MappedBuffer::MappedBuffer(GstBuffer* buffer, Memories memories, GstMapFlags access)
    : buffer_(buffer) {
  // The usual buffer has one memory of its own. Mapping that directly spares a reference to it,
  // which is a noticeable part of a 1 ms buffer's time.
  const guint memory_count = gst_buffer_n_memory(buffer);
  if (memory_count == 1 &&
      gst_memory_map(gst_buffer_peek_memory(buffer, 0), ranges_.data(), access)) {
    direct_ = true;
    size_ = ranges_[0].size;
    range_count_ = 1;
    return;
  }
  const guint count = memories == Memories::kSeparate ? memory_count : 1;
  const bool merge = count == 1 || count > ranges_.size();
  for (guint index = 0; index < (merge ? 1 : count); ++index) {
    if (!gst_buffer_map_range(buffer, index, merge ? -1 : 1, &ranges_[index], access)) {
      ok_ = false;
      return;
    }
    size_ += ranges_[index].size;
    ++range_count_;
  }
}

MappedBuffer::~MappedBuffer() {
  for (GstMapInfo& range : std::span(ranges_).first(range_count_)) {
    direct_ ? gst_memory_unmap(range.memory, &range) : gst_buffer_unmap(buffer_, &range);
  }
}

std::byte* MappedBuffer::find(std::size_t offset, std::size_t bytes) const {
  for (const GstMapInfo& range : std::span(ranges_).first(range_count_)) {
    if (offset < range.size) {
      return bytes <= range.size - offset ? reinterpret_cast<std::byte*>(range.data) + offset
                                          : nullptr;
    }
    offset -= range.size;
  }
  return nullptr;
}

}  // namespace stereodecorr::gst
