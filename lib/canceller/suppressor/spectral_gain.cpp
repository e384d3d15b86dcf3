#include "canceller/suppressor/spectral_gain.h"

#include "canceller/kernels/network.h"
#include "canceller/kernels/vectors.h"
#include "dsp/windows.h"

namespace stereodecorr::echo {

SpectralGain::SpectralGain(Workspace& workspace)
    : workspace_(&workspace),
      fold_(workspace.blocks.size),
      taper_(workspace.blocks.size),
      fades_(2, whole_vectors(workspace.blocks.frames)),
      input_(workspace.blocks.row),
      cut_(workspace.blocks.row) {
  const Blocks& blocks = workspace.blocks;
  // Level for the first half of this many samples, and then down to 0.
  const auto ending = [](int n, int length) {
    return static_cast<float>(
        hann_window(std::clamp(1 - static_cast<double>(n) / length, 0.0, 0.5)));
  };
  for (int n = 0; n < blocks.size; ++n) {
    fold_[n] = n == 0 ? 1 : 2 * ending(n, blocks.size / 2);
    taper_[n] = ending(n, blocks.size - blocks.frames);
  }
  for (int n = 0; n < blocks.frames; ++n) {
    const double position = (n + 0.5) / blocks.frames / tuning::suppressor::kFadeBlocks;
    fades_[1][n] = static_cast<float>(hann_window(std::min(1.0, position) / 2));
    fades_[0][n] = 1 - fades_[1][n];
  }
}

void SpectralGain::apply(const float* frame, RowIn log_gains, float* change) {
  if (!active_ && log_gains.empty()) {
    return;
  }
  workspace_->fft.forward(frame, input_.re());
  if (active_) {
    take_away(fades_[0], change);
  }
  active_ = !log_gains.empty();
  if (active_) {
    design(log_gains);
    take_away(fades_[1], change);
  }
}

STEREODECORR_WIDE void SpectralGain::design(RowIn log_gains) {
  const Blocks& blocks = workspace_->blocks;
  assert(blocks.fits(log_gains));
  float* const frame = workspace_->frame.data();
  cut_.clear();
  std::copy_n(log_gains.data(), blocks.bins, cut_.re());
  workspace_->inverse(cut_);
  multiply(frame, fold_.data(), blocks.size, frame);
  workspace_->forward(cut_);
  take_exponential(cut_);
  workspace_->inverse(cut_);
  multiply(frame, taper_.data(), blocks.size, frame);
  frame[0] -= 1;
  workspace_->forward(cut_);
}

STEREODECORR_WIDE void SpectralGain::take_away(const float* fade, float* change) {
  const Blocks& blocks = workspace_->blocks;
  workspace_->spectrum.clear();
  add_spectral_product(input_, cut_, blocks.bins, workspace_->spectrum);
  add_scaled(workspace_->last_block(workspace_->spectrum), fade, blocks.frames, change);
}

}  // namespace stereodecorr::echo
