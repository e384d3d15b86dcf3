// What a probe has passed to the loudspeakers, and when it is heard. Here the two streaming threads
// meet.

#ifndef STEREODECORR_GST_ECHO_LINK_FAR_END_H_
#define STEREODECORR_GST_ECHO_LINK_FAR_END_H_

#include <gst/gst.h>

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <limits>
#include <mutex>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "audio/depth_event.h"
#include "audio/shared_request.h"
#include "call/timeline/stream_clock.h"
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
  /// What a live canceller asked of the decorrelator last, and its depth until the probe takes
  /// that.
  SharedRequest request;
  std::atomic<float> wanted_depth = -1;

  // For file_pacing.h.
  std::atomic<bool> waiting = false;
  std::atomic<gint64> moved_at = 0;  ///< On the monotonic clock.
};

/// Frames are numbered in step with running time, so a gap in the timestamps is a run of silence.
/// The lock is held to copy one piece at most.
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
    std::uint64_t lfe_channels = 0;

    /// The running time of frame 0 by the first timestamp, and by the latest ones.
    std::optional<double> first_origin_seconds;
    double origin_seconds = 0;
    double jitter_seconds = 0;

    std::int64_t oldest = 0;  ///< Frames before this one are overwritten.
    std::int64_t end = 0;
    std::int64_t last_buffer_frames = 0;
    std::int64_t resumed = 0;  ///< The first frame after the latest gap or overlap...
    std::int64_t steps = 0;    ///< ...and the sum of them all.
    std::int64_t known_until = kBeforeAllFrames;  ///< Beyond `end` where silence is announced.
    bool ended = false;
    Timing timing;
  };

  struct State : Status {
    FrameRing ring;
    std::vector<Listener*> listeners;
    Ref<GstClock> clock;
    guint32 flush_seqnum = GST_SEQNUM_INVALID;
    gint64 started_at = 0;  ///< When it last began to play, or anew, on the monotonic clock.
  };

  /// `sink_pad` is the probe's.
  explicit FarEnd(GstPad* sink_pad) { g_weak_ref_init(&sink_pad_, sink_pad); }
  ~FarEnd() { g_weak_ref_clear(&sink_pad_); }
  FarEnd(const FarEnd&) = delete;
  FarEnd& operator=(const FarEnd&) = delete;

  // For any thread.

  /// Tells the decorrelator the latest requests now, so that it has them before its first frame.
  /// This allocates, so it is for the start of either stream.
  void send_requests();

  /// Takes note of the probe's clock and base time.
  void take_clock_of(GstElement* probe);
  void set_playing(bool playing);
  void set_latency(GstClockTime latency);

  void add_listener(Listener& listener);
  void remove_listener(Listener& listener);

  Status status();

  /// Reads as many of the frames as are known: none if the stream is no longer that of the status.
  std::size_t read(Listener& listener, unsigned stream, std::int64_t first,
                   std::span<float* const> planes, std::size_t frames);

  /// How far the probe's clock is ahead of another, in seconds. Empty if they are one.
  std::optional<double> clock_lead_over(GstClock* clock);

  // For the probe's streaming thread, or while there is none.

  /// Forgets all audio, and numbers frames anew.
  void start_stream(int rate_hz, int channels, std::int64_t capacity);
  /// Forgets the stream, the timing and the clock.
  void stop();
  /// Forgets all audio.
  void flush(guint32 seqnum);
  void set_ended(bool ended);
  void set_lfe_channels(std::uint64_t channels);

  /// Makes room for at least this many frames.
  void reserve(std::int64_t capacity);

  /// A buffer of `frames` begins with the frame `first`, and the clock has just taken it.
  void start_buffer(std::int64_t first, std::size_t frames,
                    std::optional<double> first_origin_seconds, const call::StreamClock& clock);
  void append(std::span<float* const> planes, std::size_t frames);
  void announce_silence(double until_seconds);

  /// Whether the sink has played all frames before `end`: by the running time `now`, or because a
  /// live microphone has passed them.
  bool has_played(std::int64_t end, std::optional<double> now);

  /// All that cancellers have asked of the decorrelator since the last call, if any has.
  std::optional<Wanted> take_wanted();

  // For file_pacing.h, whose waits depend on all of the state.

  template <class Question>
  auto ask(const Question& question) {
    const std::scoped_lock lock(mutex_);
    return question(std::as_const(state_));
  }

  /// Flushes and timeouts are noticed within 10 ms.
  template <class Done>
  void wait_until(const Done& done) {
    std::unique_lock lock(mutex_);
    const auto is_done = [&] { return done(std::as_const(state_)); };
    if (!is_done()) {
      changed_.notify_all();
      while (!changed_.wait_for(lock, std::chrono::milliseconds(10), is_done)) {
      }
    }
  }

  /// Something else that a wait depends on has changed.
  void wake();

 private:
  template <class Change>
  auto change(const Change& apply) {
    const std::scoped_lock lock(mutex_);
    changed_.notify_all();
    return apply(state_);
  }

  GWeakRef sink_pad_;
  std::mutex mutex_;
  std::condition_variable changed_;
  State state_;
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_ECHO_LINK_FAR_END_H_
