// What the canceller's stages tell the voice's about a block.

#ifndef STEREODECORR_CANCELLER_VOICE_SPEECH_H_
#define STEREODECORR_CANCELLER_VOICE_SPEECH_H_

namespace stereodecorr::echo {

/// That what passes for the near end's speech is echo.
enum class EchoRisk {
  kNone,  ///< Nothing has played lately, or only background noise.
  kLow,   ///< The filters fit, or there has been no echo. A change would soon be noticed.
  kHigh,
};

struct Speech {
  float probability = 0;
  float period = 0;  ///< Of its pitch, in any unit, or 0 if it has none.
  EchoRisk risk = EchoRisk::kNone;
  float heard_energy = 0;  ///< Of the microphones as they came, with their reverberation.
  float left_energy = 0;   ///< Of that, once echo and noise are removed.
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_VOICE_SPEECH_H_
