// Turns the filter's emphasised estimate into the echo to take from the microphone.

#ifndef STEREODECORR_CANCELLER_FILTER_SUBTRACTOR_H_
#define STEREODECORR_CANCELLER_FILTER_SUBTRACTOR_H_

#include "canceller/blocks.h"

namespace stereodecorr::echo {

class Subtractor {
 public:
  explicit Subtractor(const Blocks& blocks) : blocks_(blocks) {}

  void reset() { *this = Subtractor(blocks_); }

  /// Nothing is playing, so there is no estimate.
  void pause() { last_sample_ = 0; }

  /// Takes the emphasis out of `estimate`, in place, and scales it down if subtracting it would
  /// make `heard` louder. One that is `trusted` gets more benefit of the doubt. `heard` is null if
  /// some of it was lost, and the scale then stays.
  void restore(const float* heard, bool trusted, float* estimate);

  /// Whether that estimate, before `gain` was applied to it, went beyond anything that the
  /// microphone has delivered.
  bool clips(float gain) const { return peak_ > tuning::gain::kOverCeiling * gain * ceiling_; }

 private:
  float safe_gain(const float* heard, bool trusted, const float* estimate);

  Blocks blocks_;
  float last_sample_ = 0;
  float ceiling_ = 0;
  float peak_ = 0;
  float last_gain_ = 0;  // The first estimate fades in.
  float heard_energy_ = 0;
  float output_energy_ = 0;
};

/// Multiplies a block by `to`, after a short glide from `from`.
void apply_gain(float from, float to, int frames, float* block);

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_FILTER_SUBTRACTOR_H_
