// The Kalman filter's process noise, by evidence. A filter that knows what it does not know leaves
// an error that the loudspeakers cannot predict, whatever the near end does. Where they can, the
// error is echo, and the uncertainty must grow to match it. That one test starts the filter at any
// level, and restarts it in a changed room.

#ifndef STEREODECORR_CANCELLER_FILTER_PROCESS_NOISE_H_
#define STEREODECORR_CANCELLER_FILTER_PROCESS_NOISE_H_

#include "canceller/blocks.h"
#include "canceller/filter/block_error.h"
#include "canceller/filter/far_frames.h"
#include "canceller/filter/kalman_filter.h"

namespace stereodecorr::echo {

class ProcessNoise {
 public:
  /// How many of the far end's frames it needs.
  static int depth(const Blocks& blocks);

  /// `filter` must outlive it.
  ProcessNoise(const Blocks& blocks, const KalmanFilter& filter);

  void reset();

  /// Forgets the evidence, once the far end's frames have jumped.
  void realign();

  /// Takes all of the error for echo for a while, since echo has just been found.
  void presume_echo();

  /// Follows a change in the filter's covariance.
  void scale(float variance_gain);

  void update(const FarFrames& far, const Prediction& prediction, const BlockError& error);

  /// Between the error and what the loudspeakers predict of it.
  float correlation() const;

  /// For each bin, the variance to add to the paths.
  RowIn variance() const { return variance_; }

  bool presumes() const { return presuming_ > 0; }

  /// Whether any of the error is taken for echo.
  bool sees_echo() const { return echo_share_ > 0; }

  /// How many times the expected error that adds.
  float surprise() const { return surprise_; }

 private:
  void test(const FarFrames& far, RowIn played, SpectrumIn error, RowIn peak_power);
  void find_variance();
  float weigh_surprise(const Prediction& prediction) const;

  Blocks blocks_;
  const KalmanFilter* filter_;
  int bins_;  // Those tested.
  int gap_;

  Spectra errors_;     // The latest, whitened.
  Spectra gradients_;  // Their correlation with each loudspeaker in each partition.
  Spectrum forecast_;
  int newest_ = 0;
  float product_ = 0;
  float forecast_energy_ = 0;
  float error_energy_ = 0;
  int presuming_ = 0;

  // Recent powers.
  Samples played_;
  Samples error_;
  Samples expected_;

  Rows fit_;
  Samples variance_;
  float echo_share_ = 0;
  float surprise_ = 0;
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_FILTER_PROCESS_NOISE_H_
