#include "echo/cancel/originals.h"

#include <cstring>
#include <limits>

namespace stereodecorr::gst {

Originals::Originals(const GstAudioInfo& info, std::size_t held_frames)
    : channels_(info.channels),
      sample_bytes_(info.finfo->width / 8),
      ring_(channels_, static_cast<std::int64_t>(held_frames + BlockConverter::kMaxFrames)),
      popped_(channels_, BlockConverter::kMaxFrames) {
  const int exact_bits = GST_AUDIO_INFO_IS_FLOAT(&info) ? 32 : std::numeric_limits<float>::digits;
  if (info.finfo->depth > exact_bits) {
    stored_.resize(channels_ * ring_.capacity());
  }
}

void Originals::push(const Block& block, std::span<float* const> planes) {
  for (std::size_t channel = 0; channel < channels_ && !stored_.empty(); ++channel) {
    for (std::size_t i = 0; i < block.frames; ++i) {
      std::memcpy(&stored_[slot_of(channel, ring_.end() + static_cast<std::int64_t>(i))],
                  address_in(block, channel, i), sample_bytes_);
    }
  }
  ring_.append(planes, block.frames);
}

std::span<float* const> Originals::pop(std::size_t frames) {
  ring_.read(next_, popped_.get(), frames);
  next_ += static_cast<std::int64_t>(frames);
  return popped_.get();
}

// Zero is left as it is: it also stands for a double that was not finite.
void Originals::restore(const Block& block, std::span<float* const> output) const {
  const std::int64_t first = next_ - static_cast<std::int64_t>(block.frames);
  for (std::size_t channel = 0; channel < channels_ && !stored_.empty(); ++channel) {
    for (std::size_t i = 0; i < block.frames; ++i) {
      if (output[channel][i] == popped_.get()[channel][i] && output[channel][i] != 0) {
        std::memcpy(address_in(block, channel, i),
                    &stored_[slot_of(channel, first + static_cast<std::int64_t>(i))],
                    sample_bytes_);
      }
    }
  }
}

std::byte* Originals::address_in(const Block& block, std::size_t channel, std::size_t frame) const {
  frame += block.first_frame;
  return block.data.size() > 1 ? block.data[channel] + frame * sample_bytes_
                               : block.data[0] + (frame * channels_ + channel) * sample_bytes_;
}

std::size_t Originals::slot_of(std::size_t channel, std::int64_t frame) const {
  return channel * ring_.capacity() + frame % ring_.capacity();
}

}  // namespace stereodecorr::gst
