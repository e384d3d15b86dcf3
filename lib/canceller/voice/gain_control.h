// Automatic gain control: the one gain that brings the near end's speech to a target level.

#ifndef STEREODECORR_CANCELLER_VOICE_GAIN_CONTROL_H_
#define STEREODECORR_CANCELLER_VOICE_GAIN_CONTROL_H_

#include <vector>

#include "canceller/blocks.h"

namespace stereodecorr::echo {

class GainControl {
 public:
  explicit GainControl(const Blocks& blocks);

  void reset();

  /// Takes the mean square of a block of speech. Between such blocks the gain stays as it is.
  void learn(float power, float target_dbfs);

  float gain_db() const { return gain_db_; }

 private:
  Blocks blocks_;
  std::vector<float> window_;  // The latest powers.
  int newest_ = 0;
  int count_ = 0;
  float level_ = 0;
  float gain_db_ = 0;
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_VOICE_GAIN_CONTROL_H_
