// Cuts a sound into syllables by its power, and finds what tells the spoken ones.

#ifndef STEREODECORR_CANCELLER_VOICE_SYLLABLES_H_
#define STEREODECORR_CANCELLER_VOICE_SYLLABLES_H_

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "canceller/blocks.h"

namespace stereodecorr::echo {

/// The powers of the last few blocks.
class Envelope {
 public:
  void add(float power) { shift_in(&power, 1, powers_.data(), kSpan + kFall); }
  /// The mean over a few periods of a low voice.
  float now() const { return sum(&powers_[kFall], kSpan) / kSpan; }
  /// By what factor that has fallen in about 60 ms. A room's reverberation limits it.
  float fall() const { return sum(powers_.data(), kSpan) / kSpan / (now() + kTiny); }

  /// By what factor it has risen since just before a knock that would be at its peak now.
  float rise() const { return now() / (sum(&powers_[kFall - kSpan - 1], kSpan) / kSpan + kTiny); }

  static constexpr int kSpan = 3;
  static constexpr int kFall = 6;

 private:
  std::array<float, kSpan + kFall> powers_{};
};

/// Finds the pitch of a syllable: the one that lasts, where it is loudest.
class Vowel {
 public:
  /// Takes a block's power, and its period or 0.
  void add(float power, float period) {
    const float step = std::abs(period - std::exchange(last_, period));
    blocks_ = step < tuning::voice::kMostPitchStep * period ? std::min(blocks_ + 1, kBlocks) : 0;
    if (blocks_ == kBlocks && power > power_) {
      power_ = power;
      period_ = period;
    }
  }

  /// 0 if there is none.
  float period() const { return period_; }

 private:
  // Longer than the frames that find a pitch, in which noise has one by chance.
  static constexpr int kBlocks = 3;

  float last_ = 0;
  int blocks_ = 0;
  float power_ = 0;
  float period_ = 0;
};

class Syllables {
 public:
  struct Syllable {
    float peak;
    float period;  ///< Of its vowel. Breath has none, and gets 0.
    bool swelled;  ///< As no knock does.
  };

  /// Takes a block's power and period. Returns a syllable that ends there.
  std::optional<Syllable> update(float power, float period) {
    envelope_.add(power);
    const float now = envelope_.now();
    if (!within_) {
      extreme_ = smaller(extreme_, now);
      within_ = now > tuning::voice::kSyllableRise * extreme_;
      vowel_ = {};
    }
    if (!within_) {
      return std::nullopt;
    }
    vowel_.add(now, period);
    if (now > extreme_) {
      extreme_ = now;
      swelled_ = envelope_.rise() < tuning::voice::kKnockRise;
    }
    within_ = tuning::voice::kSyllableFall * now > extreme_;
    if (within_) {
      return std::nullopt;
    }
    return Syllable{std::exchange(extreme_, now), vowel_.period(), swelled_};
  }

 private:
  Envelope envelope_;
  Vowel vowel_;
  bool within_ = false;
  bool swelled_ = false;
  float extreme_ = 0;  // The peak of this syllable, or the lowest power since the last.
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_VOICE_SYLLABLES_H_
