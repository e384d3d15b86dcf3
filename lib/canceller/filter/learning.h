// How the learning of the paths goes, in one band.

#ifndef STEREODECORR_CANCELLER_FILTER_LEARNING_H_
#define STEREODECORR_CANCELLER_FILTER_LEARNING_H_

#include "canceller/blocks.h"

namespace stereodecorr::echo {

/// Whether one loudspeaker's path is still being learned.
class Learning {
 public:
  Learning();

  /// Takes the share of the echo that would return from this path, at each look. Once it is done,
  /// it starts again only if it `may_wake`.
  void judge(float share, bool may_wake);

  bool done() const { return looks_to_go_ == 0; }

  /// From 0 to 1, and 1 only when it is done.
  float progress() const;

 private:
  float share_ = 1;
  float lowest_share_ = 0;  // Since the filter last met something new...
  int looks_in_vain_ = 0;   // ...and for how long that has been too much.
  int looks_to_go_;
};

/// Whether noise or distortion holds the learning back. While the error falls, it is mostly echo
/// that is yet to be learned. Where it stops falling is its floor.
class ErrorFloor {
 public:
  /// Takes the powers of a block in which only the far end talks.
  void add(const Blocks& blocks, float error, float echo);

  /// By how much the depth should rise for that floor: 1 or more.
  float depth_factor() const;

 private:
  float error_ = 0;  // The sums of this span.
  float echo_ = 0;
  int blocks_ = 0;
  float last_share_ = 1;  // The error over the echo, in the span before.
  float floor_ = 0;
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_FILTER_LEARNING_H_
