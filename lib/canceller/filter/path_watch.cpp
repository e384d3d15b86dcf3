#include "canceller/filter/path_watch.h"

namespace stereodecorr::echo {

PathWatch::PathWatch(const Blocks& blocks, const KalmanFilter& filter)
    : first_bin_(blocks.bin(tuning::kLowestEvidenceHz)),
      bins_(blocks.bin(tuning::process_noise::kTopHz)),
      marked_(std::min(filter.partitions(), blocks.count(tuning::process_noise::kPathSeconds)),
              filter.paths(0).count, whole_vectors(bins_)) {}

float PathWatch::unexplained(const KalmanFilter& filter, RowIn talk, float uncertainty) {
  // Paths move as the filter learns, so what it has learned becomes the new mark.
  if (!has_mark() || 2 * uncertainty < uncertainty_) {
    mark(filter, uncertainty);
    return 0;
  }
  const float share = moved(filter, talk);
  if (share <= tuning::readiness::kExplainedShare * uncertainty_) {
    return 0;
  }
  reset();
  return share;
}

float PathWatch::moved(const KalmanFilter& filter, RowIn talk) const {
  float change = 0;
  float whole = 0;
  for (int p = 0; p < marked_.groups(); ++p) {
    for (int c = 0; c < marked_[p].count; ++c) {
      const SpectrumIn now = filter.paths(p)[c];
      const SpectrumIn before = marked_[p][c];
#pragma omp simd reduction(+ : change, whole)
      for (int k = first_bin_; k < bins_; ++k) {
        change +=
            talk[k] * (square(now.re()[k] - before.re()[k]) + square(now.im()[k] - before.im()[k]));
        whole += talk[k] * now.power(k);
      }
    }
  }
  return change < whole ? change / whole : 1;
}

void PathWatch::mark(const KalmanFilter& filter, float uncertainty) {
  for (int p = 0; p < marked_.groups(); ++p) {
    for (int c = 0; c < marked_[p].count; ++c) {
      std::copy_n(filter.paths(p)[c].re(), bins_, marked_[p][c].re());
      std::copy_n(filter.paths(p)[c].im(), bins_, marked_[p][c].im());
    }
  }
  uncertainty_ = uncertainty;
}

}  // namespace stereodecorr::echo
