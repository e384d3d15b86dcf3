#include "call/playback_queue.h"

namespace stereodecorr::call {

PlaybackQueue::PlaybackQueue(int rate_hz, int channels, int seconds)
    : depth_(std::int64_t{seconds} * rate_hz),
      capacity_(depth_ + rate_hz),
      samples_(channels * capacity_),
      steps_(rate_hz) {}

void PlaybackQueue::append(std::span<float* const> planes, std::size_t frames) {
  for (std::int64_t ring = 0; const float* const plane : planes) {
    std::int64_t at = appended_ % capacity_;
    for (const float sample : std::span(plane, frames)) {
      samples_[ring + at].store(sample, std::memory_order_relaxed);
      at = at + 1 < capacity_ ? at + 1 : 0;
    }
    ring += capacity_;
  }
  appended_ += static_cast<std::int64_t>(frames);
}

void PlaybackQueue::publish(std::optional<double> time) {
  Mark& mark = written_;
  mark.start = mark.end;
  mark.end = appended_;
  mark.resumed = steps_.advance(time, mark.end - mark.start) != 0 ? mark.start : mark.resumed;
  mark.origin = time ? std::optional(*time - static_cast<double>(mark.start)) : time;
  marks_[writers_] = mark;
  writers_ = spare_.exchange(writers_ + kFresh) % kFresh;
}

PlaybackQueue::Mark PlaybackQueue::mark() {
  if (spare_ >= kFresh) {
    readers_ = spare_.exchange(readers_) % kFresh;
  }
  return marks_[readers_];
}

void PlaybackQueue::read(std::int64_t first, int channel, std::span<float> out) const {
  const std::atomic<float>* const ring = &samples_[channel * capacity_];
  std::int64_t at = first % capacity_;
  for (float& sample : out) {
    sample = ring[at].load(std::memory_order_relaxed);
    at = at + 1 < capacity_ ? at + 1 : 0;
  }
}

}  // namespace stereodecorr::call
