// Whether a filter is ready for the far-end talker to move. Loudspeakers that play the same sound
// show it only the sum of their paths, and its covariance stays large across that direction.

#ifndef STEREODECORR_CANCELLER_FILTER_READINESS_H_
#define STEREODECORR_CANCELLER_FILTER_READINESS_H_

#include "canceller/blocks.h"
#include "canceller/filter/kalman_filter.h"
#include "canceller/filter/path_watch.h"

namespace stereodecorr::echo {

class Readiness {
 public:
  /// `workspace` must outlive it.
  Readiness(Workspace& workspace, const KalmanFilter& filter);

  void reset();

  /// Takes a block of far-end talk, which fills `bins`. `noise` is the room's, as a power per
  /// sample in each bin. `working` says that the filter removes most of what is heard. If the room
  /// has changed, the filter is made less certain.
  void update(KalmanFilter& filter, const Prediction& prediction, int bins, RowIn noise,
              bool working);

  /// The filter's paths have been scaled, shifted or replaced, which is no change of the room.
  void forget_paths() { watch_.reset(); }

  bool ready() const { return looks_to_go_ == 0; }

 private:
  void look(KalmanFilter& filter, RowIn noise, bool working);
  void judge(float share, bool may_wake);

  Workspace* workspace_;
  Samples talk_;  // The far end's usual spectrum, as a power per sample.
  float talk_weight_ = 0;
  PathWatch watch_;
  float lowest_share_ = 0;  // Since the filter last met something new...
  int looks_in_vain_ = 0;   // ...and for how long that has been too much.
  int blocks_to_look_ = 0;
  int looks_to_go_ = 0;
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_FILTER_READINESS_H_
