// What a probe has passed to the loudspeakers, and when it is heard. Here the two streaming threads
// meet.

#ifndef STEREODECORR_GST_ECHO_LINK_FAR_END_H_
#define STEREODECORR_GST_ECHO_LINK_FAR_END_H_

#include <gst/gst.h>

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <limits>
#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "echo/element_support.h"
#include "echo/link/frame_ring.h"

namespace stereodecorr::gst {

inline constexpr std::int64_t kBeforeAllFrames = std::numeric_limits<std::int64_t>::min();
inline constexpr std::int64_t kAfterAllFrames = std::numeric_limits<std::int64_t>::max();

/// A canceller, as a probe sees it.
struct Listener {
  enum class Pace { kUnknown, kLive, kFile };

  std::atomic<Pace> pace = Pace::kUnknown;
  std::atomic<bool> in_same_pipeline = false;
  /// The frame that a file reads next, or that meets a live microphone now.
  std::atomic<std::int64_t> cursor = kBeforeAllFrames;
  /// What a live canceller asks of the decorrelator, until the probe takes it. Else negative.
  std::atomic<float> wanted_depth = -1;

  // For file_pacing.h.
  std::atomic<bool> waiting = false;
  std::atomic<gint64> moved_at = 0;  ///< On the monotonic clock.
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
    Timing timing;
  };

  struct State : Status {
    /// Forgets all audio.
    void flush(guint32 seqnum);

    FrameRing ring;
    std::vector<Listener*> listeners;
    Ref<GstClock> clock;
    guint32 flush_seqnum = GST_SEQNUM_INVALID;
    gint64 started_at = 0;  ///< When it last began to play, or anew, on the monotonic clock.
  };

  /// Calls `use` with the state, which it may change.
  template <class Use>
  auto with(const Use& use) {
    const std::scoped_lock lock(mutex_);
    changed_.notify_all();
    return use(state_);
  }

  /// Forgets all audio, and numbers frames anew. Zeros stand for no stream.
  void start_stream(int rate_hz, int channels, std::int64_t capacity);

  /// Takes note of the probe's clock and base time.
  void take_clock_of(GstElement* probe);

  Status status();

  /// Reads as many of the frames as are known: none if the stream is no longer that of the status.
  std::size_t read(Listener& listener, unsigned stream, std::int64_t first,
                   std::span<float* const> planes, std::size_t frames);

  /// How far the probe's clock is ahead of another, in seconds. Empty if they are one.
  std::optional<double> clock_lead_over(GstClock* clock);

 private:
  friend class Waiter;  // In file_pacing.cpp, and nothing else waits.

  std::mutex mutex_;
  std::condition_variable changed_;
  State state_;
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_ECHO_LINK_FAR_END_H_
