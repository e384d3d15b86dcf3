// Finds how two recordings lie against each other, and where that changes.

#ifndef STEREODECORR_CANCEL_OFFSETS_H_
#define STEREODECORR_CANCEL_OFFSETS_H_

#include <cstdint>
#include <vector>

#include "fingerprint.h"

namespace stereodecorr::programs::cancel {

/// Ten minutes between the files, and the echo's own delay on top.
inline constexpr double kFarthestOffsetSeconds = 602;
/// Reverberation and a second device come within this time of an echo's strongest arrival.
inline constexpr double kOneEchoSeconds = 0.5;

/// A part of the microphone, until the next one's start, in which the offset stays within 50 ms.
/// All numbers count frames.
struct Stretch {
  std::int64_t first = 0;
  std::int64_t first_echo = 0;
  std::int64_t offset = 0;  ///< How much later a sound comes in the microphone than in the far end.
  bool drifted = false;     ///< The offset has come here gradually, and not by a dropout.
  bool reused = false;  ///< The far end is over, but an earlier part of it fits: a loop plays on.
};

/// The first stretch starts with the microphone. There is none if no echo shows.
std::vector<Stretch> find_offsets(const Fingerprint& far, const Fingerprint& microphone,
                                  Progress&& progress);

}  // namespace stereodecorr::programs::cancel

#endif  // STEREODECORR_CANCEL_OFFSETS_H_
