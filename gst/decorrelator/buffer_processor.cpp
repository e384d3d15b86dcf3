#include "decorrelator/buffer_processor.h"

#include <algorithm>
#include <array>

#include "audio/mapped_buffer.h"

namespace stereodecorr::gst {
namespace {

// After this much silence the core holds nothing of earlier audio, with a wide margin.
constexpr GstClockTime kLongestTail = 100 * GST_MSECOND;

void reverse(std::span<float* const> planes, std::size_t frames) {
  for (float* plane : planes) {
    std::reverse(plane, plane + frames);
  }
}

bool is_silent(std::span<float* const> planes, std::size_t frames) {
  return std::ranges::all_of(planes, [frames](const float* plane) {
    return std::count(plane, plane + frames, 0.0F) == static_cast<std::ptrdiff_t>(frames);
  });
}

bool matches(const GstAudioMeta& meta, const BlockConverter& converter) {
  return meta.info.layout == GST_AUDIO_LAYOUT_NON_INTERLEAVED && meta.offsets != nullptr &&
         static_cast<std::size_t>(meta.info.channels) == converter.channels() &&
         static_cast<std::size_t>(meta.info.finfo->width) == 8 * converter.sample_bytes() &&
         meta.samples <= G_MAXSIZE / converter.sample_bytes();
}

}  // namespace

BufferProcessor::BufferProcessor(const GstAudioInfo& info)
    : order_(info),
      core_(order_.format, settings_, seed_),
      converter_(info, order_.channel_of_plane) {}

bool BufferProcessor::continue_as(const GstAudioInfo& info) {
  ChannelOrder order(info);
  if (order.format.rate_hz != order_.format.rate_hz ||
      order.format.channels != order_.format.channels ||
      order.format.lfe_channels != order_.format.lfe_channels) {
    return false;
  }
  converter_ = BlockConverter(info, order.channel_of_plane);
  order_ = std::move(order);
  return true;
}

BufferStatus BufferProcessor::process(GstBuffer* buffer, Direction direction) {
  return converter_.planar() ? process_planar(buffer, direction)
                             : process_interleaved(buffer, direction);
}

void BufferProcessor::skip(GstClockTime duration) {
  std::size_t remaining = gst_util_uint64_scale_int_round(std::min(duration, kLongestTail),
                                                          order_.format.rate_hz, GST_SECOND);
  while (remaining > 0) {
    const std::size_t frames = std::min(remaining, BlockConverter::kMaxFrames);
    core_.process(converter_.load_silence(frames), frames);
    remaining -= frames;
  }
}

BufferStatus BufferProcessor::process_interleaved(GstBuffer* buffer, Direction direction) {
  const MappedBuffer mapped(buffer, MappedBuffer::Memories::kMerged);
  if (!mapped.ok()) {
    return BufferStatus::kUnmappable;
  }
  const std::array data = {mapped.find(0, mapped.size())};
  const std::size_t frames = mapped.size() / (converter_.channels() * converter_.sample_bytes());
  process_frames(buffer, data, frames, direction);
  return BufferStatus::kOk;
}

// gst_audio_buffer_map() is no help here: it loses writes when a plane spans two memories.
BufferStatus BufferProcessor::process_planar(GstBuffer* buffer, Direction direction) {
  const GstAudioMeta* meta = gst_buffer_get_audio_meta(buffer);
  if (meta == nullptr) {
    return gst_buffer_get_size(buffer) == 0 ? BufferStatus::kOk : BufferStatus::kMetaMissing;
  }
  if (meta->samples == 0) {
    return BufferStatus::kOk;
  }
  if (!matches(*meta, converter_)) {
    return BufferStatus::kMetaMismatch;
  }

  std::array<std::byte*, kMaxChannels> addresses;
  const std::span data = std::span(addresses).first(converter_.channels());
  const std::size_t plane_bytes = meta->samples * converter_.sample_bytes();
  // Merging copies the buffer, so it is left for when a plane spans memories.
  for (const auto memories : {MappedBuffer::Memories::kSeparate, MappedBuffer::Memories::kMerged}) {
    const MappedBuffer mapped(buffer, memories);
    if (!mapped.ok()) {
      return BufferStatus::kUnmappable;
    }
    std::transform(meta->offsets, meta->offsets + data.size(), data.begin(),
                   [&](gsize offset) { return mapped.find(offset, plane_bytes); });
    if (std::ranges::find(data, nullptr) == data.end()) {
      process_frames(buffer, data, meta->samples, direction);
      return BufferStatus::kOk;
    }
  }
  return BufferStatus::kMetaMismatch;
}

// In reverse playback buffers arrive last first, and the sink plays each from its end. The core
// gets the frames in that order too, or the signal would jump at every buffer.
void BufferProcessor::process_frames(GstBuffer* buffer, std::span<std::byte* const> data,
                                     std::size_t frames, Direction direction) {
  const bool gap = GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_GAP);
  const bool backward = direction == Direction::kBackward;
  for (std::size_t done = 0; done < frames; done += BlockConverter::kMaxFrames) {
    const std::size_t count = std::min(frames - done, BlockConverter::kMaxFrames);
    const Block block{
        .data = data, .first_frame = backward ? frames - done - count : done, .frames = count};

    const auto planes = gap ? converter_.load_silence(count) : converter_.load(block);
    if (backward) {
      reverse(planes, count);
    }
    core_.process(planes, count);
    if (backward) {
      reverse(planes, count);
    }
    converter_.store(block);

    if (gap && !is_silent(planes, count)) {
      GST_BUFFER_FLAG_UNSET(buffer, GST_BUFFER_FLAG_GAP);
    }
  }
}

}  // namespace stereodecorr::gst
