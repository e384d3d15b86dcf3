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

  static constexpr int kSpan = 3;
  static constexpr int kFall = 6;

 private:
  std::array<float, kSpan + kFall> powers_{};
};

class Syllables {
 public:
  struct Syllable {
    float peak;
    bool spoken;  ///< It swelled, as no knock does, and had a pitch, as no breath has.
  };

  /// Takes a block's power. Returns a syllable that ends there.
  std::optional<Syllable> update(float power, bool voiced) {
    envelope_.add(power);
    const float now = envelope_.now();
    if (!within_) {
      extreme_ = smaller(extreme_, now);
      within_ = now > tuning::voice::kSyllableRise * extreme_;
      age_ = voiced_blocks_ = 0;
    }
    if (!within_) {
      return std::nullopt;
    }
    age_ = std::min(age_ + 1, kSwellBlocks);
    if (voiced_blocks_ < kVowelBlocks) {
      voiced_blocks_ = voiced ? voiced_blocks_ + 1 : 0;
    }
    if (now > extreme_) {
      extreme_ = now;
      swelled_ = age_ == kSwellBlocks;
    }
    within_ = tuning::voice::kSyllableFall * now > extreme_;
    if (within_) {
      return std::nullopt;
    }
    return Syllable{std::exchange(extreme_, now), swelled_ && voiced_blocks_ == kVowelBlocks};
  }

 private:
  // A knock is at its loudest as soon as the envelope can show it.
  static constexpr int kSwellBlocks = Envelope::kSpan + 2;
  // Longer than the frames that find a pitch, in which noise has one by chance.
  static constexpr int kVowelBlocks = 4;

  Envelope envelope_;
  bool within_ = false;
  bool swelled_ = false;
  int age_ = 0;            // In blocks.
  int voiced_blocks_ = 0;  // In a row, until they make a vowel.
  float extreme_ = 0;      // The peak of this syllable, or the lowest power since the last.
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_VOICE_SYLLABLES_H_
