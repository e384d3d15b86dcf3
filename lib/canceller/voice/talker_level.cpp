#include "canceller/voice/talker_level.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace stereodecorr::echo {

namespace constants = tuning::voice;

namespace {

// Twice or three times a period may be found in its place.
bool is_same_pitch(float period, float other) {
  const float ratio = larger(period, other) / larger(1, smaller(period, other));
  return ratio < 3.5F && std::abs(ratio / std::round(ratio) - 1) < constants::kSamePitch;
}

}  // namespace

void TalkerLevel::Window::add(float power) {
  const auto size = static_cast<int>(powers.size());
  newest = (newest + 1) % size;
  powers[newest] = power;
  count = std::min(count + 1, size);
}

float TalkerLevel::Window::before_newest(int blocks) const {
  return powers[wrapped(newest - blocks, static_cast<int>(powers.size()))];
}

TalkerLevel::TalkerLevel(const Blocks& blocks)
    : blocks_(blocks),
      counted_{std::vector<float>(blocks.count(constants::kWindowSeconds))},
      waiting_(counted_) {}

void TalkerLevel::reset() {
  syllables_ = {};
  heard_ = {};
  std::ranges::fill(counted_.powers, 0.0F);
  counted_.newest = counted_.count = unheard_blocks_ = gap_ = passed_blocks_ = talk_blocks_ = 0;
  level_ = steepest_fall_ = last_period_ = 0;
  repeated_ = false;
  drop_waiting();
}

std::optional<float> TalkerLevel::level() const {
  return counted_.count < blocks_.count(constants::kLeastSpeechSeconds) ? std::nullopt
                                                                        : std::optional(level_);
}

void TalkerLevel::listen(float power, const Speech& speech, const VoiceDetector& detector,
                         float loud_power) {
  const bool buried = speech.left_energy < constants::kLeastVoiceShare * speech.heard_energy;
  const std::optional<Syllables::Syllable> syllable =
      syllables_.update(power, buried ? 0 : speech.period);
  heard_.add(speech.heard_energy);
  talk_blocks_ = std::max(0, talk_blocks_ - 1);
  const int pause = blocks_.count(constants::kWindowSeconds);
  unheard_blocks_ = detector.sure() ? 0 : std::min(unheard_blocks_ + 1, pause);
  if (speech.risk == EchoRisk::kHigh || unheard_blocks_ == pause) {
    drop_waiting();
    gap_ = 0;
    return;
  }

  // The gaps within speech count as active time, once it has gone on.
  if (detector.sure()) {
    wait_.may_be_echo = wait_.may_be_echo || speech.risk == EchoRisk::kLow;
    for (; gap_ > 0; --gap_) {
      take(0, loud_power);
    }
    take(power, loud_power);
  } else {
    gap_ = detector.active() ? std::min(gap_ + 1, blocks_.count(constants::kHangoverSeconds)) : 0;
  }
  // The fall from the talker's last word into a softer voice is not that voice's.
  if (detector.active() && (wait_.soft_syllables > 1 || talks())) {
    float& steepest = wait_.soft_syllables > 1 ? wait_.steepest_fall : steepest_fall_;
    steepest = larger(steepest, heard_.fall());
  }
  if (syllable && syllable_blocks_ > 0) {
    end_syllable(*syllable);
  }
}

// What is louder than the level can only turn the gain down, and need not wait.
void TalkerLevel::take(float power, float loud_power) {
  if (power > level().value_or(loud_power)) {
    count(power);
    return;
  }
  waiting_.add(power);
  passed_blocks_ = std::min(passed_blocks_ + 1, blocks_.count(constants::kPatienceSeconds));
  syllable_blocks_ = std::min(syllable_blocks_ + 1, waiting_.count);
}

void TalkerLevel::count(float power) {
  counted_.add(power);
  const auto size = static_cast<int>(counted_.powers.size());
  const float recent = sum(counted_.powers.data(), size) / static_cast<float>(counted_.count);
  level_ = counted_.count < size
               ? recent
               : std::clamp(level_ + blocks_.pace(constants::kLevelSeconds) * (power - level_),
                            recent / constants::kLevelSlack, recent * constants::kLevelSlack);
}

// A voice may repeat a pitch once.
void TalkerLevel::count_spoken(const Syllables::Syllable& syllable) {
  if (syllable.period == 0) {
    return;
  }
  const bool repeats = is_same_pitch(syllable.period, std::exchange(last_period_, syllable.period));
  if (std::exchange(repeated_, repeats) && repeats) {
    wait_.spoken = std::max(-constants::kMostRepeats, wait_.spoken - 1);
  } else if (!repeats && syllable.swelled) {
    ++wait_.spoken;
  }
}

void TalkerLevel::end_syllable(const Syllables::Syllable& syllable) {
  const int length = std::exchange(syllable_blocks_, 0);
  if (length > blocks_.count(constants::kLongestSyllableSeconds)) {
    drop_waiting();
    return;
  }
  const bool soft = syllable.peak <= constants::kSoftShare * level_;
  wait_.soft_syllables = soft ? wait_.soft_syllables + 1 : 0;
  count_spoken(syllable);
  if (wait_.spoken <= 0) {
    return;
  }
  if (wait_.may_be_echo && waiting_.count < blocks_.count(constants::kUnprovenSeconds)) {
    return;
  }
  if (!level()) {
    if (wait_.spoken > 1) {
      accept(waiting_.count);
    }
  } else if (!soft) {
    const bool own = wait_.may_be_echo || is_dry() ||
                     waiting_.count - length < blocks_.count(constants::kNewTalkerSeconds);
    accept(own ? waiting_.count : length);
  } else if (waiting_.count >= blocks_.count(constants::kNewTalkerSeconds) &&
             (is_dry() || passed_blocks_ == blocks_.count(constants::kPatienceSeconds))) {
    std::ranges::fill(counted_.powers, 0.0F);
    counted_.count = 0;
    steepest_fall_ = wait_.steepest_fall;
    accept(waiting_.count);
  }
}

// Whether what waits has about as little reverberation as the talker, and so is as near.
bool TalkerLevel::is_dry() const {
  const bool late = passed_blocks_ > blocks_.count(constants::kDrySeconds);
  return wait_.steepest_fall >
         smaller(late ? constants::kLaterDryFactor * constants::kDryFall : constants::kDryFall,
                 steepest_fall_ / 2);
}

// Counts the latest of the blocks that wait.
void TalkerLevel::accept(int blocks) {
  while (blocks-- > 0) {
    count(waiting_.before_newest(blocks));
  }
  passed_blocks_ = 0;
  talk_blocks_ = blocks_.count(constants::kLongestSyllableSeconds);
  drop_waiting();
}

void TalkerLevel::drop_waiting() {
  wait_ = {};
  waiting_.count = syllable_blocks_ = 0;
}

}  // namespace stereodecorr::echo
