// Notices when the two recordings are not a far end and a microphone.

#ifndef STEREODECORR_CANCEL_MISTAKES_H_
#define STEREODECORR_CANCEL_MISTAKES_H_

#include <optional>
#include <span>

#include "offsets.h"
#include "track.h"

namespace stereodecorr::programs::cancel {

/// Counting from 0.
struct SharedSound {
  int far_channel = 0;
  int microphone_channel = 0;
};

/// Two channels with the same waveform from the start on, but for what a lossy codec changes.
std::optional<SharedSound> find_shared_sound(const Track& far, const Track& microphone);

/// Whether `far` has the echo of `microphone`, rather than the other way round.
bool seem_swapped(const Track& far, const Track& microphone, const Fingerprint& played,
                  const Fingerprint& heard, std::span<const Stretch> stretches);

}  // namespace stereodecorr::programs::cancel

#endif  // STEREODECORR_CANCEL_MISTAKES_H_
