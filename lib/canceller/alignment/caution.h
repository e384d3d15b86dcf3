// For expect-echo: the time in which whatever could be an echo is suppressed, though none has been
// found. On a headset that is the user's voice. So one condition both raises the caution and counts
// its time, and a stream has only so much of that.

#ifndef STEREODECORR_CANCELLER_ALIGNMENT_CAUTION_H_
#define STEREODECORR_CANCELLER_ALIGNMENT_CAUTION_H_

#include <utility>

#include "canceller/alignment/played_history.h"
#include "canceller/blocks.h"

namespace stereodecorr::echo {

class Caution {
 public:
  explicit Caution(const Blocks& blocks);

  void reset() { *this = Caution(blocks_); }

  /// Returns whether the block that begins needs it.
  bool begin_block(const PlayedHistory& history, const RecentPlayback& played, bool echo_found);

  /// The echo of what plays next may come a few milliseconds off its known delay.
  void doubt_delay() { doubt_blocks_ = blocks_.count(tuning::caution::kDoubtSeconds); }
  /// Returns whether that still holds, for a block in which the echo is due.
  bool doubts() { return std::exchange(doubt_blocks_, std::max(0, doubt_blocks_ - 1)) > 0; }

  /// Takes the energy of that block in the microphones, unless all are muted.
  void listen(float heard_energy);

 private:
  bool has_waited() const;

  Blocks blocks_;
  int blocks_left_;  // Of caution, for the whole stream.
  int doubt_blocks_ = 0;
  bool found_ = false;  // Echo has been, at any time.

  // Since the playback was last far louder than all before.
  int played_blocks_ = 0;
  bool varied_ = false;
  float most_played_ = 0;
  float most_energy_ = 0;

  float recent_energy_ = 0;
  float least_energy_ = 0;
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_ALIGNMENT_CAUTION_H_
