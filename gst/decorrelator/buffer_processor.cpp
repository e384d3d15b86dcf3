#include "decorrelator/buffer_processor.h"

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>

namespace stereodecorr::gst {
namespace {

// After this much silence the core holds nothing of earlier audio, with a wide margin.
constexpr GstClockTime kLongestTail = 100 * GST_MSECOND;

void reverse(std::span<float* const> planes, std::size_t frames) {
  for (float* plane : planes) {
    std::reverse(plane, plane + frames);
  }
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

void BufferProcessor::request(Request request) {
  const std::uint64_t channels = std::exchange(request.unknown_channels, 0);
  for (std::size_t plane = 0; plane < order_.channel_of_plane.size(); ++plane) {
    request.unknown_channels |= (channels >> order_.channel_of_plane[plane] & 1U) << plane;
  }
  core_.request(request);
  request_ = request;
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

// In reverse playback buffers arrive last first, and the sink plays each from its end. The core
// gets the frames in that order too, or the signal would jump at every buffer.
BufferStatus BufferProcessor::process(GstBuffer* buffer, Direction direction) {
  const MappedAudio audio(buffer, converter_, GST_MAP_READWRITE);
  const std::size_t frames = audio.frames();
  const bool gap = GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_GAP);
  const std::optional<Request> request = std::exchange(request_, std::nullopt);
  const bool backward = direction == Direction::kBackward;
  for (std::size_t done = 0; done < frames; done += BlockConverter::kMaxFrames) {
    const std::size_t count = std::min(frames - done, BlockConverter::kMaxFrames);
    const Block block = audio.block(backward ? frames - done - count : done, count);

    const auto planes = converter_.load(block);
    if (backward) {
      reverse(planes, count);
    }
    if (request) {  // It holds for the whole buffer, however long that is.
      core_.request(*request);
    }
    core_.process(planes, count);
    started_ = true;
    if (backward) {
      reverse(planes, count);
    }
    converter_.store(block);

    if (gap && !is_silent(planes, count)) {
      GST_BUFFER_FLAG_UNSET(buffer, GST_BUFFER_FLAG_GAP);
    }
  }
  return audio.status();
}

}  // namespace stereodecorr::gst
