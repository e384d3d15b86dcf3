// Ways in which a program may hand a call its sound, and a room in which to try them.

#ifndef STEREODECORR_TESTS_CORE_SCHEDULES_H_
#define STEREODECORR_TESTS_CORE_SCHEDULES_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "signals.h"

namespace stereodecorr::test {

/// Times count frames at this rate, which is quick.
inline constexpr int kScheduleRate = 8000;

constexpr std::int64_t frames_in(double seconds) {
  return static_cast<std::int64_t>(seconds * kScheduleRate + (seconds < 0 ? -0.5 : 0.5));
}

enum class Timing { kExact, kLate, kQueued, kNone };

struct Span {
  std::int64_t first = 0;
  std::int64_t end = 0;
};

struct Schedule {
  struct Event {
    enum Kind { kPlay, kDiscard, kRecord };

    Kind kind = kPlay;
    std::int64_t at = 0;  ///< When it is called.
    Span span{};          ///< When its frames are meant to sound, or were heard.
    std::optional<std::int64_t> time_ns{};
    unsigned utterance = 0;  ///< Each has another sound.
  };

  /// Adds calls for the span in buffers of this length, each `lead` before its first frame...
  void stream(Span span, std::int64_t buffer, std::int64_t lead, Timing timing);
  /// ...or all at one time.
  void hand_over(Span span, std::int64_t buffer, std::int64_t at, Timing timing);
  /// Adds calls that record the span, each at its buffer's end.
  void record(Span span, std::int64_t buffer, Timing timing);

  std::vector<Event> events;  ///< In any order.
  /// What the loudspeaker does play, of each utterance.
  std::vector<Span> sounded;
  /// Here the program has not said where the sound is, so only the echo can tell.
  std::vector<Span> excused;
  std::string description;
};

/// A legal schedule of about 20 s, with this kind of times.
Schedule draw_schedule(Timing timing, unsigned seed);

/// The same sound in even steps of 20 ms, with exact timestamps, and silence in its pauses.
Schedule even_schedule(const Schedule& schedule);

struct Outcome {
  /// The echo removed, in decibels, in what was recorded of the span and is not excused.
  double removed_db(Span span, const std::vector<Span>& excused = {}) const;

  Signal heard;
  Signal output;  ///< Without its delay.
  int refused = 0;
  float lost_playback_ms = 0;
};

/// Through a Call with the linear filter alone, which shows any misalignment; or as an agent has
/// it.
Outcome run(const Schedule& schedule, bool as_agent = false);

}  // namespace stereodecorr::test

#endif  // STEREODECORR_TESTS_CORE_SCHEDULES_H_
