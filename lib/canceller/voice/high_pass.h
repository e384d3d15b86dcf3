// Takes rumble and a DC offset out of one channel: a Butterworth filter of the second order.

#ifndef STEREODECORR_CANCELLER_VOICE_HIGH_PASS_H_
#define STEREODECORR_CANCELLER_VOICE_HIGH_PASS_H_

#include "canceller/blocks.h"

namespace stereodecorr::echo {

class HighPass {
 public:
  explicit HighPass(const Blocks& blocks);

  void reset() { first_ = second_ = 0; }

  /// Filters a block in place. The effect runs `from` one share `to` another.
  void apply(float from, float to, float* block);

 private:
  int frames_;
  // gain · (1 - 2/z + 1/z²) / (1 + a1/z + a2/z²), whose poles lie too close to 1 for floats.
  double gain_;
  double a1_;
  double a2_;
  double first_ = 0;
  double second_ = 0;
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_VOICE_HIGH_PASS_H_
