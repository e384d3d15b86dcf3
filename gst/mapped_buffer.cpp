#include "mapped_buffer.h"

#include <span>

namespace stereodecorr::gst {

MappedBuffer::MappedBuffer(GstBuffer* buffer, Memories memories) : buffer_(buffer) {
  const guint count = memories == Memories::kSeparate ? gst_buffer_n_memory(buffer) : 1;
  const bool merge = count == 1 || count > ranges_.size();
  for (guint index = 0; index < (merge ? 1 : count); ++index) {
    if (!gst_buffer_map_range(buffer, index, merge ? -1 : 1, &ranges_[index], GST_MAP_READWRITE)) {
      ok_ = false;
      return;
    }
    size_ += ranges_[index].size;
    ++range_count_;
  }
}

MappedBuffer::~MappedBuffer() {
  for (GstMapInfo& range : std::span(ranges_).first(range_count_)) {
    gst_buffer_unmap(buffer_, &range);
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
