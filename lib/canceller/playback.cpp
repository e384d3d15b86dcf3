#include "canceller/playback.h"

#include <array>

#include "canceller/kernels/vectors.h"
#include "dsp/silence.h"
#include "dsp/windows.h"

namespace stereodecorr::echo {

namespace {

constexpr int kTapsBefore = kInterpolationTaps / 2 - 1;
// The most that a frame's span exceeds its length: the taps, and the drift.
constexpr int kSpanExcess = kInterpolationTaps + 8;
// Keeps the error under -60 dB up to 85% of half the rate.
constexpr double kKaiserBeta = 6.5;

}  // namespace

Playback::Playback(const Blocks& blocks, int loudspeakers, int capacity)
    : size_(blocks.size),
      capacity_(capacity),
      rings_(loudspeakers, std::vector<float>(capacity)),
      taps_(kPhases + 1, kInterpolationTaps),
      span_(size_ + kSpanExcess) {
  for (int phase = 0; phase <= kPhases; ++phase) {
    for (int j = 0; j < kInterpolationTaps; ++j) {
      const double offset = j - kTapsBefore - static_cast<double>(phase) / kPhases;
      const double angle = std::numbers::pi * offset;
      taps_[phase][j] =
          static_cast<float>((offset == 0 ? 1 : std::sin(angle) / angle) *
                             kaiser_window(2 * offset / kInterpolationTaps, kKaiserBeta));
    }
  }
}

void Playback::reset() {
  begin_ = end_ = origin_ = 0;
  horizon_ = INT64_MAX;
}

void Playback::seek(std::int64_t position) {
  position = std::clamp(position, -kFarthest, kFarthest);
  if (position <= begin_ || position - end_ >= capacity_) {
    begin_ = end_ = position;
  }
  while (end_ < position) {
    const int at = wrapped(end_, capacity_);
    const std::int64_t count = std::min<std::int64_t>(position - end_, capacity_ - at);
    for (std::vector<float>& ring : rings_) {
      std::fill_n(&ring[at], count, 0.0F);
    }
    end_ += count;
  }
  end_ = position;
  begin_ = std::max(begin_, end_ - capacity_);
}

STEREODECORR_WIDE void Playback::append(std::span<const float* const> planes, std::size_t first,
                                        std::size_t frames) {
  while (frames > 0) {
    const int at = wrapped(end_, capacity_);
    const auto count = static_cast<int>(std::min<std::size_t>(frames, capacity_ - at));
    for (std::size_t c = 0; c < rings_.size(); ++c) {
      const float* const in = planes[c] + first;
      float* const out = &rings_[c][at];
#pragma omp simd
      for (int i = 0; i < count; ++i) {
        out[i] = is_sound(in[i]) ? analysable(in[i]) : 0;
      }
    }
    end_ += count;
    begin_ = std::max(begin_, end_ - capacity_);
    first += count;
    frames -= count;
  }
}

void Playback::copy(int loudspeaker, std::int64_t first, int count, float* out) const {
  const std::int64_t last = first + count;
  std::int64_t from = std::clamp(begin_ - origin_, first, last);
  const std::int64_t to = std::clamp(end(), from, last);
  std::fill(out, out + (from - first), 0.0F);
  std::fill(out + (to - first), out + count, 0.0F);
  while (from < to) {
    const int at = wrapped(from + origin_, capacity_);
    const std::int64_t run = std::min<std::int64_t>(to - from, capacity_ - at);
    std::copy_n(&rings_[loudspeaker][at], run, out + (from - first));
    from += run;
  }
}

// Each short run of samples shares the fraction of its middle. At 300 ppm that is off by 0.01 of a
// frame at most.
STEREODECORR_WIDE void Playback::resample(int loudspeaker, double first, double step, float* out) {
  const auto start = static_cast<std::int64_t>(std::floor(first)) - 1;
  copy(loudspeaker, start - kTapsBefore, size_ + kSpanExcess, span_.data());
  if (is_silent(span_.data(), size_ + kSpanExcess)) {
    std::fill_n(out, size_, 0.0F);
    return;
  }
  for (int n = 0; n < size_; n += kInterpolationFrames) {
    const double position =
        first - static_cast<double>(start) + n * step + (step - 1) * kInterpolationFrames / 2;
    const auto fine = static_cast<int>(position * kPhases);
    const auto between = static_cast<float>(position * kPhases - fine);
    const float* const below = taps_[fine % kPhases];
    std::array<float, kInterpolationTaps> taps;
#pragma omp simd
    for (int j = 0; j < kInterpolationTaps; ++j) {
      taps[j] = below[j] + between * (below[kInterpolationTaps + j] - below[j]);
    }
    interpolate(&span_[fine / kPhases], taps.data(), out + n);
  }
}

}  // namespace stereodecorr::echo
