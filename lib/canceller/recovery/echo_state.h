// All that is decided about one microphone's echo: whether there is one, and whether the adaptive
// filter has it. docs/canceller.md draws the states.

#ifndef STEREODECORR_CANCELLER_RECOVERY_ECHO_STATE_H_
#define STEREODECORR_CANCELLER_RECOVERY_ECHO_STATE_H_

#include "canceller/blocks.h"

namespace stereodecorr::echo {

class EchoState {
 public:
  enum Name {
    kUndecided,    ///< Too little has played to tell.
    kSearching,    ///< Echo is unlikely by now.
    kNoEcho,       ///< The far end has talked for long, with no sign of echo.
    kConverging,   ///< Echo is found, and the filter learns it as far as it can.
    kConverged,    ///< It has learned it, and a copy is stored.
    kPathChanged,  ///< That copy no longer fits. The filter learns anew, while the copy is on
                   ///< trial.
    kEchoAbsent,   ///< The same, but the microphone fell quiet while the far end played on.
  };

  /// What this microphone shows of a block, unless it is muted.
  struct Own {
    double played_power = 0;
    float heard_energy = 0;    ///< Of this block...
    float usual_energy = 0;    ///< ...and of the recent ones.
    bool helping = false;      ///< The filter removes some of what is heard...
    bool working = false;      ///< ...or most of it...
    bool stored = false;       ///< ...and so much that it has just been stored whole.
    bool misses_echo = false;  ///< The playback predicts some of its error...
    bool surprised = false;    ///< ...and far more than the filter expected to miss.
  };

  /// What all microphones show of it together. They share the delay, and so find and lose the echo
  /// together.
  struct Shared {
    double played_power = 0;
    bool talk = false;     ///< The far end plays more than its background...
    bool open = false;     ///< ...and a microphone is not muted.
    bool shown = false;    ///< A test has shown the echo, or a filter fits it.
    bool changed = false;  ///< A path has just changed.
  };

  explicit EchoState(const Blocks& blocks) : blocks_(blocks) {}

  void reset() { *this = EchoState(blocks_); }

  /// Returns whether the path has just changed.
  bool observe(const Own& own);
  void conclude(const Shared& shared);

  /// The filter has been placed on an echo, and goes on in one of the states of a found echo.
  void realign(Name name);

  void note_second_echo();

  Name name() const { return name_; }

  /// While it is not, the microphone passes untouched.
  bool echo_found() const { return name_ >= kConverging; }
  /// Whether it has shown itself lately, with no change of a path since.
  bool confirmed() const;
  /// Whether the filter has lately removed some of it, with no change of the path since.
  bool helped() const { return blocks_of_credit_ > 0; }
  /// Whether the filter has lately left an echo of its own that comes later, as from a second
  /// device.
  bool second_echo() const { return second_echo_blocks_ > 0; }
  /// Whether the stored filter is on trial.
  bool recovering() const { return name_ >= kPathChanged; }

 private:
  void enter(Name name);
  void listen_for_echo(const Own& own);
  void recover(const Own& own);
  void await_echo(const Shared& shared);

  Blocks blocks_;
  Name name_ = kUndecided;
  int blocks_in_vain_ = 0;  // Of talk into an open microphone, since the last sign of echo.
  // In this state: of talk while undecided, and of a working filter after a change.
  int blocks_in_state_ = 0;
  int quiet_blocks_ = 0;
  int second_echo_blocks_ = 0;  // Of talk, for which a second echo counts as left.
  bool two_echoes_ = false;     // There has been one since the filter was placed.
  int blocks_of_credit_ = 0;    // Of talk, for the filter's last help.

  // The levels that the verdict rests on: the highest while undecided, and later those at which the
  // filter was stored.
  double played_power_ = 0;
  float heard_energy_ = 0;
  // While undecided.
  float recent_energy_ = 0;
  float least_energy_ = 0;
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_RECOVERY_ECHO_STATE_H_
