#include "canceller/voice/gain_control.h"

namespace stereodecorr::echo {

namespace constants = tuning::voice;

void GainControl::reset() {
  talker_.reset();
  gain_db_ = 0;
}

void GainControl::learn(float power, const Speech& speech, const VoiceDetector& detector,
                        float target_dbfs) {
  talker_.listen(power, speech, detector, std::pow(10.0F, target_dbfs / 10));
  const std::optional<float> level = talker_.level();
  if (!level || !detector.sure()) {
    return;
  }
  const float wanted_db = std::clamp(target_dbfs - 10 * std::log10(*level + kTiny),
                                     -constants::kMostGainDb, constants::kMostGainDb);
  const float rise = talker_.talks() ? constants::kRiseDbPerSecond : 0;
  gain_db_ = std::clamp(wanted_db, gain_db_ - constants::kFallDbPerSecond * block_seconds_,
                        gain_db_ + rise * block_seconds_);
}

}  // namespace stereodecorr::echo
