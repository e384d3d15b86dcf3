#include "canceller/recovery/trial.h"

#include "canceller/kernels/vectors.h"
#include "dsp/windows.h"

namespace stereodecorr::echo {

namespace constants = tuning::trial;

Trial::Trial(Workspace& workspace)
    : workspace_(&workspace),
      first_bin_(workspace.blocks.bin(tuning::kLowestEvidenceHz)),
      band_bins_(workspace.blocks.bin(constants::kBandHz)),
      bands_((workspace.blocks.bin(constants::kTopHz) - first_bin_) / band_bins_),
      window_(workspace.blocks.size),
      heard_frame_(workspace.blocks.size),
      forecast_frame_(workspace.blocks.size),
      heard_(3, 1, workspace.blocks.row),
      forecast_(workspace.blocks.row),
      repeats_(workspace.blocks.row),
      repeat_power_(workspace.blocks.row) {
  for (int n = 0; n < workspace.blocks.size; ++n) {
    window_[n] = static_cast<float>(hann_window((n + 0.5) / workspace.blocks.size));
  }
  reset();
}

void Trial::reset() {
  std::ranges::fill(bands_, Band{});
  agreement_ = best_block_ = removed_db_seconds_ = 0;
  found_ = left_ = rival_left_ = 0;
  blocks_to_go_ = workspace_->blocks.count(constants::kBetterSeconds);
  heard_frame_.clear();
  forecast_frame_.clear();
  heard_.clear();
  repeats_.clear();
  repeat_power_.clear();
}

void Trial::update(const float* heard, const float* forecast, float rival_error_energy) {
  newest_ = (newest_ + 1) % heard_.groups();
  transform(heard, heard_frame_, heard_[newest_][0]);
  transform(forecast, forecast_frame_, forecast_);
  find_steadiness();
  compare_bands();
  compare_rival(heard, forecast, rival_error_energy);
}

// The band's own product sets the scale of chance. So a band whose partial happens to keep its
// phase counts once, however long it does. Nor does one block decide: two clicks that coincide
// agree in every band.
bool Trial::proves_echo(bool strictly) const {
  float chance = 0;
  for (const Band& band : bands_) {
    chance += (square(band.product.real()) + square(band.product.imag()) + band.variance) / 2;
  }
  const float margin = strictly ? constants::kLaterMargin : 1;
  return agreement_ - best_block_ > margin * constants::kDeviations * std::sqrt(chance) ||
         removed_db_seconds_ > square(margin) * constants::kToneDbSeconds;
}

bool Trial::finds_missed_echo() const {
  return rival_left_ - left_ > constants::kMissedShare * found_;
}

bool Trial::halves_error() const {
  return blocks_to_go_ == 0 && left_ < constants::kBetterShare * rival_left_;
}

void Trial::transform(const float* block, Samples& frame, SpectrumOut spectrum) {
  const Blocks& blocks = workspace_->blocks;
  shift_in(block, blocks.frames, frame.data(), blocks.size);
  multiply(frame.data(), window_.data(), blocks.size, workspace_->frame.data());
  workspace_->forward(spectrum);
}

// The microphone's coherence with the latest frame that hardly overlaps.
void Trial::find_steadiness() {
  const int bins = first_bin_ + band_bins_ * static_cast<int>(bands_.size());
  const float kept = 1 - workspace_->blocks.pace(tuning::filter::kToneSeconds);
  const SpectrumIn now = heard_[newest_][0];
  const SpectrumIn before = heard_[(newest_ + 1) % heard_.groups()][0];
  add_correlation(now, before, kept, 2, bins, repeats_);
#pragma omp simd
  for (int k = 0; k < bins; ++k) {
    repeat_power_[k] = kept * repeat_power_[k] + now.power(k) + before.power(k);
  }
}

// A steady partial could be foretold from the microphone alone. It agrees with any far end of the
// same pitch, in all its harmonics at once, and so is no evidence.
void Trial::compare_bands() {
  const Blocks& blocks = workspace_->blocks;
  const SpectrumIn heard = heard_[newest_][0];
  const SpectrumIn forecast = forecast_;
  const SpectrumIn repeats = repeats_;
  const float leakage = tuning::kLeakage * (dot(heard, heard) + dot(forecast, forecast)) + kTiny;
  const float kept = 1 - blocks.pace(constants::kPhaseSeconds);
  float agreement = 0;
  double loud_heard = kTiny * kTiny;
  double loud_left = kTiny * kTiny;
  int k = first_bin_;
  for (Band& band : bands_) {
    float re = 0;
    float im = 0;
    float heard_power = 0;
    float forecast_power = 0;
    float repeated = 0;
    float repeat_power = kTiny;
    for (const int end = k + band_bins_; k < end; ++k) {
      re += heard.re()[k] * forecast.re()[k] + heard.im()[k] * forecast.im()[k];
      im += heard.im()[k] * forecast.re()[k] - heard.re()[k] * forecast.im()[k];
      heard_power += heard.power(k);
      forecast_power += forecast.power(k);
      repeated += std::sqrt(repeats.power(k));
      repeat_power += repeat_power_[k];
    }
    const float power = heard_power + forecast_power;
    loud_heard += double{power} * heard_power;
    loud_left += double{power} * larger(0, power - 2 * re);
    re /= power + leakage;
    im /= power + leakage;
    band.product = kept * band.product + std::complex(re, im);
    band.variance = square(kept) * band.variance + square(re) + square(im);
    agreement += re * (1 - square(repeated / repeat_power));
  }
  agreement_ = kept * agreement_ + agreement;
  best_block_ = larger(kept * best_block_, agreement);
  const float removed_db =
      smaller(constants::kMostToneDb, 10 * std::log10(static_cast<float>(loud_heard / loud_left)));
  removed_db_seconds_ = std::clamp(
      removed_db_seconds_ + static_cast<float>(blocks.seconds) * (removed_db - constants::kToneDb),
      0.0F, 2 * constants::kToneDbSeconds);
}

// Blocks count by their amplitude, so that neither one loud block nor the pauses decide. A rival
// that does worse than nothing is no credit to the forecast.
void Trial::compare_rival(const float* heard, const float* forecast, float rival_error_energy) {
  const Blocks& blocks = workspace_->blocks;
  const double heard_energy = dot(heard, heard, blocks.frames);
  const double found = dot(forecast, forecast, blocks.frames);
  const double left = heard_energy - 2 * dot(heard, forecast, blocks.frames) + found;
  const double weight = 1 / std::sqrt(heard_energy + found + rival_error_energy + kTiny);
  const double kept = 1 - blocks.pace(constants::kRivalSeconds);
  rival_left_ = kept * rival_left_ + weight * std::min<double>(rival_error_energy, heard_energy);
  left_ = kept * left_ + weight * left;
  blocks_to_go_ = std::max(0, blocks_to_go_ - 1);
  found_ = kept * found_ + weight * found;
}

}  // namespace stereodecorr::echo
