#include "canceller/recovery/shadow_filter.h"

#include <utility>

#include "canceller/kernels/vectors.h"

namespace stereodecorr::echo {

ShadowFilter::ShadowFilter(Workspace& workspace, int loudspeakers)
    : workspace_(&workspace),
      filter_(workspace, loudspeakers, workspace.blocks.count(tuning::process_noise::kPathSeconds)),
      far_(workspace, loudspeakers, ProcessNoise::depth(workspace.blocks)),
      process_noise_(workspace.blocks, filter_),
      prediction_(workspace.blocks),
      error_(workspace),
      trial_(workspace),
      forecast_(workspace.blocks.frames),
      frozen_(2 * filter_.partitions(), loudspeakers, workspace.blocks.row) {}

void ShadowFilter::reset() {
  far_.reset();
  stop();
}

void ShadowFilter::offer(const Candidate& candidate) {
  const Blocks& blocks = workspace_->blocks;
  const bool same = candidate_ && candidate_->microphone == candidate.microphone &&
                    suits(blocks, delay_, candidate.arrival);
  if (same && candidate.strength > 0) {
    candidate_->arrival = candidate.arrival;
    candidate_->strength = larger(candidate_->strength, candidate.strength);
  } else if (!candidate_ || blocks_left_ == 0 || candidate.strength > candidate_->strength) {
    restart(candidate);
  } else {
    return;
  }
  blocks_left_ = blocks.count(tuning::trial::kCandidateSeconds);
}

void ShadowFilter::restart(const Candidate& candidate) {
  candidate_ = candidate;
  delay_ = delay_for(workspace_->blocks, candidate.arrival);
  placed_ = false;
  trial_.reset();
  filter_.reset();
  process_noise_.reset();
  process_noise_.presume_echo();
  error_.reset();
  frozen_.clear();
  position_ = 0;
}

void ShadowFilter::advance(Playback& playback, double end, double slope) {
  assert(candidate_);
  const int frames = workspace_->blocks.frames;
  delay_ += slope * frames;
  if (!std::exchange(placed_, true)) {
    far_.jump(playback, end - delay_ - frames, 1 - slope);
  }
  far_.advance(playback, end - delay_, 1 - slope);
}

void ShadowFilter::listen(const Trial::Block& block) {
  if (!far_.sounding()) {
    return;
  }
  blocks_left_ = std::max(0, blocks_left_ - 1);
  forecast();
  learn(block.spectrum);
  trial_.update(block.samples, forecast_.data(), block.error_energy);
}

void ShadowFilter::forecast() {
  const Blocks& blocks = workspace_->blocks;
  const int gap = blocks.count(tuning::trial::kGapSeconds);
  const int partitions = filter_.partitions();
  const int newer = position_ / gap;
  const SpectrumOut echo = workspace_->spectrum;
  echo.clear();
  for (int p = 0; p < partitions; ++p) {
    const SpectraIn older = frozen_[(1 - newer) * partitions + p];
    for (int c = 0; c < older.count; ++c) {
      add_spectral_product(far_.spectra(p)[c], older[c], blocks.row, echo);
    }
    if (position_ % gap == 0) {
      std::copy_n(filter_.paths(p).values, older.count * echo.floats(),
                  frozen_[newer * partitions + p].values);
    }
  }
  position_ = (position_ + 1) % (2 * gap);
  std::copy_n(workspace_->last_block(echo), blocks.frames, forecast_.data());
}

void ShadowFilter::learn(SpectrumIn heard) {
  filter_.predict(far_, KalmanFilter::Effort::kUnsure, prediction_);
  workspace_->inverse(prediction_.echo);
  std::fill_n(workspace_->frame.data(), workspace_->blocks.size - workspace_->blocks.frames, 0.0F);
  workspace_->forward(prediction_.echo);
  error_.find(heard, prediction_.echo);
  error_.remember();
  process_noise_.update(far_, prediction_, error_);
  filter_.correct(far_, prediction_, error_.spectrum(), error_.recent_power(),
                  process_noise_.variance(), 0);
}

}  // namespace stereodecorr::echo
