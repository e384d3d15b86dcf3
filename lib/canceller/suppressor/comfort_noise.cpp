#include "canceller/suppressor/comfort_noise.h"

#include "dsp/random.h"
#include "dsp/windows.h"

namespace stereodecorr::echo {

ComfortNoise::ComfortNoise(Workspace& workspace, int index)
    : workspace_(&workspace),
      index_(static_cast<std::uint32_t>(index)),
      window_(2 * workspace.blocks.frames),
      tail_(workspace.blocks.frames),
      random_(workspace.blocks.row) {
  for (int n = 0; n < 2 * workspace.blocks.frames; ++n) {
    window_[n] = static_cast<float>(vorbis_window((n + 0.5) / (2 * workspace.blocks.frames)));
  }
  reset();
}

void ComfortNoise::reset() {
  std::ranges::generate(random_,
                        [seeds = Random(0, index_)]() mutable { return seeds.bits() | 1U; });
  tail_.clear();
}

STEREODECORR_WIDE void ComfortNoise::add(RowIn power, float* change) {
  const Blocks& blocks = workspace_->blocks;
  add_scaled(tail_.data(), &window_[blocks.frames], blocks.frames, change);
  if (power.empty()) {
    tail_.clear();
    return;
  }
  assert(blocks.fits(power));
  float* const re = workspace_->spectrum.re();
  float* const im = workspace_->spectrum.im();
  std::uint32_t* const random = random_.data();
  // Each part has a variance of 2^30 / 3.
  const float scale = static_cast<float>(blocks.size) * 1.5F * 0x1p-30F;
#pragma omp simd
  for (int k = 0; k < blocks.row; ++k) {
    std::uint32_t bits = random[k];  // Marsaglia's xorshift.
    bits ^= bits << 13U;
    bits ^= bits >> 17U;
    random[k] = bits ^= bits << 5U;
    const float amplitude = std::sqrt(scale * power[k]);
    re[k] = amplitude * static_cast<float>(static_cast<std::int32_t>(bits << 16U) >> 16);
    im[k] = amplitude * static_cast<float>(static_cast<std::int32_t>(bits) >> 16);
  }
  im[0] = im[blocks.bins - 1] = 0;
  workspace_->inverse(workspace_->spectrum);
  add_scaled(workspace_->frame.data(), window_.data(), blocks.frames, change);
  std::copy_n(&workspace_->frame[blocks.frames], blocks.frames, tail_.data());
}

}  // namespace stereodecorr::echo
