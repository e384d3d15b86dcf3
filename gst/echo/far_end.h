// What a probe has passed to the loudspeakers, and when it is heard. Here the two streaming threads
// meet.

#ifndef STEREODECORR_GST_ECHO_FAR_END_H_
#define STEREODECORR_GST_ECHO_FAR_END_H_

#include <gst/gst.h>

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "echo/frame_ring.h"

namespace stereodecorr::gst {

inline constexpr std::int64_t kBeforeAllFrames = std::numeric_limits<std::int64_t>::min();
inline constexpr std::int64_t kAfterAllFrames = std::numeric_limits<std::int64_t>::max();

/// With files, each side waits this long for another that makes no progress, and then goes on.
inline constexpr std::chrono::seconds kPatience{5};

/// Waits are cut into slices, between which the thread looks for flushes and changes of state.
inline constexpr std::chrono::milliseconds kWaitSlice{10};

/// A canceller, as a probe sees it.
struct Listener {
  enum class Pace {
    kUnknown,  ///< The pipeline is starting.
    kLive,
    kFile,
    kEnded,
  };

  std::atomic<Pace> pace = Pace::kUnknown;
  std::atomic<bool> in_same_pipeline = false;
  std::atomic<std::int64_t> cursor = kBeforeAllFrames;  ///< The next frame that it reads.
  /// What a live canceller asks of the decorrelator, until the probe takes it. Else negative.
  std::atomic<float> wanted_depth = -1;
};

/// Frames are numbered in step with running time, so a gap in the timestamps is a run of silence.
/// Any thread may call any member. The lock is held to copy one piece, or to enlarge the ring.
class FarEnd {
 public:
  /// From running time to the time on the pipeline's clock at which a frame is heard.
  struct Timing {
    bool playing = false;
    unsigned starts = 0;  ///< How often it has begun to play.
    GstClockTime base_time = 0;
    GstClockTime latency = 0;

    friend bool operator==(const Timing&, const Timing&) = default;
  };

  struct Status {
    unsigned stream = 0;  ///< Changes when frames are numbered anew.
    int rate_hz = 0;      ///< 0 until there are caps.
    int channels = 0;     ///< In the caps. Those beyond a canceller's limit are not kept.

    /// The running time of frame 0 by the first timestamp, and by the latest ones.
    std::optional<double> first_origin_seconds;
    double origin_seconds = 0;

    std::int64_t oldest = 0;  ///< Frames before this one are overwritten.
    std::int64_t end = 0;
    std::int64_t last_buffer_frames = 0;
    std::int64_t known_until = kBeforeAllFrames;  ///< Beyond `end` where silence is announced.
    bool ended = false;
    guint32 flush_seqnum = GST_SEQNUM_INVALID;
    Timing timing;
  };

  FarEnd() = default;
  ~FarEnd();
  FarEnd(const FarEnd&) = delete;
  FarEnd& operator=(const FarEnd&) = delete;

  void add(Listener& listener);
  void remove(Listener& listener);

  // For the probe.

  /// Forgets all audio, and numbers frames anew. Zeros stand for no stream.
  void start_stream(int rate_hz, int channels);
  /// Announces the frames that append() will bring. Allocates if they, or those that a canceller
  /// of files has yet to read, are more than the ring holds.
  void start_buffer(std::int64_t first, std::size_t frames, double origin_seconds);
  void append(std::span<float* const> planes, std::size_t frames);
  void announce_silence(std::int64_t until);
  void set_ended(bool ended);
  void flush(guint32 seqnum);
  void set_playing(bool playing);
  void set_latency(GstClockTime latency);
  void set_clock(GstClock* clock, GstClockTime base_time);

  /// Where the slowest canceller of files will read next. Empty if there is none.
  std::optional<std::int64_t> slowest_cursor() const;
  /// The same among those in the probe's own pipeline.
  std::optional<std::int64_t> slowest_cursor_in_pipeline() const;

  /// The most depth that a canceller has asked for since the last call.
  std::optional<float> take_wanted_depth();

  // For a canceller.

  Status status() const;

  /// Reads as many of the frames as are known, and moves the listener's cursor behind them.
  /// Returns 0 if the stream is no longer that of the status.
  std::size_t read(Listener& listener, unsigned stream, std::int64_t first,
                   std::span<float* const> planes, std::size_t frames);

  /// How far the probe's clock is ahead of another, in seconds. Empty if they are one.
  std::optional<double> clock_lead_over(GstClock* clock) const;

  // For both.

  /// Counts what either side has done that the other may be waiting for.
  std::uint64_t changes() const;
  /// Returns when that count has moved on, or after kWaitSlice.
  void wait_for_change(std::uint64_t changes) const;

 private:
  template <class Change>
  void change(const Change& apply);
  std::optional<std::int64_t> slowest_locked(bool only_in_pipeline) const;

  mutable std::mutex mutex_;
  mutable std::condition_variable changed_;
  std::uint64_t changes_ = 0;
  Status status_;
  FrameRing ring_;
  GstClock* clock_ = nullptr;
  std::vector<Listener*> listeners_;
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_ECHO_FAR_END_H_
