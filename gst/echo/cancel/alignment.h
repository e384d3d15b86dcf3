// Decides which of a live probe's frames meets the microphone's next one.

#ifndef STEREODECORR_GST_ECHO_CANCEL_ALIGNMENT_H_
#define STEREODECORR_GST_ECHO_CANCEL_ALIGNMENT_H_

#include <gst/gst.h>

#include <cstdint>
#include <optional>

#include "echo/link/far_end.h"
#include "echo/log.h"

namespace stereodecorr::gst {

/// Reference that is this much behind the microphone is no longer expected.
inline constexpr double kOverdueSeconds = 0.2;

/// Where a microphone's buffer lies in time.
struct Moment {
  double seconds = 0;    ///< Its running time, without the jitter.
  bool guessed = false;  ///< That is only a count of its frames.
  double duration_seconds = 0;
  GstClockTime base_time = 0;
  GstClock* clock = nullptr;
};

/// Timestamps place the streams once. From then on frames are counted, since the core follows drift
/// and delay better than timestamps do; only what happens all at once moves the reference.
class Alignment {
 public:
  struct View {
    const Log& log;
    FarEnd& far_end;
    const FarEnd::Status& status;
    const Moment& microphone;
    bool same_pipeline;
    bool echo_found;
  };

  /// Whether timestamps were of no use, so that frames are placed by when they arrive.
  bool by_arrival() const { return arrival_bias_ != 0; }

  /// For how long a microphone with a pipeline of its own has been paused since the last call.
  double take_pause_seconds(const Moment& microphone, bool same_pipeline);

  /// Given the probe's frame that would meet the buffer's first, returns by how many frames to move
  /// the reference. The probe must be playing, and have had data.
  std::int64_t correction(const View& view, std::int64_t frame);

 private:
  std::int64_t frame_by_timestamps(const View& view) const;
  std::int64_t follow_timing(const View& view, std::int64_t frame);
  std::int64_t follow_arrival(const View& view, std::int64_t frame);
  std::int64_t follow_creep(const View& view, std::int64_t frame);

  bool anchored_ = false;
  std::int64_t late_start_ = 0;  // Of a microphone whose time is guessed.
  FarEnd::Timing timing_;
  GstClockTime microphone_base_time_ = 0;

  std::int64_t arrival_bias_ = 0;
  std::int64_t last_end_ = 0;
  double seconds_since_arrival_ = 0;
  std::optional<double> seconds_astray_;

  double seconds_off_ = 0;
  double error_sum_ = 0;  // Frames times seconds.
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_ECHO_CANCEL_ALIGNMENT_H_
