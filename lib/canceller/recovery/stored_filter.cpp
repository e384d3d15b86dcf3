#include "canceller/recovery/stored_filter.h"

#include "canceller/kernels/vectors.h"

namespace stereodecorr::echo {

namespace constants = tuning::trial;

// A whole copy is renewed in about a second of talk.
constexpr int kBlocksPerRenewal = 4;

StoredFilter::StoredFilter(Workspace& workspace, int loudspeakers, int partitions)
    : workspace_(&workspace),
      filter_(workspace, loudspeakers, partitions),
      reach_(workspace.blocks.count(constants::kShiftSeconds)),
      estimate_(2 * (reach_ + 1) * workspace.blocks.frames),
      heard_((reach_ + 1) * workspace.blocks.frames),
      error_energies_(reach_ + 1),
      white_estimate_(workspace.blocks, 1, 2 * reach_),
      white_heard_(workspace.blocks, 1, reach_ + 1),
      finder_(workspace.blocks, 1, 2 * reach_, constants::kMatchSeconds),
      trial_(workspace),
      forecast_(workspace.blocks.frames) {}

void StoredFilter::store(const KalmanFilter& filter) {
  if (filter.lead() != filter_.lead()) {
    reset();
  }
  if (!complete() || ++offered_ % kBlocksPerRenewal == 0) {
    filter_.copy_partition(filter, static_cast<int>(copied_++ % filter.partitions()));
  }
}

void StoredFilter::begin_trial() {
  estimate_.clear();
  white_estimate_.restart(0);
  white_heard_.restart(0);
  finder_.reset();
  try_shift(0);
}

void StoredFilter::try_shift(double shift) {
  shift_ = shift;
  trial_.reset();
  energy_ = product_ = 0;
}

std::optional<double> StoredFilter::listen(const FarFrames& far, const Trial::Block& block) {
  const Blocks& blocks = workspace_->blocks;
  const int estimate_frames = 2 * (reach_ + 1) * blocks.frames;
  const SpectrumOut spectrum = workspace_->spectrum;
  filter_.predict_echo(far, spectrum);
  shift_in(workspace_->last_block(spectrum), blocks.frames, estimate_.data(), estimate_frames);
  workspace_->fft.forward(&estimate_[estimate_frames - blocks.size], spectrum.values);
  white_estimate_.add(alone(spectrum));
  white_heard_.add(alone(block.spectrum));
  shift_in(block.samples, blocks.frames, heard_.data(), (reach_ + 1) * blocks.frames);
  shift_in(&block.error_energy, 1, error_energies_.data(), reach_ + 1);

  const std::int64_t judged = white_heard_.next() - 1 - reach_;
  if (judged <= reach_) {
    return std::nullopt;
  }
  judge();
  finder_.update(white_heard_.frame(judged)[0], judged, white_estimate_, -reach_);
  const double most = reach_ * blocks.frames - 1;
  const double shift = std::clamp(finder_.peak(-reach_, reach_).lag, -most, most);
  if (std::abs(shift - shift_) > blocks.rate_hz * constants::kSameShiftSeconds) {
    try_shift(shift);
  }
  shift_ = shift;
  return trial_.proves_echo(false) && trial_.halves_error() ? std::optional(shift) : std::nullopt;
}

// The shift was chosen before this block was heard, so a good fit here is no accident.
void StoredFilter::judge() {
  const Blocks& blocks = workspace_->blocks;
  const int frames = blocks.frames;
  const auto whole = static_cast<int>(std::floor(shift_));
  const auto fraction = static_cast<float>(shift_ - whole);
  const float* const source = &estimate_[(reach_ + 1) * frames - whole];
  const float* const heard = heard_.data();
  float* const forecast = forecast_.data();
#pragma omp simd
  for (int n = 0; n < frames; ++n) {
    forecast[n] = source[n] + fraction * (source[n - 1] - source[n]);
  }
  const double weight = 1 / std::sqrt(dot(heard, heard, frames) + kTiny);
  const double kept = 1 - blocks.pace(constants::kMatchSeconds);
  energy_ = kept * energy_ + weight * dot(forecast, forecast, frames);
  product_ = kept * product_ + weight * dot(forecast, heard, frames);
  scale_values(static_cast<float>(std::max(0.0, product_) / (energy_ + kTiny)), frames, forecast);
  trial_.update(heard, forecast, error_energies_.front());
}

}  // namespace stereodecorr::echo
