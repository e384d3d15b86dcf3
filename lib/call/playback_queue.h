// Carries what was played from the playback thread to the capture thread. Neither ever waits: the
// writer overwrites what is old, and the reader keeps clear of that.

#ifndef STEREODECORR_CALL_PLAYBACK_QUEUE_H_
#define STEREODECORR_CALL_PLAYBACK_QUEUE_H_

#include <array>
#include <atomic>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "call/step_detector.h"

namespace stereodecorr::call {

/// Frames are numbered as they come, without any gaps.
class PlaybackQueue {
 public:
  struct Mark {
    std::int64_t start = 0;  ///< Of the latest write.
    std::int64_t end = 0;
    std::int64_t resumed = 0;      ///< The first frame after the latest gap in the timestamps.
    std::optional<double> origin;  ///< The time of frame 0 by the latest timestamp, in frames.
  };

  PlaybackQueue(int rate_hz, int channels, int seconds);

  /// For the writer. A write is any number of pieces, and ends with the time of its first frame.
  void append(std::span<float* const> planes, std::size_t frames);
  void publish(std::optional<double> time);

  /// For the reader: how far the writer has come...
  Mark mark();
  /// ...how many frames before that end can be read...
  std::int64_t depth() const { return depth_; }
  /// ...and those frames.
  void read(std::int64_t first, int channel, std::span<float> out) const;

 private:
  static constexpr unsigned kFresh = 4;

  std::int64_t depth_;
  std::int64_t capacity_;
  // Atomic, so that a writer who laps a stalled reader spoils only sound.
  std::vector<std::atomic<float>> samples_;
  StepDetector steps_;
  Mark written_;
  std::int64_t appended_ = 0;

  // A triple buffer: each side owns one mark, and exchanges it for the spare one.
  std::array<Mark, 3> marks_;
  unsigned writers_ = 0;
  unsigned readers_ = 1;
  std::atomic<unsigned> spare_ = 2;
};

}  // namespace stereodecorr::call

#endif  // STEREODECORR_CALL_PLAYBACK_QUEUE_H_
