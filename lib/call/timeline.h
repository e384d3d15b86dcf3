// Puts the queue's frames at their positions in the canceller, on the capture thread.
//
// While both sides run, frames are counted, and the canceller follows the drift. After a gap the
// playback is placed anew, so that its lead is what it was: how far the frame that is being played
// lies ahead of the one whose echo is being heard. Until an echo is found, that lead is 0.

#ifndef STEREODECORR_CALL_TIMELINE_H_
#define STEREODECORR_CALL_TIMELINE_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "call/pieces.h"
#include "call/playback_queue.h"
#include "call/step_detector.h"
#include "stereodecorr_canceller.h"

namespace stereodecorr::call {

class Timeline {
 public:
  /// The canceller and the queue must outlive it.
  Timeline(const Canceller::Format& format, Canceller& canceller, PlaybackQueue& queue);

  /// Announces this many frames of the microphones. Their time is in frames too.
  void begin(std::size_t frames, std::optional<double> time);

  /// Runs the canceller on the next piece of them.
  void record(std::span<float* const> microphones, std::size_t frames);

 private:
  using Mark = PlaybackQueue::Mark;

  bool has_passed_gap(std::int64_t resumed, std::int64_t frames);
  void follow_timestamps(double playing, bool sure);
  void follow_calls(const Mark& mark, std::int64_t frames);
  void feed(std::int64_t end, std::int64_t frames);
  void place(std::int64_t shift);
  void skip(std::int64_t frames);
  std::int64_t heard_position() const;
  std::int64_t frames_in(double seconds) const;

  Canceller::Format format_;
  Canceller& canceller_;
  PlaybackQueue& queue_;
  StepDetector steps_;
  std::vector<float> piece_;  // A plane for each loudspeaker.

  // Of the frames that were announced.
  Mark mark_;
  std::optional<double> playing_;  // With timestamps, the number of the frame that is being played.
  bool just_played_ = false;

  std::int64_t now_ = 0;              // The microphones' frames, with their steps.
  std::int64_t shift_ = 0;            // From a frame's number in the queue to its position.
  std::int64_t first_ = 0;            // The first frame that this shift is for.
  std::int64_t given_ = 0;            // The next that the canceller gets.
  std::int64_t last_end_ = 0;         // Of the queue, at the last call.
  std::optional<std::int64_t> lead_;  // While echo is found.
  bool interrupted_ =
      true;  // The timestamps have shown a gap, and the playback is yet to be placed.

  // Without timestamps: when the playback last began, and its lead at such a start.
  std::int64_t began_ = 0;
  std::optional<std::int64_t> first_lead_;
};

}  // namespace stereodecorr::call

#endif  // STEREODECORR_CALL_TIMELINE_H_
