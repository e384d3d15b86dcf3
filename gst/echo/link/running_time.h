// GStreamer's timestamps, as the core's timeline takes them.

#ifndef STEREODECORR_GST_ECHO_LINK_RUNNING_TIME_H_
#define STEREODECORR_GST_ECHO_LINK_RUNNING_TIME_H_

#include <gst/gst.h>

#include <optional>

#include "call/timeline/stream_clock.h"

namespace stereodecorr::gst {

/// The least step without DISCONT is less than a lost buffer of the usual 10 ms, and more than a
/// source's clock makes its timestamps waver.
inline constexpr call::StreamClock::Habits kStreamHabits = {.least_step_seconds = 0.008,
                                                            .first_jitter_seconds = 0.002};

/// A timestamp's running time, also outside the segment. Empty if it has none.
std::optional<double> running_seconds(const GstSegment& segment, GstClockTime timestamp);

inline double seconds_between(GstClockTime from, GstClockTime to) {
  return static_cast<double>(static_cast<GstClockTimeDiff>(to - from)) / 1e9;
}

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_ECHO_LINK_RUNNING_TIME_H_
