#include "canceller/filter/kalman_filter.h"

#include <array>
#include <numeric>
#include <utility>

#include "canceller/kernels/vectors.h"

namespace stereodecorr::echo {

namespace constants = tuning::filter;

constexpr int kBlocksPerFade = 4;
static_assert(constants::kLateTrebleBlocks % kBlocksPerFade == 0);

KalmanFilter::KalmanFilter(Workspace& workspace, int loudspeakers, int partitions)
    : workspace_(&workspace),
      loudspeakers_(loudspeakers),
      first_leading_(partitions),
      first_late_(workspace.blocks.count(constants::kLateSeconds)),
      treble_bin_(whole_vectors(workspace.blocks.bin(constants::kTrebleHz))),
      shares_(partitions),
      overgrowth_(partitions),
      state_(first_row(partitions), workspace.blocks.row),
      lag_window_(workspace.blocks.size),
      step_(workspace.blocks.row),
      certainty_(workspace.blocks.row) {
  for (int n = 0; n < workspace.blocks.size; ++n) {
    const auto lag = static_cast<float>(std::min(n, workspace.blocks.size - n));
    lag_window_[n] = larger(0, 1 - lag / static_cast<float>(workspace.blocks.frames));
  }
  set_shares();
}

void KalmanFilter::set_shares() {
  const float decay = 1 - workspace_->blocks.pace(constants::kDecaySeconds);
  const auto after_arrival = [decay](int blocks) {
    return static_cast<float>(std::pow(decay, std::max(0, blocks))) + constants::kLateShare;
  };
  shares_[0] = constants::kEarlyShare;
  for (int p = 1; p < partitions(); ++p) {
    shares_[p] = p < first_leading_
                     ? after_arrival(p - 1)
                     : constants::kLeadingPower *
                           after_arrival(p - first_leading_ - tuning::alignment::kLeadMarginBlocks);
  }
  const float total = std::accumulate(shares_.begin(), shares_.end(), 0.0F);
  for (float& share : shares_) {
    share /= total;
  }
}

int KalmanFilter::most_leading(const Blocks& blocks, int partitions) {
  return std::min(blocks.count(constants::kLeadingSeconds),
                  static_cast<int>(constants::kMostLeadingShare * partitions));
}

void KalmanFilter::set_lead(int lead) {
  if (std::exchange(lead_, lead) == lead) {
    return;
  }
  const int leading = std::min(lead, most_leading(workspace_->blocks, partitions()));
  const int before = std::exchange(first_leading_, partitions() - leading);
  std::fill(state_[first_row(std::min(before, first_leading_))], state_[first_row(partitions())],
            0.0F);
  set_shares();
}

void KalmanFilter::reset() {
  state_.clear();
  faded_ = turn_ = 0;
  std::ranges::fill(overgrowth_, 0.0F);
}

Partition KalmanFilter::partition(const FarFrames& far, int index) {
  const int row = workspace_->blocks.row;
  int bins = row;
  if (effort_ != Effort::kUnsure) {
    const int period = age(index) < first_late_ ? 2 : constants::kLateTrebleBlocks;
    const bool waits = effort_ == Effort::kRoomKnown && (index + turn_) % period != 0;
    bins = far.faint(age(index)) ? 0 : std::min(far.bins(), waits ? treble_bin_ : row);
  }
  return {.loudspeakers = loudspeakers_,
          .row = row,
          .bins = bins,
          .played = far.spectra(age(index)).values,
          .paths = state_[first_row(index)],
          .covariance = state_[first_row(index) + 2 * loudspeakers_],
          .share = shares_[index]};
}

STEREODECORR_WIDE void KalmanFilter::predict(const FarFrames& far, Effort effort,
                                             Prediction& prediction) {
  effort_ = effort;
  turn_ = (turn_ + 1) % constants::kLateTrebleBlocks;
  const int row = workspace_->blocks.row;
  prediction.echo.clear();
  prediction.expected.clear();
  prediction.played.clear();
  float* const expected = prediction.expected.data();
  // Backwards, to begin with what correct() left in the cache.
  for (int p = partitions() - 1; p >= 0; --p) {
    if (!far.silent(age(p))) {
      predict_partition(partition(far, p), prediction.echo.re(), expected,
                        prediction.played.data());
    }
  }
  prediction.coming.clear();
  for (int c = 0; c < loudspeakers_; ++c) {
    const SpectrumIn newest = far.spectra(0)[c];
    add_scaled(newest.re(), newest.re(), row, prediction.coming.data());
    add_scaled(newest.im(), newest.im(), row, prediction.coming.data());
  }
#pragma omp simd
  for (int k = 0; k < row; ++k) {
    expected[k] = larger(0, expected[k]);
  }
}

void KalmanFilter::predict_echo(const FarFrames& far, SpectrumOut echo) const {
  echo.clear();
  for (int p = 0; p < partitions(); ++p) {
    for (int c = 0; c < loudspeakers_ && far.has(age(p)) && !far.silent(age(p)); ++c) {
      add_spectral_product(far.spectra(age(p))[c], paths(p)[c], far.bins(), echo);
    }
  }
}

STEREODECORR_WIDE void KalmanFilter::correct(const FarFrames& far, const Prediction& prediction,
                                             SpectrumIn error, RowIn error_power,
                                             RowIn process_noise, double seconds) {
  assert(far.loudspeakers() == loudspeakers_ && workspace_->blocks.fits(error));
  assert(workspace_->blocks.fits(error_power) && workspace_->blocks.fits(process_noise));
  const int row = workspace_->blocks.row;
  const float* const expected = prediction.expected.data();
  float* const certainty = certainty_.re();
  const RowIn innovation = far.innovation();
  float* const step = step_.re();
  // The block fills half of the frame. So the error shows half of a path's fault, which the step
  // makes up for, and it leaks from each bin into its neighbours.
  spread_like_error(prediction.expected, certainty_);
#pragma omp simd
  for (int k = 0; k < row; ++k) {
    const float inverse =
        1 / (larger(expected[k], certainty[k]) + constants::kErrorWeight * error_power[k] + kTiny);
    step[k] = 2 * inverse * error.re()[k];
    step[row + k] = 2 * inverse * error.im()[k];
    certainty[k] = constants::kCertainty * innovation[k] * inverse;
  }

  const auto change = static_cast<float>(constants::kChangePerSecond * seconds);
  const Correction correction{.step = step,
                              .certainty = certainty,
                              .process_noise = process_noise.data(),
                              .change = change};
  for (int p = 0; p < partitions(); ++p) {
    if (const Partition part = partition(far, p); part.bins > 0) {
      correct_partition(part, correction);
      overgrowth_[p] += std::sqrt(shares_[p]);
    }
  }
  if (turn_ % kBlocksPerFade == 0) {
    faded_ = wrapped(faded_ - 1, partitions());  // Backwards, to meet another frame each time.
    fade(partition(far, faded_),
         static_cast<float>(constants::kFadePerSecond * seconds * kBlocksPerFade * partitions()));
  }
  constexpr std::array kConstraints = {constants::kConstraintsWhileUnsure,
                                       constants::kConstraintsPerBlock,
                                       constants::kConstraintsInKnownRoom};
  for (int left = kConstraints[static_cast<std::size_t>(effort_)]; left > 0; --left) {
    if (const auto most = std::ranges::max_element(overgrowth_); *most > 0) {
      constrain(static_cast<int>(most - overgrowth_.begin()));
    }
  }
}

// A bin beside a strong one must step as little as that leakage warrants, or the constraint would
// carry its step into the strong bin and make that diverge.
STEREODECORR_WIDE void KalmanFilter::spread_like_error(RowIn power, SpectrumOut spread) {
  const Blocks& blocks = workspace_->blocks;
  float* const lags = workspace_->frame.data();
  std::ranges::copy(power, spread.re());
  std::fill_n(spread.im(), blocks.row, 0.0F);
  workspace_->inverse(spread);
  multiply(lags, lag_window_.data(), blocks.size, lags);
  workspace_->forward(spread);
}

// The gradient constraint. A step spreads over the whole frame, but only a block's length of taps
// filters without wrapping.
void KalmanFilter::constrain(int index) {
  const Blocks& blocks = workspace_->blocks;
  float* const taps = workspace_->frame.data();
  for (int c = 0; c < loudspeakers_; ++c) {
    const SpectrumOut path{state_[first_row(index) + 2 * c], blocks.row};
    workspace_->inverse(path);
    std::fill(taps + blocks.frames, taps + blocks.size, 0.0F);
    workspace_->forward(path);
  }
  overgrowth_[index] = 0;
}

// w -= share · x* (xᵀw) / |x|² at most. In that direction, real echo restores the paths.
STEREODECORR_WIDE void KalmanFilter::fade(const Partition& partition, float share) {
  const int row = partition.row;
  const std::ptrdiff_t stride = std::ptrdiff_t{2} * row;
  float* const echo = step_.re();
  float* const power = certainty_.re();
  step_.clear();
  std::fill_n(power, row, 0.0F);
  for (int c = 0; c < loudspeakers_; ++c) {
    const float* const played = partition.played + c * stride;
    add_spectral_product({played, row}, {partition.paths + c * stride, row}, row, {echo, row});
    add_scaled(played, played, row, power);
    add_scaled(played + row, played + row, row, power);
  }
  const float runaway = constants::kRunaway * dot(echo, echo, 2 * row) / (sum(power, row) + kTiny);
#pragma omp simd
  for (int k = 0; k < row; ++k) {
    const float inverse = 1 / (power[k] + kTiny);
    const float gain = inverse * (square(echo[k]) + square(echo[row + k]));
    const float weight = gain / (gain + runaway + kTiny);
    echo[k] *= weight * inverse;
    echo[row + k] *= weight * inverse;
  }
  for (int c = 0; c < loudspeakers_; ++c) {
    add_correlation({echo, row}, {partition.played + c * stride, row}, 1, -share, row,
                    {partition.paths + c * stride, row});
  }
}

STEREODECORR_WIDE void KalmanFilter::sum_path(int loudspeaker, RowOut variance,
                                              RowOut power) const {
  assert(workspace_->blocks.fits(variance) && workspace_->blocks.fits(power));
  const int row = workspace_->blocks.row;
  std::ranges::fill(variance, 0.0F);
  std::ranges::fill(power, 0.0F);
  for (int p = 0; p < partitions(); ++p) {
    const SpectrumIn path = paths(p)[loudspeaker];
    const float* const diagonal = state_[first_row(p) + 2 * loudspeakers_ + loudspeaker];
#pragma omp simd
    for (int k = 0; k < row; ++k) {
      variance[k] += diagonal[k];
      power[k] += path.power(k);
    }
  }
}

int KalmanFilter::strongest_partition() const {
  const int first = workspace_->blocks.bin(tuning::kLowestEvidenceHz);
  const int bins = workspace_->blocks.bin(tuning::process_noise::kTopHz) - first;
  int strongest = 0;
  float most = 0;
  for (int p = 0; p < partitions(); ++p) {
    float power = 0;
    for (int c = 0; c < loudspeakers_; ++c) {
      for (const float* const part : {paths(p)[c].re(), paths(p)[c].im()}) {
        power += dot(part + first, part + first, bins);
      }
    }
    if (power > most) {
      most = power;
      strongest = age(p);
    }
  }
  return strongest;
}

void KalmanFilter::widen(float share) {
  const int row = workspace_->blocks.row;
  float* const added = workspace_->spectrum.re();
  for (int p = 0; p < partitions(); ++p) {
    std::fill_n(added, row, 0.0F);
    for (int c = 0; c < loudspeakers_; ++c) {
      const SpectrumIn path = paths(p)[c];
      add_scaled(path.re(), path.re(), row, added);
      add_scaled(path.im(), path.im(), row, added);
    }
    for (int c = 0; c < loudspeakers_; ++c) {
      float* const diagonal = state_[first_row(p) + 2 * loudspeakers_ + c];
#pragma omp simd
      for (int k = 0; k < row; ++k) {
        diagonal[k] += share / static_cast<float>(loudspeakers_) * added[k];
      }
    }
  }
}

void KalmanFilter::scale(float gain, float variance_gain) {
  const int floats = workspace_->blocks.row;
  for (int row = 0; row < first_row(partitions()); ++row) {
    scale_values(row % partition_rows() < 2 * loudspeakers_ ? gain : variance_gain, floats,
                 state_[row]);
  }
}

void KalmanFilter::shift(int partitions) {
  assert(lead_ == 0);
  const auto count = static_cast<int>(shares_.size());
  const int moved = std::min(std::abs(partitions), count);
  float* const begin = state_[0];
  float* const end = state_[first_row(count)];
  if (partitions > 0) {
    std::fill(std::copy(state_[first_row(moved)], end, begin), end, 0.0F);
  } else if (partitions < 0) {
    std::fill(begin, std::copy_backward(begin, state_[first_row(count - moved)], end), 0.0F);
  }
}

void KalmanFilter::copy_partition(const KalmanFilter& other, int index) {
  assert(other.loudspeakers_ == loudspeakers_ && other.partitions() == partitions());
  set_lead(other.lead_);
  std::copy(other.state_[first_row(index)], other.state_[first_row(index + 1)],
            state_[first_row(index)]);
}

void KalmanFilter::copy(const KalmanFilter& other) {
  for (int p = 0; p < partitions(); ++p) {
    copy_partition(other, p);
  }
}

}  // namespace stereodecorr::echo
