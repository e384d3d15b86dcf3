#include "call/playback_ring.h"

#include <algorithm>
#include <cstdlib>

namespace stereodecorr::call {

constexpr auto kRelaxed = std::memory_order_relaxed;

PlaybackRing::PlaybackRing(int channels, std::int64_t capacity)
    : channels_(channels), capacity_(capacity), samples_(channels * capacity) {}

std::int64_t PlaybackRing::index_of(int channel, std::int64_t frame) const {
  return channel * capacity_ + (frame % capacity_ + capacity_) % capacity_;
}

// Calls use(number from `first`, index of its sample).
void PlaybackRing::for_each_sample(int channel, std::int64_t first, std::int64_t count,
                                   const auto& use) const {
  for (std::int64_t done = 0; done < count;) {
    const std::int64_t index = index_of(channel, first + done);
    const std::int64_t run = std::min(count - done, (channel + 1) * capacity_ - index);
    for (std::int64_t n = 0; n < run; ++n) {
      use(done + n, index + n);
    }
    done += run;
  }
}

void PlaybackRing::fill_with_silence(std::int64_t first, std::int64_t last) {
  for (int c = 0; c < channels_; ++c) {
    for_each_sample(c, first, last - first,
                    [&](auto /*n*/, auto index) { samples_[index].store(0, kRelaxed); });
  }
}

void PlaybackRing::drop_until(std::int64_t frame) {
  if (const std::int64_t last = std::min(frame, extent_.end); last > extent_.begin) {
    if (extent_.dropped_end != extent_.begin) {
      extent_.dropped_begin = extent_.begin;
    }
    extent_.dropped_end = last;
  }
  extent_.begin = std::max(extent_.begin, frame);
}

void PlaybackRing::seek(std::int64_t frame, std::int64_t needed) {
  if (frame <= extent_.begin) {
    extent_.begin = frame;
    extent_.dropped_end = std::min(extent_.dropped_end, frame);
  } else if (frame > extent_.end) {
    const bool empty = extent_.begin == extent_.end;
    drop_until(empty || extent_.end < needed || frame - extent_.end >= capacity_
                   ? frame
                   : frame - capacity_);
    fill_with_silence(std::max(extent_.begin, extent_.end), frame);
  }
  extent_.end = frame;
}

void PlaybackRing::append(std::span<float* const> planes, std::size_t frames) {
  const auto count = static_cast<std::int64_t>(frames);
  for (int c = 0; c < channels_; ++c) {
    for_each_sample(c, extent_.end, count,
                    [&](auto n, auto index) { samples_[index].store(planes[c][n], kRelaxed); });
  }
  extent_.end += count;
  drop_until(extent_.end - capacity_);
}

void PlaybackRing::move(std::int64_t first, std::int64_t distance) {
  first = std::max({first, extent_.begin, extent_.end - capacity_ + std::abs(distance)});
  const std::int64_t count = extent_.end - first;
  if (count <= 0) {
    return;
  }
  for (int c = 0; c < channels_; ++c) {
    for (std::int64_t n = 0; n < count; ++n) {
      const std::int64_t frame = first + (distance < 0 ? n : count - 1 - n);
      samples_[index_of(c, frame + distance)].store(samples_[index_of(c, frame)].load(kRelaxed),
                                                    kRelaxed);
    }
  }
  fill_with_silence(first, first + distance);
  extent_.begin = std::min(extent_.begin, first + distance);
  extent_.end += distance;
  drop_until(extent_.end - capacity_);
}

void PlaybackRing::read(const Extent& extent, std::int64_t first, int channel,
                        std::span<float> out) const {
  const std::int64_t silent = std::clamp<std::int64_t>(extent.begin - first, 0, std::ssize(out));
  std::fill_n(out.begin(), silent, 0.0F);
  for_each_sample(channel, first + silent, std::ssize(out) - silent,
                  [&](auto n, auto index) { out[silent + n] = samples_[index].load(kRelaxed); });
}

}  // namespace stereodecorr::call
