#include "canceller/filter/block_error.h"

#include "canceller/kernels/vectors.h"

namespace stereodecorr::echo {

BlockError::BlockError(Workspace& workspace)
    : workspace_(&workspace),
      spectrum_(workspace.blocks.row),
      power_(workspace.blocks.row),
      recent_power_(workspace.blocks.row),
      peak_power_(workspace.blocks.row) {}

STEREODECORR_WIDE void BlockError::find(SpectrumIn heard, SpectrumIn estimate) {
  const Blocks& blocks = workspace_->blocks;
  assert(blocks.fits(heard) && blocks.fits(estimate));
  const SpectrumOut error = spectrum_;
#pragma omp simd
  for (int k = 0; k < error.floats(); ++k) {
    error.values[k] = heard.values[k] - estimate.values[k];
  }
  const RowOut rough(workspace_->spectrum.re(), blocks.row);
  find_power(error, rough);
  smooth(rough.data(), blocks.bins, power_.data());
}

STEREODECORR_WIDE void BlockError::remember() {
  const Blocks& blocks = workspace_->blocks;
  follow(power_.data(), blocks.pace(tuning::filter::kErrorSeconds), blocks.row,
         recent_power_.data());
#pragma omp simd
  for (int k = 0; k < blocks.row; ++k) {
    peak_power_[k] = larger(power_[k], recent_power_[k]);
  }
}

}  // namespace stereodecorr::echo
