// Tries a candidate for the echo's delay. Two sounds with steady partials correlate by chance, and
// a periodic one at many delays, so a peak of the search proves nothing. A short filter that
// changes no output is placed there, and must predict sound that it has not learned from.

#ifndef STEREODECORR_CANCELLER_RECOVERY_SHADOW_FILTER_H_
#define STEREODECORR_CANCELLER_RECOVERY_SHADOW_FILTER_H_

#include <optional>

#include "canceller/alignment/delay_search.h"
#include "canceller/blocks.h"
#include "canceller/filter/block_error.h"
#include "canceller/filter/far_frames.h"
#include "canceller/filter/kalman_filter.h"
#include "canceller/filter/process_noise.h"
#include "canceller/playback.h"
#include "canceller/recovery/trial.h"

namespace stereodecorr::echo {

class ShadowFilter {
 public:
  /// `workspace` must outlive it, and it must not move.
  ShadowFilter(Workspace& workspace, int loudspeakers);
  ShadowFilter(const ShadowFilter&) = delete;
  ShadowFilter& operator=(const ShadowFilter&) = delete;

  void reset();
  void stop() { candidate_.reset(); }

  /// The playback has moved under it.
  void follow_step() { placed_ = false; }

  /// Tries this candidate from the next block on, unless the present one is as good and has not
  /// had its time. One that the filter already suits gives it more time.
  void offer(const Candidate& candidate);

  /// Follows the playback to the block that ends at `end`, while the delay grows by `slope`.
  void advance(Playback& playback, double end, double slope);

  /// Takes that block of the candidate's microphone.
  void listen(const Trial::Block& block);

  const std::optional<Candidate>& candidate() const { return candidate_; }

  /// In frames, from the playback to the start of the filter.
  double delay() const { return delay_; }

  const Trial& trial() const { return trial_; }

 private:
  void restart(const Candidate& candidate);
  void forecast();
  void learn(SpectrumIn heard);

  Workspace* workspace_;
  KalmanFilter filter_;
  FarFrames far_;
  ProcessNoise process_noise_;
  Prediction prediction_;
  BlockError error_;
  Trial trial_;
  Samples forecast_;  // By the paths of kGapSeconds to twice that ago.
  Spectra frozen_;    // The paths at two earlier times, each a group for every partition.
  int position_ = 0;  // Blocks since the first of those was taken.

  std::optional<Candidate> candidate_;
  double delay_ = 0;
  bool placed_ = false;  // The frames are those of `delay_`.
  int blocks_left_ = 0;
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_RECOVERY_SHADOW_FILTER_H_
