#include "canceller/voice/limiter.h"

#include <utility>

namespace stereodecorr::echo {

namespace {

float ratio_for(const Blocks& blocks, double seconds) {
  return static_cast<float>(std::exp(1 / (seconds * blocks.rate_hz)));
}

}  // namespace

Limiter::Limiter(const Blocks& blocks, int channels)
    : frames_(blocks.frames),
      channels_(channels),
      attack_(ratio_for(blocks, tuning::voice::kAttackSeconds)),
      release_(ratio_for(blocks, tuning::voice::kReleaseSeconds)),
      peaks_(blocks.frames) {}

STEREODECORR_WIDE void Limiter::apply(float gain, float ceiling, Rows& channels) {
  const float from = std::exchange(gain_, gain);
  const float step = (gain - from) / static_cast<float>(frames_);
  float* const peaks = peaks_.data();
  peaks_.clear();
  for (int c = 0; c < channels_; ++c) {
    float* const samples = channels[c];
#pragma omp simd
    for (int n = 0; n < frames_; ++n) {
      samples[n] *= from + step * static_cast<float>(n);
      peaks[n] = larger(peaks[n], std::abs(samples[n]));
    }
  }
  if (cut_ < 1 || peak(peaks, frames_) > ceiling) {
    limit(ceiling, channels);
  }
}

void Limiter::limit(float ceiling, Rows& channels) {
  float* const cuts = peaks_.data();
  float later = 1;
  for (int n = frames_ - 1; n >= 0; --n) {
    cuts[n] = later = smaller(attack_ * later, ceiling / larger(cuts[n], ceiling));
  }
  for (int n = 0; n < frames_; ++n) {
    cuts[n] = cut_ = smaller(release_ * cut_, cuts[n]);
  }
  for (int c = 0; c < channels_; ++c) {
    multiply(channels[c], cuts, frames_, channels[c]);
  }
}

}  // namespace stereodecorr::echo
