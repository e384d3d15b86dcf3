#include "canceller/filter/readiness.h"

#include "canceller/kernels/vectors.h"
#include "stereodecorr_canceller.h"

namespace stereodecorr::echo {

namespace constants = tuning::readiness;

Readiness::Readiness(Workspace& workspace, const KalmanFilter& filter)
    : workspace_(&workspace),
      edges_{workspace.blocks.bin(tuning::kLowestEvidenceHz),
             workspace.blocks.bin(constants::kSplitHz), workspace.blocks.bins},
      talk_(workspace.blocks.row),
      watch_(workspace.blocks, filter),
      learning_(filter.paths(0).count) {
  reset();
}

void Readiness::reset() {
  talk_.clear();
  watch_.reset();
  talk_weight_ = 0;
  blocks_to_look_ = 0;
  std::ranges::fill(learning_, std::array<Learning, 2>{});
  floors_ = {};
}

void Readiness::ask(int loudspeaker, Request& request) const {
  const auto& [low, high] = learning_[loudspeaker];
  // The same differences have to teach more paths in surround.
  const float surround = std::sqrt(static_cast<float>(learning_.size()) / 2);
  const auto raise = [surround](float& depth, float least, const ErrorFloor& floor) {
    const float factor = smaller(surround * floor.depth_factor(), constants::kMostDepthFactor);
    depth = larger(depth, smaller(1, least * factor));
  };
  if (!low.done()) {
    raise(request.low_depth, constants::kLowDepth, floors_[0]);
  }
  if (!high.done()) {
    raise(request.high_depth, constants::kHighDepth, floors_[1]);
  }
  request.unknown_channels |= low.done() && high.done() ? 0 : std::uint64_t{1} << loudspeaker;
}

float Readiness::progress(int loudspeaker) const {
  return smaller(learning_[loudspeaker][0].progress(), learning_[loudspeaker][1].progress());
}

bool Readiness::done() const {
  return std::ranges::all_of(learning_, [](const std::array<Learning, 2>& bands) {
    return bands[0].done() && bands[1].done();
  });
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

STEREODECORR_WIDE void Readiness::note_error(const Prediction& prediction, RowIn error_power) {
  const Blocks& blocks = workspace_->blocks;
  const RowOut power(workspace_->spectrum.re(), blocks.row);
  const SpectrumIn estimate = prediction.echo;
#pragma omp simd
  for (int k = 0; k < blocks.row; ++k) {
    power[k] = estimate.power(k);
  }
  const RowIn weights = workspace_->to_sample_power;
  const Bands echo = in_bands(weights, power);
  const Bands error = in_bands(weights, error_power);
  const float to_frame = static_cast<float>(blocks.size) / static_cast<float>(blocks.frames);
  for (std::size_t b = 0; b < echo.size(); ++b) {
    floors_[b].add(blocks, to_frame * error[b], echo[b]);
  }
}

Readiness::Bands Readiness::in_bands(RowIn weights, RowIn values) const {
  Bands sums{};
  for (std::size_t b = 0; b < sums.size(); ++b) {
    sums[b] = dot(&weights[edges_[b]], &values[edges_[b]], edges_[b + 1] - edges_[b]);
  }
  return sums;
}

// From a place taken at random, each loudspeaker's variance counts equally, and covariances cancel.
void Readiness::look(KalmanFilter& filter, RowIn noise, bool working) {
  const Blocks& blocks = workspace_->blocks;
  const RowOut variance(workspace_->spectrum.re(), blocks.row);
  const RowOut path_power(workspace_->spectrum.im(), blocks.row);
  const auto count = static_cast<float>(learning_.size());
  std::array<Bands, Canceller::kMaxChannels> returning{};
  Bands echo{};
  float all_returning = 0;
  for (int c = 0; c < std::ssize(learning_); ++c) {
    filter.sum_path(c, variance, path_power);
    returning[c] = in_bands(talk_, variance);
    all_returning += (returning[c][0] + returning[c][1]) / count;
    const Bands own = in_bands(talk_, path_power);
    echo = {echo[0] + own[0] / count, echo[1] + own[1] / count};
  }
  const float all_echo = echo[0] + echo[1] + kTiny;

  // A voice at the near end can raise the process noise too, but it leads to no new paths that
  // work.
  bool changed = false;
  float widened = 0;
  if (working) {
    changed = !watch_.has_mark();
    const float moved = watch_.unexplained(filter, talk_, all_returning / all_echo);
    changed = changed || moved > 0;
    widened = larger(0, smaller(1, constants::kMovedWeight * moved) - all_returning / all_echo);
    if (widened > 0) {
      filter.widen(widened);
    }
  }
  for (std::size_t b = 0; b < echo.size(); ++b) {
    // Echo that would return under the noise is no harm, however faint the echo itself is.
    const float band_noise = sum(&noise[edges_[b]], edges_[b + 1] - edges_[b]);
    const float yardstick = std::lerp(echo[b], all_echo, constants::kWholeWeight) +
                            band_noise / constants::kReturningShare + kTiny;
    for (std::size_t c = 0; c < learning_.size(); ++c) {
      learning_[c][b].judge((returning[c][b] + widened * echo[b]) / yardstick, changed);
    }
  }
}

}  // namespace stereodecorr::echo
