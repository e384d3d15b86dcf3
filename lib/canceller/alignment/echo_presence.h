// Whether there is echo. The microphones share the delay, and so find and lose it together.
// docs/canceller.md draws the states.

#ifndef STEREODECORR_CANCELLER_ALIGNMENT_ECHO_PRESENCE_H_
#define STEREODECORR_CANCELLER_ALIGNMENT_ECHO_PRESENCE_H_

#include "canceller/blocks.h"

namespace stereodecorr::echo {

class EchoPresence {
 public:
  enum State {
    kSearching,
    kNoEcho,  ///< The far end has talked for long, with no sign of echo.
    kFound,
  };

  /// What all microphones show of a block together.
  struct Block {
    double played_power = 0;
    bool talk = false;     ///< The far end plays more than its background...
    bool open = false;     ///< ...and a microphone is not muted.
    bool shown = false;    ///< A test has shown the echo, or a filter fits it.
    bool changed = false;  ///< A path has just changed.
  };

  explicit EchoPresence(const Blocks& blocks) : blocks_(blocks) {}

  void reset() { *this = EchoPresence(blocks_); }

  /// The filters have been placed on an echo.
  void find();

  void conclude(const Block& block);

  State state() const { return state_; }
  /// While it is not, the microphones pass untouched.
  bool found() const { return state_ == kFound; }
  /// Whether it has shown itself lately, with no change of a path since.
  bool confirmed() const;

 private:
  void await_echo(const Block& block);

  Blocks blocks_;
  State state_ = kSearching;
  int blocks_without_echo_ = 0;  // Of talk into an open microphone, since its last sign.
  double most_played_ = 0;       // In the first of those.
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_ALIGNMENT_ECHO_PRESENCE_H_
