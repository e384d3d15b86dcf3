// Tells a stream's gaps and overlaps from the jitter and creep of its timestamps.

#ifndef STEREODECORR_GST_ECHO_STREAM_TIME_H_
#define STEREODECORR_GST_ECHO_STREAM_TIME_H_

#include <gst/gst.h>

#include <cstddef>
#include <cstdint>
#include <optional>

namespace stereodecorr::gst {

/// A timestamp's running time, also outside the segment. Empty if it has none.
std::optional<double> running_seconds(const GstSegment& segment, GstClockTime timestamp);

/// What a buffer says of its place in the stream.
struct Stamp {
  std::optional<double> seconds;  ///< Without a time, it follows the last buffer.
  bool discontinuous = false;
};

/// Counts frames, and follows their timestamps at a distance.
class StreamTime {
 public:
  explicit StreamTime(int rate_hz) : rate_hz_(rate_hz) {}

  /// Takes the next buffer. Returns how many frames are missing before it, negative if it goes back
  /// in time, and 0 unless its timestamp makes a sudden step.
  std::int64_t advance(const Stamp& stamp, std::size_t frames);

  /// When the last buffer starts, without the jitter.
  double seconds() const { return seconds_; }

 private:
  std::int64_t step_of(double error_seconds, bool discontinuous) const;

  double rate_hz_;
  double seconds_ = 0;
  double frames_ = 0;          // Of the last buffer.
  double jitter_seconds_ = 0;  // The mean distance of the timestamps from seconds_.
  double weight_ = 0;          // Of the last timestamp in the means; 0 before the first.
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_ECHO_STREAM_TIME_H_
