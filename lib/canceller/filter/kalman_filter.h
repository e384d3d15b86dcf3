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
  /// How much work its learning takes.
  enum class Effort {
    kUnsure,     ///< Its process noise is raised, so it learns from all that was played.
    kLearning,   ///< It skips faint frames, and bins without sound.
    kRoomKnown,  ///< It also slows down where it has least to gain.
  };

  /// It starts certain that there is no echo. `workspace` must outlive it.
  KalmanFilter(Workspace& workspace, int loudspeakers, int partitions);

  void reset();

  /// For each partition, the share of a room's power that is expected there.
  std::span<const float> shares() const { return shares_; }

  /// `effort` holds for the correction that follows.
  void predict(const FarFrames& far, Effort effort, Prediction& prediction);

  /// Only the echo, in the bins that have sound.
  void predict_echo(const FarFrames& far, SpectrumOut echo) const;

  /// Learns from the spectrum of the block's error, which followed `prediction`. `error_power` is
  /// that error's recent power, `process_noise` a variance to add to the paths, and `seconds` the
  /// time for which the room may have changed.
  void correct(const FarFrames& far, const Prediction& prediction, SpectrumIn error,
               RowIn error_power, RowIn process_noise, double seconds);

  /// For each bin, over all partitions: a loudspeaker's variance, and the power of its path.
  void sum_path(int loudspeaker, RowOut variance, RowOut power) const;

  int partitions() const { return static_cast<int>(shares_.size()); }

  /// A softer arrival before the strongest takes the last few partitions, which then begin `lead`
  /// blocks before the first. What they knew is lost, unless the lead stays as it was.
  void set_lead(int lead);
  static int most_leading(const Blocks& blocks, int partitions);
  int lead() const { return lead_; }
  /// The first of those, and so the length of the filter that is left.
  int first_leading() const { return first_leading_; }
  /// Of the far end's frame that a partition filters.
  int age(int partition) const {
    return partition < first_leading_ ? partition : partition - first_leading_ - lead_;
  }
  /// Each loudspeaker's, in one partition.
  SpectraIn paths(int partition) const {
    assert(partition >= 0 && partition < partitions());
    return {state_[first_row(partition)], workspace_->blocks.row, loudspeakers_};
  }

  /// Adds this share of the paths' power to each loudspeaker's variance.
  void widen(float share);

  /// Multiplies the paths by `gain` and their covariance by `variance_gain`.
  void scale(float gain, float variance_gain);

  /// Moves the paths this many partitions earlier, which needs a lead of 0. What comes in at an end
  /// is certain silence.
  void shift(int partitions);

  /// The age of the partition whose paths have the most power where speech is.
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
  void set_shares();
  void spread_like_error(RowIn power, SpectrumOut spread);
  void constrain(int index);
  void fade(const Partition& partition, float share);

  Workspace* workspace_;
  int loudspeakers_;
  int lead_ = 0;
  int first_leading_;
  int first_late_;
  int treble_bin_;
  std::vector<float> shares_;
  std::vector<float> overgrowth_;  // How much each partition has learned since its last constraint.
  Rows state_;                     // For each partition, its paths and then their covariance.
  Effort effort_ = Effort::kLearning;
  int turn_ = 0;        // Counts the blocks, for what is not done in each.
  int faded_ = 0;       // The partition that faded last.
  Samples lag_window_;  // The autocorrelation of the window that a block is in its frame.
  Spectrum step_;
  Spectrum certainty_;  // The imaginary parts are scratch.
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_FILTER_KALMAN_FILTER_H_
