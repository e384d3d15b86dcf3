// Finds an echo that is too far from the first for one canceller, as from a second device.

#ifndef STEREODECORR_CANCEL_SECOND_ECHO_H_
#define STEREODECORR_CANCEL_SECOND_ECHO_H_

#include <optional>
#include <span>

#include "offsets.h"

namespace stereodecorr::programs::cancel {

/// Counting the fingerprints' blocks.
struct SecondEcho {
  std::int64_t first = 0;   ///< It shows soon after this time...
  std::int64_t behind = 0;  ///< ...and so much later than the stretch's echo.
};

/// The earliest.
std::optional<SecondEcho> find_second_echo(const Fingerprint& played, const Fingerprint& heard,
                                           std::span<const Stretch> stretches);

}  // namespace stereodecorr::programs::cancel

#endif  // STEREODECORR_CANCEL_SECOND_ECHO_H_
