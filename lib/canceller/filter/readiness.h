// Whether a filter is ready for the far-end talker to move, and what it lacks for that.
// Loudspeakers that play the same sound show it only the sum of their paths, and a silent one shows
// nothing. Its covariance stays large in those directions.

#ifndef STEREODECORR_CANCELLER_FILTER_READINESS_H_
#define STEREODECORR_CANCELLER_FILTER_READINESS_H_

#include <array>
#include <vector>

#include "canceller/blocks.h"
#include "canceller/filter/kalman_filter.h"
#include "canceller/filter/learning.h"
#include "canceller/filter/path_watch.h"
#include "stereodecorr.h"

namespace stereodecorr::echo {

/// What a canceller asks for once it has found echo, in a quiet room.
inline Request first_request(int loudspeakers) {
  return {Reason::kLearning, tuning::readiness::kLowDepth, tuning::readiness::kHighDepth,
          (std::uint64_t{1} << loudspeakers) - 1};
}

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

  /// Takes the error's power in a block of far-end talk in which the near end is silent.
  void note_error(const Prediction& prediction, RowIn error_power);

  /// The filter's paths have been scaled, shifted or replaced, which is no change of the room.
  void forget_paths() { watch_.reset(); }

  /// Adds what it lacks of this loudspeaker to a request.
  void ask(int loudspeaker, Request& request) const;

  /// From 0 to 1, of that loudspeaker's slower band.
  float progress(int loudspeaker) const;
  /// Whether it lacks nothing of any.
  bool done() const;

 private:
  // The low and the high one.
  using Bands = std::array<float, 2>;

  Bands in_bands(RowIn weights, RowIn values) const;
  void look(KalmanFilter& filter, RowIn noise, bool working);

  Workspace* workspace_;
  std::array<int, 3> edges_;  // The bands' bins.
  Samples talk_;              // The far end's usual spectrum, as a power per sample.
  float talk_weight_ = 0;
  PathWatch watch_;
  std::vector<std::array<Learning, 2>> learning_;  // For each loudspeaker and band.
  std::array<ErrorFloor, 2> floors_;
  int blocks_to_look_ = 0;
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_FILTER_READINESS_H_
