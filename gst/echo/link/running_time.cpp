#include "echo/link/running_time.h"

namespace stereodecorr::gst {

std::optional<double> running_seconds(const GstSegment& segment, GstClockTime timestamp) {
  if (segment.format != GST_FORMAT_TIME || !GST_CLOCK_TIME_IS_VALID(timestamp)) {
    return std::nullopt;
  }
  guint64 magnitude = 0;
  const int sign =
      gst_segment_to_running_time_full(&segment, GST_FORMAT_TIME, timestamp, &magnitude);
  return sign == 0 ? std::nullopt : std::optional(sign * static_cast<double>(magnitude) / 1e9);
}

}  // namespace stereodecorr::gst
