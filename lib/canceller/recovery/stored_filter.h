// A copy of the last filter that worked. When the echo path changes, the filter in use learns anew,
// and this one goes on trial at nearby delays and any gain. It wins after an underrun, a false
// alarm, or a headset that is unplugged again; in another room it never does.

#ifndef STEREODECORR_CANCELLER_RECOVERY_STORED_FILTER_H_
#define STEREODECORR_CANCELLER_RECOVERY_STORED_FILTER_H_

#include <optional>
#include <vector>

#include "canceller/alignment/lag_finder.h"
#include "canceller/blocks.h"
#include "canceller/filter/far_frames.h"
#include "canceller/filter/kalman_filter.h"
#include "canceller/recovery/trial.h"

namespace stereodecorr::echo {

class StoredFilter {
 public:
  /// `workspace` must outlive it.
  StoredFilter(Workspace& workspace, int loudspeakers, int partitions);

  void reset() { copied_ = offered_ = 0; }

  /// Copies one more partition at most, so that no block pays for all.
  void store(const KalmanFilter& filter);

  bool complete() const { return copied_ >= filter_.partitions(); }
  const KalmanFilter& filter() const { return filter_; }

  void begin_trial();

  /// By how many frames the echo is later than this filter's, once it has won.
  std::optional<double> listen(const FarFrames& far, const Trial::Block& block);

 private:
  void try_shift(double shift);
  void judge();

  Workspace* workspace_;
  KalmanFilter filter_;
  std::int64_t copied_ = 0;
  std::int64_t offered_ = 0;

  // The microphone is judged this many blocks late, so that the echo may also have come earlier.
  int reach_;
  Samples estimate_;
  Samples heard_;
  std::vector<float> error_energies_;
  WhiteFrames white_estimate_;
  WhiteFrames white_heard_;
  LagFinder finder_;

  Trial trial_;
  Samples forecast_;
  double shift_ = 0;
  // At that shift, for the gain: the estimate's recent energy, and its product with the microphone.
  double energy_ = 0;
  double product_ = 0;
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_RECOVERY_STORED_FILTER_H_
