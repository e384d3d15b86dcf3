// Sound that repeats, such as a loop of music, fits at many offsets. This takes the one that fits
// the whole recording.

#ifndef STEREODECORR_CANCEL_REPEATS_H_
#define STEREODECORR_CANCEL_REPEATS_H_

#include "offsets.h"

namespace stereodecorr::programs::cancel {

/// What a search has seen on its way through the microphone. Times and lags count blocks.
struct Course {
  struct Point {
    std::int64_t time;
    std::int64_t lag;
    std::size_t stretch;  ///< That has this lag. The window may reach into another.
  };
  std::vector<Point> lags;  ///< For each window in which the echo showed.
  std::int64_t window = 0;
  double confirmed = 0;  ///< The score by which it shows.
};

/// Moves each stretch to the best of the repeats, and takes back the dropouts that were only a
/// change from one to another.
std::vector<Stretch> settle_repeats(const Fingerprint& far, const Fingerprint& microphone,
                                    const Course& course, std::vector<Stretch> stretches);

}  // namespace stereodecorr::programs::cancel

#endif  // STEREODECORR_CANCEL_REPEATS_H_
