// One microphone's way through the canceller: predict, subtract, learn, suppress.

#ifndef STEREODECORR_CANCELLER_MICROPHONE_H_
#define STEREODECORR_CANCELLER_MICROPHONE_H_

#include <optional>

#include "canceller/alignment/clock_tracker.h"
#include "canceller/alignment/played_history.h"
#include "canceller/blocks.h"
#include "canceller/filter/block_error.h"
#include "canceller/filter/far_frames.h"
#include "canceller/filter/gain_match.h"
#include "canceller/filter/kalman_filter.h"
#include "canceller/filter/process_noise.h"
#include "canceller/filter/readiness.h"
#include "canceller/filter/subtractor.h"
#include "canceller/hum.h"
#include "canceller/recovery/convergence.h"
#include "canceller/recovery/stored_filter.h"
#include "canceller/suppressor/suppressor.h"

namespace stereodecorr::echo {

/// What the controller says of a block, for all microphones.
struct Situation {
  bool talking = false;  ///< The far end has lately played more than its background.
  bool echo_found = false;
  bool cautious = false;  ///< There may be an echo that no filter has yet.
};

class Microphone {
 public:
  /// What a block tells the alignment, which all microphones share. Each adds its part.
  struct Findings {
    ShiftEvidence shift;
    bool stored = false;           ///< A filter was good enough to store.
    bool changed = false;          ///< One that was has just stopped fitting.
    std::optional<double> recall;  ///< A stored filter fits again, this many frames later.
  };

  /// The paths that the filter goes on with, once the delay has changed.
  enum class Paths {
    kNone,    ///< Echo has been found there.
    kOwn,     ///< It has moved by whole partitions, or an early arrival has been found.
    kStored,  ///< A stored filter has won its trial there.
  };

  /// `workspace` must outlive it, and it must not move.
  Microphone(Workspace& workspace, int index, int loudspeakers, int partitions);
  Microphone(const Microphone&) = delete;
  Microphone& operator=(const Microphone&) = delete;

  void reset();

  /// For `lead`, see KalmanFilter::set_lead().
  void realign(Paths paths, int partitions_moved, int lead);

  /// Finds what to add to a block of samples to remove their echo: nothing unless echo is found or
  /// expected, or noise is suppressed.
  void process(const FarFrames& far, const RecentPlayback& played, const Situation& situation,
               const float* samples, Suppression suppression, float* change, Findings& findings);

  /// This many frames have passed unheard.
  void skip(std::int64_t frames) { hum_.skip(frames); }

  /// Ends the block with what all microphones have shown.
  void conclude(bool echo_found, bool talk, bool changed);

  /// A test has shown an echo that the filter leaves, this much after the earliest arrival.
  void note_second_echo(const RecentPlayback& played, double seconds);

  const Convergence& convergence() const { return convergence_; }

  /// Whether the last block says anything about the echo: no sample was lost, and it was not muted.
  bool whole() const { return whole_; }
  /// Of a whole block: its samples, their emphasised energy, and what a trial needs.
  const float* heard() const { return heard_.data(); }
  float heard_energy() const { return block_heard_energy_; }
  Trial::Block block() const;
  /// What the filter missed of the last block, if it learned from that.
  std::optional<SpectrumIn> missed() const {
    return learned_ ? std::optional(error_.spectrum()) : std::nullopt;
  }

  /// Whether the filter removes most of what is heard: an echo return loss enhancement (ERLE) of 3
  /// dB.
  bool working() const { return error_energy_ < tuning::state::kWorkingShare * heard_energy_; }
  /// A path that was learned and has not changed is still there, even under a far louder voice.
  bool fits() const {
    return convergence_.state() == Convergence::kConverged ||
           (convergence_.state() == Convergence::kConverging && working());
  }
  /// Whether it removed most of the last block.
  bool cancelled() const {
    return block_error_energy_ < tuning::state::kGoodShare * block_heard_energy_;
  }
  /// Whether it has lately left no more than a room's late reverberation.
  bool leaves_little() const { return least_error_share_ < tuning::state::kReverberationShare; }
  const KalmanFilter& filter() const { return filter_; }

  /// Whether it could learn from what is played now.
  bool hears_echo() const { return !muted_ && convergence_.state() != Convergence::kEchoAbsent; }
  const Readiness& readiness() const { return readiness_; }

  /// The last block as the suppressor got it, and what that made of it.
  const float* error() const { return output_.data(); }
  const Suppressor& suppressor() const { return suppressor_; }

 private:
  void take_samples(const float* samples);
  KalmanFilter::Effort effort() const;
  bool estimate_echo(const FarFrames& far);
  GainMatch::Verdict match_gain();
  void learn(const FarFrames& far, const GainMatch::Verdict& verdict, Findings& findings);
  void watch_path(const FarFrames& far, bool surprised, Findings& findings);
  void forget_paths();
  void suppress(const RecentPlayback& played, const Situation& situation, bool playing,
                const GainMatch::Verdict& verdict, Suppression suppression, float* change);

  Workspace* workspace_;
  Offset offset_;
  Hum hum_;
  KalmanFilter filter_;
  ProcessNoise process_noise_;
  GainMatch gain_match_;
  Readiness readiness_;
  Subtractor subtractor_;
  Suppressor suppressor_;
  StoredFilter stored_;
  Convergence convergence_;

  // This block's samples.
  Samples heard_;  // Without the offset and the hum, and after the last of the block before.
  Samples emphasised_;
  Samples estimate_;
  Samples output_;
  bool whole_ = true;
  bool learned_ = false;
  bool muted_ = false;
  bool lost_ = false;  // Any of them.

  // Its emphasised spectra.
  Prediction prediction_;
  Spectrum heard_spectrum_;
  Spectrum estimate_spectrum_;
  BlockError error_;

  // Emphasised energies: this block's, and recent ones.
  float block_heard_energy_ = 0;
  float block_error_energy_ = 0;
  float heard_energy_ = 0;
  float error_energy_ = 0;
  float least_error_share_ = 1;

  float last_gain_ = 1;
  float hum_cut_ = 0;  // The hum's last gain, less 1.
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_MICROPHONE_H_
