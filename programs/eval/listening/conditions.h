// What a listener compares: a recording, its anchors, and what each method makes of it.

#ifndef STEREODECORR_EVAL_LISTENING_CONDITIONS_H_
#define STEREODECORR_EVAL_LISTENING_CONDITIONS_H_

#include <array>
#include <string>
#include <vector>

#include "audio/audio.h"
#include "audio/files.h"
#include "methods/method.h"

namespace stereodecorr::programs::eval {

/// The page plays everything at this rate, since browsers resample a sound poorly.
inline constexpr int kListeningRateHz = 48000;

// The conditions that every test has, by their names in its results.
inline constexpr std::string_view kHiddenReference = "reference";
inline constexpr std::string_view kCallCondition = "call";

struct Anchor {
  std::string_view name;
  double cutoff_hz;
};
inline constexpr std::array<Anchor, 2> kAnchors = {{{"anchor-7000", 7000}, {"anchor-3500", 3500}}};

bool is_anchor(std::string_view name);

struct Condition {
  std::string name;
  Audio audio;
};

/// Flat up to `cutoff_hz`, 70 dB down from 500 Hz above it, and not delayed.
Audio low_passed(const Audio& audio, double cutoff_hz);

/// What the loudspeakers play if `far_end` opens a call in `room`, in which our canceller tells the
/// decorrelator what it needs. It is aligned with `far_end`.
Audio played_in_call(const Audio& far_end, const Audio& room);

/// The hidden reference, the anchors, the call and each method, in that order: aligned, at
/// kListeningRateHz, and at one level that clips none. `notify` hears of any condition that can
/// hardly differ from the reference.
std::vector<Condition> conditions_of(const Audio& stereo, const std::vector<Method>& methods,
                                     const Audio& room, const Notify& notify);

}  // namespace stereodecorr::programs::eval

#endif  // STEREODECORR_EVAL_LISTENING_CONDITIONS_H_
