// Cuts a sound into syllables by its power alone, which no machine that just runs has.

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
  /// Takes a block's power. Returns the peak of a syllable that ends there.
  std::optional<float> update(float power) {
    envelope_.add(power);
    const float now = envelope_.now();
    if (!within_) {
      extreme_ = smaller(extreme_, now);
      within_ = now > tuning::voice::kSyllableRise * extreme_;
    }
    if (within_) {
      extreme_ = larger(extreme_, now);
      within_ = tuning::voice::kSyllableFall * now > extreme_;
      return within_ ? std::nullopt : std::optional(std::exchange(extreme_, now));
    }
    return std::nullopt;
  }

 private:
  Envelope envelope_;
  bool within_ = false;
  float extreme_ = 0;  // The peak of this syllable, or the lowest power since the last.
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_VOICE_SYLLABLES_H_
