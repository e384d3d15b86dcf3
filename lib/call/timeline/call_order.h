// Finds gaps without timestamps, by the order in which the two sides are handed over.

#ifndef STEREODECORR_CALL_TIMELINE_CALL_ORDER_H_
#define STEREODECORR_CALL_TIMELINE_CALL_ORDER_H_

#include <cstdint>
#include <optional>

#include "call/timeline/evidence.h"

namespace stereodecorr::call {

/// It watches the reserve: how much playback still waits just before more comes. Long buffers, a
/// burst and a stall after which a thread catches up all leave that as it was. If it has changed,
/// and stays so while both sides run at one pace, a side has lost frames.
class CallOrder {
 public:
  explicit CallOrder(int rate_hz) : rate_hz_(rate_hz) {}

  /// Returns how many frames the microphones have lost, or the negative of those that the playback
  /// has. The caller must make up for them.
  std::int64_t lost_frames(const Evidence& evidence, const Present& present);

 private:
  std::int64_t late_start(const Evidence& evidence, const Present& present) const;
  std::int64_t changed_reserve(double reserve, const Evidence& evidence, const Present& present);

  double rate_hz_;
  std::optional<Evidence> last_;  // At the last arrival.
  std::optional<double> last_reserve_;
  double usual_reserve_ = 0;
};

}  // namespace stereodecorr::call

#endif  // STEREODECORR_CALL_TIMELINE_CALL_ORDER_H_
