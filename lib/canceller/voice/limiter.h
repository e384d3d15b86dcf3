// Applies a gain to all channels, and lowers it as far as their peaks need. It looks ahead to the
// end of the block, which adds no delay.

#ifndef STEREODECORR_CANCELLER_VOICE_LIMITER_H_
#define STEREODECORR_CANCELLER_VOICE_LIMITER_H_

#include "canceller/blocks.h"

namespace stereodecorr::echo {

class Limiter {
 public:
  Limiter(const Blocks& blocks, int channels);

  void reset() { gain_ = cut_ = 1; }

  /// Whether a gain of 1 would change nothing.
  bool at_rest() const { return gain_ == 1 && cut_ == 1; }

  /// Glides to this gain during the block, and keeps each channel's row within the ceiling.
  void apply(float gain, float ceiling, Rows& channels);

 private:
  void limit(float ceiling, Rows& channels);

  int frames_;
  int channels_;
  float attack_;  // The largest ratios of one sample's cut to the next one's.
  float release_;
  Samples peaks_;
  float gain_ = 1;
  float cut_ = 1;  // The limiter's own gain.
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_VOICE_LIMITER_H_
