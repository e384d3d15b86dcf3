#include "audio/mapped_audio.h"

#include <algorithm>

namespace stereodecorr::gst {
namespace {

bool matches(const GstAudioMeta& meta, const BlockConverter& converter) {
  return meta.info.layout == GST_AUDIO_LAYOUT_NON_INTERLEAVED && meta.offsets != nullptr &&
         static_cast<std::size_t>(meta.info.channels) == converter.channels() &&
         static_cast<std::size_t>(meta.info.finfo->width) == 8 * converter.sample_bytes() &&
         meta.samples <= G_MAXSIZE / converter.sample_bytes();
}

}  // namespace

void post_buffer_status(GstElement* element, GstMessageType type, BufferStatus status) {
  const auto post = [&](GQuark domain, int code, const char* text, const char* advice) {
    gst_element_message_full(element, type, domain, code, g_strdup(text), g_strdup(advice),
                             __FILE__, "post_buffer_status", __LINE__);
  };
  if (status == BufferStatus::kUnmappable) {
    post(GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_WRITE, "Cannot map the audio buffer.", nullptr);
  } else if (status == BufferStatus::kMetaMissing) {
    post(GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT,
         "A non-interleaved (planar) buffer has no GstAudioMeta.",
         "Its producer must add the meta with gst_buffer_add_audio_meta().");
  } else {
    post(GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT,
         "The GstAudioMeta of a non-interleaved (planar) buffer does not fit the caps or the data.",
         "Its layout, channels and sample width must match, and its planes lie in the buffer.");
  }
}

MappedAudio::MappedAudio(GstBuffer* buffer, const BlockConverter& converter, GstMapFlags access)
    : data_(addresses_.data(), converter.planar() ? converter.channels() : 1),
      status_(converter.planar() ? map_planar(buffer, converter, access)
                                 : map_interleaved(buffer, converter, access)) {}

BufferStatus MappedAudio::map_interleaved(GstBuffer* buffer, const BlockConverter& converter,
                                          GstMapFlags access) {
  const MappedBuffer& mapped = mapped_.emplace(buffer, MappedBuffer::Memories::kMerged, access);
  if (!mapped.ok()) {
    return BufferStatus::kUnmappable;
  }
  data_[0] = mapped.find(0, mapped.size());
  frames_ = mapped.size() / (converter.channels() * converter.sample_bytes());
  if (const GstAudioMeta* meta = gst_buffer_get_audio_meta(buffer)) {
    frames_ = std::min(frames_, meta->samples);
  }
  return BufferStatus::kOk;
}

// gst_audio_buffer_map() is no help here: it loses writes when a plane spans two memories.
BufferStatus MappedAudio::map_planar(GstBuffer* buffer, const BlockConverter& converter,
                                     GstMapFlags access) {
  const GstAudioMeta* meta = gst_buffer_get_audio_meta(buffer);
  if (meta == nullptr) {
    return gst_buffer_get_size(buffer) == 0 ? BufferStatus::kOk : BufferStatus::kMetaMissing;
  }
  if (meta->samples == 0) {
    return BufferStatus::kOk;
  }
  if (!matches(*meta, converter)) {
    return BufferStatus::kMetaMismatch;
  }

  const std::size_t plane_bytes = meta->samples * converter.sample_bytes();
  // Merging copies the buffer, so it is left for when a plane spans memories.
  for (const auto memories : {MappedBuffer::Memories::kSeparate, MappedBuffer::Memories::kMerged}) {
    const MappedBuffer& mapped = mapped_.emplace(buffer, memories, access);
    if (!mapped.ok()) {
      return BufferStatus::kUnmappable;
    }
    std::transform(meta->offsets, meta->offsets + data_.size(), data_.begin(),
                   [&](gsize offset) { return mapped.find(offset, plane_bytes); });
    if (std::ranges::find(data_, nullptr) == data_.end()) {
      frames_ = meta->samples;
      return BufferStatus::kOk;
    }
  }
  return BufferStatus::kMetaMismatch;
}

}  // namespace stereodecorr::gst
