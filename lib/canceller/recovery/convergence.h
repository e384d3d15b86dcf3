// How one microphone's filter fares with an echo that has been found. docs/canceller.md draws the
// states.

#ifndef STEREODECORR_CANCELLER_RECOVERY_CONVERGENCE_H_
#define STEREODECORR_CANCELLER_RECOVERY_CONVERGENCE_H_

#include "canceller/blocks.h"

namespace stereodecorr::echo {

class Convergence {
 public:
  enum State {
    kIdle,         ///< There is no echo to learn.
    kConverging,   ///< The filter learns it as far as it can.
    kConverged,    ///< It has learned it, and a copy is stored.
    kPathChanged,  ///< That copy no longer fits. The filter learns anew, while the copy is on
                   ///< trial.
    kEchoAbsent,   ///< The same, but the microphone fell quiet while the far end played on.
  };

  /// What the microphone shows of a block, unless it is muted.
  struct Block {
    double played_power = 0;
    float heard_energy = 0;    ///< Of this block...
    float usual_energy = 0;    ///< ...and of the recent ones.
    bool helping = false;      ///< The filter removes some of what is heard...
    bool working = false;      ///< ...or most of it...
    bool stored = false;       ///< ...and so much that it has just been stored whole.
    bool misses_echo = false;  ///< The playback predicts some of its error...
    bool surprised = false;    ///< ...and far more than the filter expected to miss.
  };

  explicit Convergence(const Blocks& blocks) : blocks_(blocks) {}

  void reset() { *this = Convergence(blocks_); }

  /// Returns whether the path has just changed.
  bool observe(const Block& block);

  /// Ends a block, of far-end `talk` or not, in which any microphone's path may have `changed`.
  void conclude(bool talk, bool changed);

  /// The filter has been placed on an echo, and goes on in this state.
  void realign(State state);

  /// The echo has gone.
  void stop();

  void note_second_echo();

  State state() const { return state_; }

  /// Whether the filter has lately removed some echo, with no change of the path since.
  bool helped() const { return blocks_of_credit_ > 0; }
  /// Whether it has lately left an echo of its own that comes later, as from a second device.
  bool second_echo() const { return second_echo_blocks_ > 0; }
  /// Whether the filter has had the time to learn most of this path.
  bool settled() const;
  /// Whether the stored filter is on trial.
  bool recovering() const { return state_ >= kPathChanged; }

 private:
  void enter(State state);
  void recover(const Block& block);

  Blocks blocks_;
  State state_ = kIdle;
  int learning_blocks_ = 0;  // Since it was placed, or those that worked since a change.
  int quiet_blocks_ = 0;
  int second_echo_blocks_ = 0;  // Of talk, for which a second echo counts as left.
  bool two_echoes_ = false;     // There has been one since the filter was placed.
  int blocks_of_credit_ = 0;    // Of talk, for the filter's last help.

  // The levels at which the filter was stored.
  double played_power_ = 0;
  float heard_energy_ = 0;
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_RECOVERY_CONVERGENCE_H_
