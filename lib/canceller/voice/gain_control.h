// Automatic gain control: the one gain that brings the near end's speech to a target level.

#ifndef STEREODECORR_CANCELLER_VOICE_GAIN_CONTROL_H_
#define STEREODECORR_CANCELLER_VOICE_GAIN_CONTROL_H_

#include <vector>

#include "canceller/blocks.h"
#include "canceller/voice/voice_detector.h"

namespace stereodecorr::echo {

class GainControl {
 public:
  explicit GainControl(const Blocks& blocks);

  void reset();

  /// Takes a block's mean square. The gain changes only where that is surely speech. The gaps
  /// within speech count as active time, as in ITU-T P.56, once it has gone on.
  void learn(float power, const VoiceDetector& detector, float target_dbfs);

  float gain_db() const { return gain_db_; }

 private:
  void add(float power);

  Blocks blocks_;
  std::vector<float> window_;  // The latest powers.
  int newest_ = 0;
  int count_ = 0;
  int gap_ = 0;  // Blocks since the last that was sure.
  float level_ = 0;
  float gain_db_ = 0;
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_VOICE_GAIN_CONTROL_H_
