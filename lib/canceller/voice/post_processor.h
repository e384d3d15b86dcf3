// What follows the suppressor, for all microphones together: voice detection, the high-pass filter
// and gain control.

#ifndef STEREODECORR_CANCELLER_VOICE_POST_PROCESSOR_H_
#define STEREODECORR_CANCELLER_VOICE_POST_PROCESSOR_H_

#include <vector>

#include "canceller/blocks.h"
#include "canceller/fade.h"
#include "canceller/voice/gain_control.h"
#include "canceller/voice/high_pass.h"
#include "canceller/voice/limiter.h"
#include "canceller/voice/voice_detector.h"

namespace stereodecorr::echo {

class PostProcessor {
 public:
  struct Settings {
    bool high_pass = false;
    bool gain_control = false;
    float target_dbfs = 0;
  };

  PostProcessor(const Blocks& blocks, int microphones);

  void reset();

  /// Takes a block of each microphone's output.
  void process(const Speech& speech, const Settings& settings, Rows& outputs);

  const VoiceDetector& detector() const { return detector_; }

  /// That of the last block, without the limiter's.
  float gain() const { return gain_; }

 private:
  int frames_;
  VoiceDetector detector_;
  Fade high_pass_fade_;
  std::vector<HighPass> high_passes_;  // For each microphone.
  Fade gain_fade_;
  GainControl gain_control_;
  Limiter limiter_;
  float gain_ = 1;
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_VOICE_POST_PROCESSOR_H_
