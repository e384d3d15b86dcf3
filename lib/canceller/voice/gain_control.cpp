#include "canceller/voice/gain_control.h"

namespace stereodecorr::echo {

namespace constants = tuning::voice;

GainControl::GainControl(const Blocks& blocks)
    : blocks_(blocks), window_(blocks.count(constants::kWindowSeconds)) {}

void GainControl::reset() {
  newest_ = count_ = gap_ = 0;
  level_ = gain_db_ = 0;
}

void GainControl::add(float power) {
  const auto size = static_cast<int>(window_.size());
  window_[newest_] = power;
  newest_ = (newest_ + 1) % size;
  count_ = std::min(count_ + 1, size);
  const float recent = sum(window_.data(), count_) / static_cast<float>(count_);
  level_ = count_ < size
               ? recent
               : std::clamp(level_ + blocks_.pace(constants::kLevelSeconds) * (power - level_),
                            recent / constants::kLevelSlack, recent * constants::kLevelSlack);
}

void GainControl::learn(float power, const VoiceDetector& detector, float target_dbfs) {
  if (!detector.sure()) {
    gap_ = detector.active() ? std::min(gap_ + 1, blocks_.count(constants::kHangoverSeconds)) : 0;
    return;
  }
  for (; gap_ > 0; --gap_) {
    add(0);
  }
  add(power);
  if (count_ < blocks_.count(constants::kLeastSpeechSeconds)) {
    return;
  }
  const float wanted_db = std::clamp(target_dbfs - 10 * std::log10(level_ + kTiny),
                                     -constants::kMostGainDb, constants::kMostGainDb);
  const auto seconds = static_cast<float>(blocks_.seconds);
  gain_db_ = std::clamp(wanted_db, gain_db_ - constants::kFallDbPerSecond * seconds,
                        gain_db_ + constants::kRiseDbPerSecond * seconds);
}

}  // namespace stereodecorr::echo
