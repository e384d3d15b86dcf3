// Looks for an echo that comes before the sound which is thought to play. Sound that was handed
// over ahead does that if the microphones lose frames or start late, and no timestamp shows it.

#ifndef STEREODECORR_CALL_TIMELINE_EARLY_SEARCH_H_
#define STEREODECORR_CALL_TIMELINE_EARLY_SEARCH_H_

#include <cstdint>

#include "call/timeline/evidence.h"

namespace stereodecorr::call {

/// The canceller searches a second of delays, but hardly any that are negative. So while it has no
/// echo, the playback is moved on by most of that range, twice, and then back.
class EarlySearch {
 public:
  explicit EarlySearch(int rate_hz) : rate_hz_(rate_hz) {}

  /// Returns by how much to move the playback for this buffer.
  std::int64_t judge(const Evidence& evidence, const Present& present);

 private:
  double rate_hz_;
  double failing_seconds_ = 0;
  int moves_ = 0;
  std::int64_t moved_ = 0;
  std::int64_t resumed_ = 0;
};

}  // namespace stereodecorr::call

#endif  // STEREODECORR_CALL_TIMELINE_EARLY_SEARCH_H_
