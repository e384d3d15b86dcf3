// Tells a stream's gaps and overlaps from the jitter and creep of its timestamps.

#ifndef STEREODECORR_GST_ECHO_LINK_STREAM_TIME_H_
#define STEREODECORR_GST_ECHO_LINK_STREAM_TIME_H_

#include <gst/gst.h>

#include <cstddef>
#include <cstdint>
#include <optional>

namespace stereodecorr::gst {

/// Less than a lost buffer of the usual 10 ms, and more than a scheduler makes timestamps waver.
inline constexpr double kLeastStepSeconds = 0.008;
/// DISCONT announces a step, which then need only stand out from timestamps rounded to 1 ms.
inline constexpr double kRoundingSeconds = 0.0006;
/// Creep up to this share of the time that passes is followed without lag.
inline constexpr double kFastestCreep = 0.001;

/// A timestamp's running time, also outside the segment. Empty if it has none.
std::optional<double> running_seconds(const GstSegment& segment, GstClockTime timestamp);

/// What a buffer says of its place in the stream.
struct Stamp {
  std::optional<double> seconds;
  bool discontinuous = false;
  /// For a live buffer without a timestamp: its running time if it had been recorded just now.
  /// Without either, it follows the last buffer.
  std::optional<double> arrival_seconds{};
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
  /// Whether neither a timestamp nor an arrival has said so.
  bool guessed() const { return guessed_; }

 private:
  std::int64_t step_by_arrival(double arrival_seconds);
  void watch_for_bursts(std::int64_t step);
  std::int64_t step_of(double error_seconds, bool discontinuous) const;

  double rate_hz_;
  double seconds_ = 0;
  double frames_ = 0;          // Of the last buffer.
  double jitter_seconds_ = 0;  // The mean distance of the timestamps from seconds_.
  double weight_ = 0;          // Of the last timestamp in the means; 0 before the first.
  double last_step_ = 0;       // In frames, if it came unannounced...
  double since_step_ = 0;      // ...and the seconds since.
  bool guessed_ = true;
  std::optional<double> watched_since_;  // An arrival...
  double least_late_seconds_ = 0;        // ...and how late the promptest one since then was.
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_ECHO_LINK_STREAM_TIME_H_
