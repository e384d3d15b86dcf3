// Notices a room that changes slowly. The filter follows that in small steps, none of which raises
// the process noise much, and only in the direction in which the loudspeakers play. So the paths
// are compared with where they stood earlier: what they have moved, they have also moved unseen.

#ifndef STEREODECORR_CANCELLER_FILTER_PATH_WATCH_H_
#define STEREODECORR_CANCELLER_FILTER_PATH_WATCH_H_

#include "canceller/blocks.h"
#include "canceller/filter/kalman_filter.h"

namespace stereodecorr::echo {

class PathWatch {
 public:
  /// For filters of this one's shape.
  PathWatch(const Blocks& blocks, const KalmanFilter& filter);

  /// Forgets where the paths stood, once they have been scaled, shifted or replaced.
  void reset() { uncertainty_ = 0; }
  bool has_mark() const { return uncertainty_ > 0; }

  /// The share of the echo by which the paths have moved, if their uncertainty cannot explain it,
  /// or else 0. `uncertainty` is such a share too, and `talk` the far end's spectrum.
  float unexplained(const KalmanFilter& filter, RowIn talk, float uncertainty);

 private:
  float moved(const KalmanFilter& filter, RowIn talk) const;
  void mark(const KalmanFilter& filter, float uncertainty);

  int first_bin_;
  int bins_;
  Spectra marked_;
  float uncertainty_ = 0;  // When they were marked.
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_FILTER_PATH_WATCH_H_
