#include "canceller/suppressor/band_powers.h"

#include "canceller/kernels/vectors.h"
#include "dsp/windows.h"

namespace stereodecorr::echo {

namespace constants = tuning::features;

BandMeter::BandMeter(Workspace& workspace, const Bands& bands)
    : workspace_(&workspace),
      bands_(&bands),
      window_(workspace.blocks.size),
      error_frame_(workspace.blocks.size),
      estimate_frame_(workspace.blocks.size),
      error_(workspace.blocks.row),
      estimate_(workspace.blocks.row),
      recent_product_(workspace.blocks.row),
      bins_(workspace.blocks.row) {
  const Blocks& blocks = workspace.blocks;
  for (int n = 0; n < blocks.size; ++n) {
    const double past_peak = (blocks.size - n - 0.5) / blocks.frames - constants::kFallBlocks;
    const double closed =
        std::max(-past_peak / constants::kFallBlocks, past_peak / (2 - constants::kFallBlocks));
    window_[n] = static_cast<float>(hann_window(std::max(0.0, 1 - closed) / 2));
  }
  scale_values(1 / std::sqrt(dot(window_.data(), window_.data(), blocks.size)), blocks.size,
               window_.data());
}

void BandMeter::reset() {
  error_frame_.clear();
  estimate_frame_.clear();
  recent_product_.clear();
}

STEREODECORR_WIDE BandPowers BandMeter::measure(const float* error, const float* estimate,
                                                const Prediction* prediction) {
  BandPowers powers{};
  transform(error, error_frame_, error_);
  transform(estimate, estimate_frame_, estimate_);
  find_power(error_, bins_);
  powers.error = bands_->gather(bins_);
  find_power(estimate_, bins_);
  powers.estimate = bands_->gather(bins_);
  compare(powers);
  const int quarter = workspace_->blocks.frames / 4;
  const float* const block = &error_frame_[workspace_->blocks.size - workspace_->blocks.frames];
  float* part = workspace_->frame.data();
  emphasise(block, 4 * quarter, workspace_->blocks.emphasis, part);
  for (float& energy : powers.quarters) {
    energy = dot(part, part, quarter);
    part += quarter;
  }
  if (prediction != nullptr) {
    powers.expected = gather_emphasised(prediction->expected);
    powers.played = gather_emphasised(prediction->played);
    powers.coming = gather_emphasised(prediction->coming);
  }
  return powers;
}

STEREODECORR_WIDE void BandMeter::transform(const float* block, Samples& frame,
                                            SpectrumOut spectrum) {
  const Blocks& blocks = workspace_->blocks;
  shift_in(block, blocks.frames, frame.data(), blocks.size);
  multiply(frame.data(), window_.data(), blocks.size, workspace_->frame.data());
  workspace_->forward(spectrum);
}

STEREODECORR_WIDE void BandMeter::compare(BandPowers& powers) {
  const Blocks& blocks = workspace_->blocks;
  const auto gather_magnitude = [&](SpectrumIn spectrum) {
    find_power(spectrum, bins_);
    float* const bins = bins_.data();
#pragma omp simd
    for (int k = 0; k < spectrum.row; ++k) {
      bins[k] = std::sqrt(bins[k]);
    }
    return bands_->gather(bins_);
  };
  const SpectrumOut product = workspace_->spectrum;
  product.clear();
  add_correlation(error_, estimate_, 0, 1, blocks.row, product);
  follow(product.values, blocks.pace(constants::kRecentSeconds), product.floats(),
         recent_product_.re());
  powers.product = bands_->gather(RowIn(product.re(), blocks.row));
  powers.overlap = gather_magnitude(product);
  powers.coherent = gather_magnitude(recent_product_);
}

STEREODECORR_WIDE Banded BandMeter::gather_emphasised(RowIn power) {
  multiply(power.data(), workspace_->to_sample_power.data(), workspace_->blocks.row, bins_.data());
  return bands_->gather(bins_);
}

}  // namespace stereodecorr::echo
