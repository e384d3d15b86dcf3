#include "canceller/voice/high_pass.h"

namespace stereodecorr::echo {

// By the bilinear transform.
HighPass::HighPass(const Blocks& blocks) : frames_(blocks.frames) {
  const double k = std::tan(std::numbers::pi * tuning::voice::kHighPassHz / blocks.rate_hz);
  gain_ = 1 / (1 + std::numbers::sqrt2 * k + k * k);
  a1_ = 2 * (k * k - 1) * gain_;
  a2_ = (1 - std::numbers::sqrt2 * k + k * k) * gain_;
}

void HighPass::apply(float from, float to, float* block) {
  const double step = double{to - from} / frames_;
  for (int n = 0; n < frames_; ++n) {
    const double in = gain_ * block[n];
    const double out = in + first_;
    first_ = second_ - 2 * in - a1_ * out;
    second_ = in - a2_ * out;
    block[n] = static_cast<float>(block[n] + (from + step * n) * (out - block[n]));
  }
  if (to == 0) {
    reset();
  }
}

}  // namespace stereodecorr::echo
