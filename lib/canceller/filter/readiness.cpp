#include "canceller/filter/readiness.h"

#include "canceller/kernels/vectors.h"

namespace stereodecorr::echo {
namespace {

namespace constants = tuning::readiness;

int looks(double seconds) {
  return static_cast<int>(std::lround(seconds / constants::kLookSeconds));
}

}  // namespace

Readiness::Readiness(Workspace& workspace, const KalmanFilter& filter)
    : workspace_(&workspace), talk_(workspace.blocks.row), watch_(workspace.blocks, filter) {
  reset();
}

void Readiness::reset() {
  talk_.clear();
  watch_.reset();
  talk_weight_ = lowest_share_ = 0;
  looks_in_vain_ = blocks_to_look_ = 0;
  looks_to_go_ = looks(constants::kSettleSeconds);
}

STEREODECORR_WIDE void Readiness::update(KalmanFilter& filter, const Prediction& prediction,
                                         int bins, RowIn noise, bool working) {
  const Blocks& blocks = workspace_->blocks;
  assert(blocks.fits(noise));
  float* const played = workspace_->spectrum.re();
  multiply(prediction.played.data(), workspace_->to_sample_power.data(), bins, played);
  std::fill(played + bins, played + blocks.row, 0.0F);
  const float pace = blocks.pace(constants::kTalkSeconds);
  talk_weight_ += pace * (1 - talk_weight_);
  follow(played, pace / talk_weight_, blocks.row, talk_.data());
  if (blocks_to_look_-- == 0) {
    blocks_to_look_ = blocks.count(constants::kLookSeconds) - 1;
    look(filter, noise, working);
  }
}

// From a place taken at random, each loudspeaker's variance counts equally, and covariances cancel.
void Readiness::look(KalmanFilter& filter, RowIn noise, bool working) {
  const Blocks& blocks = workspace_->blocks;
  const RowOut variance(workspace_->spectrum.re(), blocks.row);
  const RowOut path_power(workspace_->spectrum.im(), blocks.row);
  filter.sum_paths(variance, path_power);
  const int first = blocks.bin(tuning::kLowestEvidenceHz);
  const int bins = blocks.bins - first;
  const float echo = dot(&talk_[first], &path_power[first], bins) + kTiny;
  float returning = dot(&talk_[first], &variance[first], bins);

  // A voice at the near end can raise the process noise too, but it leads to no new paths that
  // work.
  bool changed = false;
  if (working) {
    changed = !watch_.has_mark();
    const float moved = watch_.unexplained(filter, talk_, returning / echo);
    changed = changed || moved > 0;
    if (const float missing = smaller(1, constants::kMovedWeight * moved) - returning / echo;
        missing > 0) {
      filter.widen(missing);
      returning += missing * echo;
    }
  }
  // Echo that would return under the noise is no harm, however faint the echo itself is.
  judge(returning / (echo + sum(&noise[first], bins) / constants::kReturningShare), changed);
}

void Readiness::judge(float share, bool may_wake) {
  if (ready() && !may_wake) {
    return;
  }
  if (ready() || share > 2 * lowest_share_) {  // Something new.
    lowest_share_ = share;
    looks_in_vain_ = 0;
  }
  lowest_share_ = smaller(lowest_share_, share);
  const bool patient = looks_in_vain_ < looks(constants::kPatienceSeconds);
  if (share > (patient ? constants::kReturningShare : constants::kUnlearnedShare)) {
    looks_in_vain_ += patient ? 1 : 0;
    looks_to_go_ = looks(constants::kSettleSeconds);
  } else {
    looks_to_go_ = std::max(0, looks_to_go_ - 1);
  }
}

}  // namespace stereodecorr::echo
