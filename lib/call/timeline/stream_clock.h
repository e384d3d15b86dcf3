// Tells a stream's gaps and overlaps from the jitter and creep of its timestamps.

#ifndef STEREODECORR_CALL_TIMELINE_STREAM_CLOCK_H_
#define STEREODECORR_CALL_TIMELINE_STREAM_CLOCK_H_

#include <cstddef>
#include <cstdint>
#include <optional>

namespace stereodecorr::call {

/// What a buffer says of its place in the stream. Without a time, it follows the last one.
struct Stamp {
  enum Kind {
    kPlain,
    kAnnounced,  ///< The host knows that the stream may have a step here.
    kArrival,    ///< The buffer has no timestamp, and this is by when it came.
  };

  std::optional<double> seconds;
  Kind kind = kPlain;
};

/// Counts frames, and keeps their time on the earliest of their timestamps: a scheduler makes a
/// timestamp late, and the next is on time again, whereas the time of a gap never comes back.
///
/// So a timestamp that is further off than jitter has ever been is a step at once, which is taken
/// back if the next ones return. One within the jitter's reach is a step once several agree.
class StreamClock {
 public:
  struct Habits {
    double least_step_seconds;    ///< Smaller steps count only if they are announced.
    double first_jitter_seconds;  ///< Is assumed at first, and counts for less with each timestamp.
    bool stalls = false;  ///< Timestamps that waver at all are those of a thread, which may stall.
    bool pauses = false;  ///< Long buffers are often apart, as sentences are.
  };

  struct Step {
    std::int64_t frames = 0;      ///< That are missing, or negative if the stream goes back.
    std::int64_t frames_ago = 0;  ///< It lies this far before the end of the previous buffer.
  };

  StreamClock(int rate_hz, const Habits& habits) : rate_hz_(rate_hz), habits_(habits) {}

  /// Takes the next buffer.
  Step advance(const Stamp& stamp, std::size_t frames);

  /// The host has moved the last buffer, which had no timestamp, by this much.
  void move(std::int64_t frames);

  /// Whether any buffer has had a time. Until then, seconds() counts from 0.
  bool started() const { return stamps_ > 0; }
  /// When the last buffer starts, without the jitter.
  double seconds() const { return seconds_; }
  /// The most that the timestamps have lately been off.
  double jitter_seconds() const { return peak_jitter_; }
  /// How far they are off on average, with what is assumed at first.
  double spread() const;

  /// Replaces that assumption.
  void assume_jitter(double seconds) { habits_.first_jitter_seconds = seconds; }

 private:
  // A timestamp against the count.
  struct Reading {
    double seconds;
    double error;
    double tolerance;  // Up to which an error is just jitter.
    bool catching_up;  // It has hardly advanced, as when buffers come in a burst after a stall.
  };

  // Timestamps that have all been late, but not by enough for a step at once.
  struct LateRun {
    double first_seconds;
    double least_error;
    double most_error;
    std::int64_t frames_ago = 0;
    int count = 0;  // Of those that were not catching up.
  };

  // The latest step, while it may yet be taken back.
  struct RecentStep {
    Step step;
    double offset_seconds;  // Of the count from what it would be without that step.
    int agreeing = 0;       // Timestamps since.
  };

  Reading read(double seconds) const;
  bool is_sentence(double seconds) const;
  double reach(std::size_t frames) const;
  Step follow_timestamp(const Reading& reading, std::size_t frames);
  Step follow_announced(const Reading& reading);
  Step follow_arrival(const Reading& reading);
  bool disproves_step(const Reading& reading) const;
  Step take_back(const Reading& reading);
  Step make_step(double error, double usual_error, std::int64_t frames_ago);
  Step follow_run(const Reading& reading);
  Step confirm(const LateRun& run);
  LateRun extend_run(const Reading& reading);
  void absorb(const Reading& reading);
  void note_jitter(double seconds, double tolerance);
  void shift(double seconds);

  double rate_hz_;
  Habits habits_;
  double seconds_ = 0;
  std::int64_t last_frames_ = 0;
  double stamps_ = 0;
  double last_stamp_ = 0;
  double since_stamp_ = 0;  // Seconds of the stream.
  double mean_jitter_ = 0;
  double peak_jitter_ = 0;
  std::optional<LateRun> late_;
  std::optional<RecentStep> recent_;
};

}  // namespace stereodecorr::call

#endif  // STEREODECORR_CALL_TIMELINE_STREAM_CLOCK_H_
