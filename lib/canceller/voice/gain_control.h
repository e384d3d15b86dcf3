// Automatic gain control: the one gain that brings the near end's speech to a target level.

#ifndef STEREODECORR_CANCELLER_VOICE_GAIN_CONTROL_H_
#define STEREODECORR_CANCELLER_VOICE_GAIN_CONTROL_H_

#include "canceller/blocks.h"
#include "canceller/voice/speech.h"
#include "canceller/voice/talker_level.h"
#include "canceller/voice/voice_detector.h"

namespace stereodecorr::echo {

class GainControl {
 public:
  explicit GainControl(const Blocks& blocks)
      : block_seconds_(static_cast<float>(blocks.seconds)), talker_(blocks) {}

  void reset();

  /// Takes a block's mean square. The gain changes only where that is surely speech, and rises only
  /// while the talker talks.
  void learn(float power, const Speech& speech, const VoiceDetector& detector, float target_dbfs);

  float gain_db() const { return gain_db_; }

 private:
  float block_seconds_;
  TalkerLevel talker_;
  float gain_db_ = 0;
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_VOICE_GAIN_CONTROL_H_
