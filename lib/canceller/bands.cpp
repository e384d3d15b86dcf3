#include "canceller/bands.h"

#include <vector>

namespace stereodecorr::echo {

Bands::Bands(double bin_hz, int bins, int row)
    : places_(row), weights_(2 * row + kBands * kMaxLanes) {
  const auto scale = [](double hz) { return hz / (hz + tuning::bands::kKneeHz); };
  std::vector<float> positions(bins);  // In bands.
  for (int k = 0; k < bins; ++k) {
    const double hz = k * bin_hz;
    positions[k] =
        static_cast<float>((kBands - 1) * std::min(1.0, scale(hz) / scale(tuning::bands::kTopHz)));
    places_[k] = positions[k] - std::floor(positions[k]);
  }
  for (int band = 0; band <= kBands; ++band) {
    centres_[band] = static_cast<int>(
        std::ranges::lower_bound(positions, static_cast<float>(band)) - positions.begin());
  }

  // What lies above the last centre would only thin that band out.
  const int top = std::min(bins, centres_[kBands - 1] + 1);
  float* weights = weights_.data();
  for (int band = 0; band < kBands; ++band) {
    const int first = centres_[std::max(0, band - 1)];
    const int count = std::min(top, centres_[band + 1]) - first;
    for (int i = 0; i < count; ++i) {
      weights[i] = 1 - std::abs(positions[first + i] - static_cast<float>(band));
    }
    scale_values(1 / (sum(weights, count) + kTiny), count, weights);
    windows_[band] = {.first = first,
                      .count = whole_vectors(count),
                      .weights = static_cast<int>(weights - weights_.data())};
    weights += whole_vectors(count);
  }
}

Banded Bands::gather(RowIn bins) const {
  assert(bins.size() == RowIn(places_).size());
  Banded bands;
  sum_windows(bins.data(), windows_, weights_.data(), bands.data());
  return bands;
}

STEREODECORR_WIDE void Bands::spread(const Banded& bands, RowOut bins) const {
  assert(bins.size() == RowIn(places_).size());
  for (int band = 0; band < kBands; ++band) {
    const float from = bands[band];
    const float rise = bands[std::min(band + 1, kBands - 1)] - from;
#pragma omp simd
    for (int k = centres_[band]; k < centres_[band + 1]; ++k) {
      bins[k] = from + places_[k] * rise;
    }
  }
  std::fill(bins.begin() + centres_.back(), bins.end(), bins[centres_.back() - 1]);
}

}  // namespace stereodecorr::echo
