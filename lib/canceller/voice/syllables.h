// Cuts a sound into syllables by its power, and says which may be spoken.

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

/// Looks for a pitch that lasts and glides.
class Vowel {
 public:
  /// Takes a block's period, or 0.
  void add(float period) {
    const float last = std::exchange(period_, period);
    if (period == 0 || std::abs(period - last) > tuning::voice::kMostPitchStep * period) {
      blocks_ = 0;
      shortest_ = longest_ = period;
      return;
    }
    blocks_ = std::min(blocks_ + 1, kBlocks);
    shortest_ = smaller(shortest_, period);
    longest_ = larger(longest_, period);
    found_ = found_ || (blocks_ == kBlocks && longest_ > tuning::voice::kLeastGlide * shortest_);
  }

  bool found() const { return found_; }

 private:
  // Longer than the frames that find a pitch, in which noise has one by chance.
  static constexpr int kBlocks = 4;

  float period_ = 0;
  float shortest_ = 0;
  float longest_ = 0;
  int blocks_ = 0;
  bool found_ = false;
};

class Syllables {
 public:
  struct Syllable {
    float peak;
    bool spoken;  ///< It swelled, as no knock does, and had a vowel, as no breath or machine has.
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
    vowel_.add(period);
    if (now > extreme_) {
      extreme_ = now;
      swelled_ = envelope_.rise() < tuning::voice::kKnockRise;
    }
    within_ = tuning::voice::kSyllableFall * now > extreme_;
    if (within_) {
      return std::nullopt;
    }
    return Syllable{std::exchange(extreme_, now), swelled_ && vowel_.found()};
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
