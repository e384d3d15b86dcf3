#include "decorrelator/likeness.h"

#include <algorithm>
#include <cmath>

namespace stereodecorr {
namespace {

namespace constants = tuning::likeness;

// The lowest bins are nearly real, so their phase keeps still by chance.
constexpr int kFirstBin = 2;

}  // namespace

LikenessMeter::LikenessMeter(const Grid& grid) : split_bin_(grid.split_bin()) { reset(); }

void LikenessMeter::reset() {
  phasors_.re.clear();
  phasors_.im.clear();
  low_ = high_ = {.hops_held = to_hops(constants::kFirstHoldSeconds)};
}

Depth LikenessMeter::update(const Analyser& analyser, const PairSpectrum& spectrum) {
  const auto [quieter, louder] = std::minmax(analyser.energies(0)[0], analyser.energies(1)[0]);
  if (louder < constants::kSilentEnergy) {
    return depth();
  }
  const auto pace = static_cast<float>(tuning::kHopSeconds / constants::kMemorySeconds);
  const float weight = quieter > constants::kSilentShare * louder ? pace : 0;
  const float* const re = spectrum.cross.re.data();
  const float* const im = spectrum.cross.im.data();
  float* const mean_re = phasors_.re.data();
  float* const mean_im = phasors_.im.data();
#pragma omp simd
  for (int k = 0; k < PairSpectrum::kBins; ++k) {
    const float scale = weight / std::sqrt(re[k] * re[k] + im[k] * im[k] + 1e-37F);
    mean_re[k] += scale * re[k] - pace * mean_re[k];
    mean_im[k] += scale * im[k] - pace * mean_im[k];
  }
  low_.update(mean_locking(kFirstBin, split_bin_) > constants::kLowAlike);
  high_.update(mean_locking(split_bin_, PairSpectrum::kBins) > constants::kHighAlike);
  return depth();
}

float LikenessMeter::mean_locking(int first_bin, int end_bin) const {
  const float* const re = phasors_.re.data();
  const float* const im = phasors_.im.data();
  float sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int k = first_bin; k < end_bin; ++k) {
    sum += re[k] * re[k] + im[k] * im[k];
  }
  return sum / static_cast<float>(end_bin - first_bin);
}

void LikenessMeter::Band::update(bool alike) {
  hops_held = std::clamp(hops_held + (alike ? constants::kHopsEarned : -1), 0,
                         to_hops(constants::kLongestHoldSeconds));
  depth = faded(depth, hops_held > 0 ? 1 : 0);
}

}  // namespace stereodecorr
