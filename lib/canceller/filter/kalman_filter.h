// The echo paths from all loudspeakers to one microphone, with their uncertainty: a partitioned
// frequency-domain Kalman filter that keeps the covariance between the loudspeakers.

#ifndef STEREODECORR_CANCELLER_FILTER_KALMAN_FILTER_H_
#define STEREODECORR_CANCELLER_FILTER_KALMAN_FILTER_H_

#include <span>
#include <vector>

#include "canceller/blocks.h"
#include "canceller/filter/far_frames.h"
#include "canceller/kernels/kalman.h"

namespace stereodecorr::echo {

/// What a filter says about a block before it hears it. Powers are those of whole frames.
struct Prediction {
  explicit Prediction(const Blocks& blocks)
      : echo(blocks.row), expected(blocks.row), played(blocks.row), coming(blocks.row) {}

  Spectrum echo;     ///< Its frame ends with the echo of this block.
  Samples expected;  ///< The power of the echo that this will miss.
  Samples played;    ///< The echo's power if the paths had a usual shape and a gain of 1.
  Samples coming;    ///< The played power in the first partition, which lies before the arrival.
};

class KalmanFilter {
 public:
  /// It starts certain that there is no echo. `workspace` must outlive it.
  KalmanFilter(Workspace& workspace, int loudspeakers, int partitions);

  void reset();

  /// For each partition, the share of a room's power that is expected there.
  std::span<const float> shares() const { return shares_; }

  /// A filter that is `unsure`, since its process noise is raised, goes on to learn from all that
  /// was played. Otherwise it saves the work on faint frames and on bins without sound.
  void predict(const FarFrames& far, bool unsure, Prediction& prediction);

  /// Only the echo.
  void predict_echo(const FarFrames& far, SpectrumOut echo) const;

  /// Learns from the spectrum of the block's error, which followed `prediction`. `error_power` is
  /// that error's recent power, `process_noise` a variance to add to the paths, and `seconds` the
  /// time for which the room may have changed.
  void correct(const FarFrames& far, const Prediction& prediction, SpectrumIn error,
               RowIn error_power, RowIn process_noise, double seconds);

  /// For each bin, over all partitions: a loudspeaker's variance, and the power of its path.
  void sum_path(int loudspeaker, RowOut variance, RowOut power) const;

  int partitions() const { return static_cast<int>(shares_.size()); }

  /// Each loudspeaker's, in one partition.
  SpectraIn paths(int partition) const {
    assert(partition >= 0 && partition < partitions());
    return {state_[first_row(partition)], workspace_->blocks.row, loudspeakers_};
  }

  /// Adds this share of the paths' power to each loudspeaker's variance.
  void widen(float share);

  /// Multiplies the paths by `gain` and their covariance by `variance_gain`.
  void scale(float gain, float variance_gain);

  /// Moves the paths this many partitions earlier. What comes in at an end is certain silence.
  void shift(int partitions);

  /// The partition whose paths have the most power where speech is.
  int strongest_partition() const;

  /// Takes one partition, or all, from a filter of the same shape.
  void copy_partition(const KalmanFilter& other, int index);
  void copy(const KalmanFilter& other);

 private:
  int partition_rows() const {
    return 2 * loudspeakers_ + Partition::covariance_rows(loudspeakers_);
  }
  int first_row(int partition) const { return partition * partition_rows(); }
  Partition partition(const FarFrames& far, int index);
  void spread_like_error(RowIn power, SpectrumOut spread);
  void constrain(int index);
  void fade(const Partition& partition, float share);

  Workspace* workspace_;
  int loudspeakers_;
  std::vector<float> shares_;
  std::vector<float> overgrowth_;  // How much each partition has learned since its last constraint.
  Rows state_;                     // For each partition, its paths and then their covariance.
  bool unsure_ = false;            // At the last prediction.
  int faded_ = 0;                  // The partition that faded last.
  Samples lag_window_;  // The autocorrelation of the window that a block is in its frame.
  Spectrum step_;
  Spectrum certainty_;  // The imaginary parts are scratch.
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_FILTER_KALMAN_FILTER_H_
