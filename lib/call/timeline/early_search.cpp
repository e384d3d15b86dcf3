#include "call/timeline/early_search.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "call/timeline/tuning.h"

namespace stereodecorr::call {

namespace constants = tuning::early;

std::int64_t EarlySearch::judge(const Evidence& evidence, const Present& present) {
  const bool restarted =
      std::exchange(resumed_, evidence.resumed) != evidence.resumed && evidence.restarts;
  if (restarted || present.tracking.confirmed) {
    failing_seconds_ = 0;
    moves_ = 0;
    moved_ = 0;
  }
  if (!present.tracking.sounding || moves_ > constants::kMostMoves) {
    return 0;
  }
  failing_seconds_ += static_cast<double>(present.frames) / rate_hz_;
  const bool just_lost = present.tracking.found && moves_ == 0;
  if (failing_seconds_ < (just_lost ? constants::kLostSeconds : constants::kFindSeconds)) {
    return 0;
  }
  // No more can have sounded than was handed over.
  const double waiting = static_cast<double>(evidence.end - present.frames) - present.frame;
  const double ahead = std::min(constants::kMoveSeconds * rate_hz_, waiting);
  const bool possible = ahead > tuning::kUnevenSeconds * rate_hz_;
  if (!possible && moves_ == 0) {
    return 0;
  }
  failing_seconds_ = 0;
  if (possible && moves_++ < constants::kMostMoves) {
    moved_ += std::llround(ahead);
    return std::llround(ahead);
  }
  moves_ = constants::kMostMoves + 1;
  return -std::exchange(moved_, 0);
}

}  // namespace stereodecorr::call
