#include "echo/link/frame_ring.h"

#include <algorithm>

namespace stereodecorr::gst {

// Calls visit(channel, frame, index of its sample, count) for each stretch that lies in one piece.
template <class Visit>
void FrameRing::for_each_run(std::int64_t first, std::int64_t last, const Visit& visit) const {
  for (std::int64_t frame = first; frame < last;) {
    const std::int64_t place = (frame % capacity_ + capacity_) % capacity_;
    const std::int64_t count = std::min(last - frame, capacity_ - place);
    for (std::size_t channel = 0; channel < channels_; ++channel) {
      visit(channel, frame, channel * capacity_ + place, count);
    }
    frame += count;
  }
}

FrameRing::FrameRing(std::size_t channels, std::int64_t capacity)
    : channels_(channels), capacity_(capacity), samples_(channels * capacity) {}

FrameRing FrameRing::enlarged(std::int64_t capacity) const {
  FrameRing larger(channels_, std::max(capacity, capacity_ + capacity_ / 2));
  larger.begin_ = begin_;
  larger.end_ = end_;
  for_each_run(begin_, end_, [&](auto channel, auto frame, auto index, auto count) {
    larger.for_each_run(frame, frame + count, [&](auto other, auto part, auto target, auto size) {
      if (other == channel) {
        std::copy_n(&samples_[index + part - frame], size, &larger.samples_[target]);
      }
    });
  });
  return larger;
}

void FrameRing::seek(std::int64_t frame) {
  if (begin_ == end_ || frame <= begin_ || frame - end_ >= capacity_) {
    begin_ = end_ = frame;
    return;
  }
  for_each_run(end_, frame, [&](auto /*channel*/, auto /*frame*/, auto index, auto count) {
    std::fill_n(&samples_[index], count, 0.0F);
  });
  end_ = frame;
  begin_ = std::max(begin_, end_ - capacity_);
}

void FrameRing::append(std::span<float* const> planes, std::size_t frames) {
  const std::int64_t last = end_ + static_cast<std::int64_t>(frames);
  for_each_run(end_, last, [&](auto channel, auto frame, auto index, auto count) {
    std::copy_n(planes[channel] + (frame - end_), count, &samples_[index]);
  });
  end_ = last;
  begin_ = std::max(begin_, end_ - capacity_);
}

void FrameRing::read(std::int64_t first, std::span<float* const> planes, std::size_t frames) const {
  const std::int64_t last = first + static_cast<std::int64_t>(frames);
  if (first < begin_ || last > end_) {
    for (float* plane : planes.first(channels_)) {
      std::fill_n(plane, frames, 0.0F);
    }
  }
  for_each_run(std::max(first, begin_), std::min(last, end_),
               [&](auto channel, auto frame, auto index, auto count) {
                 std::copy_n(&samples_[index], count, planes[channel] + (frame - first));
               });
}

Planes::Planes(std::size_t channels, std::size_t frames) : samples_(channels * frames) {
  for (std::size_t channel = 0; channel < channels; ++channel) {
    planes_.push_back(&samples_[channel * frames]);
  }
}

std::span<float* const> Planes::fill(std::size_t channels, std::size_t frames, float value) const {
  for (float* plane : get().first(channels)) {
    std::fill_n(plane, frames, value);
  }
  return get().first(channels);
}

}  // namespace stereodecorr::gst
