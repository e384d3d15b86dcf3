// A switch that takes a few blocks to go from off to on, so that it makes no click.

#ifndef STEREODECORR_CANCELLER_FADE_H_
#define STEREODECORR_CANCELLER_FADE_H_

#include "canceller/blocks.h"

namespace stereodecorr::echo {

class Fade {
 public:
  explicit Fade(const Blocks& blocks)
      : step_(static_cast<float>(blocks.seconds / tuning::kFadeSeconds)) {}

  /// In a stream's first block, the switch applies at once.
  void reset() { started_ = false; }

  /// Begins a block.
  void advance(bool on) {
    const float target = on ? 1 : 0;
    from_ = started_ ? to_ : target;
    to_ = std::clamp(target, from_ - step_, from_ + step_);
    started_ = true;
  }

  /// From 0 to 1, at the block's start and at its end.
  float from() const { return from_; }
  float to() const { return to_; }
  bool off() const { return from_ == 0 && to_ == 0; }

 private:
  float step_;
  float from_ = 0;
  float to_ = 0;
  bool started_ = false;
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_FADE_H_
