// What a live host knows of the playback when a buffer of the microphones comes.

#ifndef STEREODECORR_CALL_TIMELINE_EVIDENCE_H_
#define STEREODECORR_CALL_TIMELINE_EVIDENCE_H_

#include <cstdint>
#include <optional>

#include "canceller/control.h"

namespace stereodecorr::call {

/// Playback frames are numbered in step with time, so a gap is a run of silence. All that is here
/// counts them at the microphones' rate.
struct Evidence {
  /// The frame that is played as the buffer begins, by the timestamps of both sides...
  std::optional<double> stamped;
  /// ...and how far their jitter may put it off.
  double jitter_frames = 0;
  /// The microphones' time is only a count of their frames, and so may have begun late.
  bool guessed = false;
  /// Timestamps are missing, and the playback is handed over as it goes to the device.
  bool by_order = false;
  /// After a gap, the playback is placed by the microphones, whatever lay before.
  bool restarts = false;

  std::int64_t earliest = 0;     ///< The playback is never as far ahead as `end` is of this.
  std::int64_t end = 0;          ///< Of what has been handed over...
  std::int64_t last_frames = 0;  ///< ...and the length of its last buffer.
  std::int64_t resumed = 0;      ///< The first frame after the latest gap or overlap...
  std::int64_t steps = 0;        ///< ...and the sum of those that timestamps have made.
};

/// What the timeline knows at that moment.
struct Present {
  double frame = 0;         ///< That is played now, by the count and the drift.
  double heard = 0;         ///< The frame whose echo arrives now.
  std::int64_t frames = 0;  ///< In the buffer.
  bool quiet = false;       ///< All from that echo on is silence, as far as the canceller has it.
  echo::Tracking tracking;
};

/// A change of which frame meets the microphones: a later one, if it is positive.
struct Move {
  enum Reason {
    kPlaced,     ///< By timestamps, for the first time.
    kFalseStep,  ///< The echo shows that a step was in the timestamps alone.
    kArrival,    ///< The playback does not arrive when its timestamps say, or does so again.
    kCreep,      ///< No echo is found, and timestamps have crept away.
    kDrift,      ///< The clocks have drifted through a gap.
    kSearch,     ///< Without timestamps, the echo may come before its sound.
  };

  std::int64_t frames = 0;
  Reason reason = kPlaced;
};

}  // namespace stereodecorr::call

#endif  // STEREODECORR_CALL_TIMELINE_EVIDENCE_H_
