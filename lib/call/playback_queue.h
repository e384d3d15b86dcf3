// What a call has been handed to play, each buffer at the place where it sounds.

#ifndef STEREODECORR_CALL_PLAYBACK_QUEUE_H_
#define STEREODECORR_CALL_PLAYBACK_QUEUE_H_

#include <atomic>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "call/playback_ring.h"
#include "call/shared.h"
#include "call/timeline/stream_clock.h"
#include "call/timeline/timeline.h"

namespace stereodecorr::call {

/// A call's timestamps may be exact, and then show a lost period of any length. They may as well be
/// read from a clock in a callback.
inline constexpr StreamClock::Habits kRecordHabits = {
    .least_step_seconds = 0.001, .first_jitter_seconds = 0.01, .stalls = true};
inline constexpr StreamClock::Habits kPlayHabits = {
    .least_step_seconds = 0.001, .first_jitter_seconds = 0.01, .pauses = true};

/// Where the microphones are, by the playback's frames.
struct Listening {
  std::int64_t present = 0;
  std::optional<std::int64_t> heard;                         ///< As Timeline::heard().
  std::optional<double> seconds;                             ///< The present, by their timestamps.
  double spread_seconds = kPlayHabits.first_jitter_seconds;  ///< Of those, as StreamClock has it.
  std::int64_t buffer_frames = 0;  ///< Of the last buffer, or 0 before the first.
  /// How far after the present untimed sound must start, for its echo to keep the present delay.
  std::int64_t start_offset = 0;
};

class PlaybackQueue final : public Timeline::Playback {
 public:
  explicit PlaybackQueue(const Canceller::Format& format);

  // For the playback thread: a buffer is begun, appended in pieces, and published.

  /// Takes a time as Call::play() does. Returns the buffer's first frame, or nothing if it is
  /// queued and there is no room.
  std::optional<std::int64_t> begin(std::size_t frames, std::optional<std::int64_t> time_ns,
                                    const Listening& listening);
  void append(std::span<float* const> planes, std::size_t frames) { ring_.append(planes, frames); }
  void publish();

  /// For any thread.
  void discard(const Listening& listening);

  // For the capture thread.

  /// Tells the timeline what has been published, for a buffer that this clock has just taken.
  void update(Timeline& timeline, const StreamClock& clock, std::size_t frames);
  /// How many frames the microphones have met that had been pushed out by later ones.
  std::int64_t lost_frames() const { return lost_frames_; }

  /// For Listening.
  std::int64_t start_offset(const Timeline& timeline) const;

  Piece read(std::int64_t first, std::size_t wanted) override;
  bool expected() const override { return expected_; }

 private:
  enum class Timing { kNone, kStamped, kQueued, kByOrder };

  struct State {
    PlaybackRing::Extent extent;
    Timing timing = Timing::kNone;  // Of the last buffer.
    double origin_seconds = 0;      // When frame 0 sounds, by the latest timestamps.
    double jitter_seconds = 0;
    std::int64_t last_frames = 0;
    std::int64_t resumed = 0;
    std::int64_t resumed_offset = 0;  // From the present at that time.
    std::int64_t steps = 0;
  };

  void apply_discard();
  void watch_start(const Timeline& timeline, bool searched);
  void note_pace(std::int64_t first, std::int64_t frames, const Listening& listening);
  std::int64_t place_stamped(std::size_t frames, double seconds, const Listening& listening);
  std::int64_t place_untimed(Timing timing, const Listening& listening) const;
  std::int64_t frames_in(double seconds) const;

  int rate_hz_;
  PlaybackRing ring_;
  Shared<State> published_;
  // Both only fall, until the thread that they are for takes them.
  std::atomic<std::int64_t> discarded_from_;
  std::atomic<std::int64_t> revised_from_;

  // The playback thread's.
  StreamClock clock_;
  State written_;
  std::int64_t next_ = 0;  // Where the clock's count is, which a discard does not change.
  std::int64_t changed_from_ = 0;
  std::int64_t last_present_ = 0;
  std::int64_t streams_until_ = 0;  // Up to this end, buffers come one by one and just in time.

  // The capture thread's.
  State seen_;
  std::optional<std::int64_t> start_delay_;   // From an untimed start to its echo...
  std::optional<std::int64_t> spoilt_start_;  // ...which this one does not show.
  bool expected_ = false;
  std::int64_t lost_frames_ = 0;
  std::vector<float> piece_;
  std::vector<const float*> planes_;
};

}  // namespace stereodecorr::call

#endif  // STEREODECORR_CALL_PLAYBACK_QUEUE_H_
