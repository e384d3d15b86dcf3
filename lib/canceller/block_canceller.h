// Cancels a block at a time: runs each microphone, and aligns the playback with its echo for all of
// them together.

#ifndef STEREODECORR_CANCELLER_BLOCK_CANCELLER_H_
#define STEREODECORR_CANCELLER_BLOCK_CANCELLER_H_

#include <cstdint>
#include <deque>
#include <optional>
#include <vector>

#include "canceller/alignment/clock_tracker.h"
#include "canceller/alignment/delay_search.h"
#include "canceller/alignment/magnitude_search.h"
#include "canceller/alignment/played_history.h"
#include "canceller/blocks.h"
#include "canceller/filter/far_frames.h"
#include "canceller/microphone.h"
#include "canceller/playback.h"
#include "canceller/recovery/shadow_filter.h"
#include "stereodecorr_canceller.h"

namespace stereodecorr::echo {

class BlockCanceller {
 public:
  explicit BlockCanceller(const Canceller::Format& format);
  BlockCanceller(const BlockCanceller&) = delete;
  BlockCanceller& operator=(const BlockCanceller&) = delete;

  void reset();

  const Blocks& blocks() const { return workspace_.blocks; }
  Playback& playback() { return playback_; }
  const Playback& playback() const { return playback_; }
  std::int64_t frames_heard() const { return number_ * blocks().frames; }
  const Microphone& microphone(int index) const { return microphones_[index]; }

  /// How many more frames of playback this many more blocks can use.
  std::int64_t frames_wanted(std::int64_t block_count) const;

  /// How much further the playback has come than the microphones, by the drift that is followed.
  std::int64_t slip() const { return history_.ahead() - first_ahead_; }

  /// The microphones' time makes a step. The work falls to the next block, and is bounded.
  void skip(std::int64_t frames);

  /// Finds, for each microphone's row of samples, what to add to remove the echo.
  void process(const Rows& samples, Suppression suppression, Rows& changes);

  bool sounding() const { return far_.sounding(); }
  bool echo_found() const { return state().echo_found(); }
  /// What the microphones lack of the loudspeakers' paths, but for those whose bits are set, and
  /// how far the slowest has come with that.
  Request request(std::uint64_t ignored) const;
  float readiness(std::uint64_t ignored) const;
  /// The probability that any microphone heard the near end speak in the last block.
  float speech() const;
  /// Of the strongest arrival, in frames.
  double delay() const { return clock_.delay() + arrival_; }
  /// By how much of a frame that grows in each frame.
  double delay_slope() const { return clock_.slope(); }

 private:
  double block_end() const { return static_cast<double>((number_ + 1) * blocks().frames); }
  // The microphones find and lose the echo together, so for that any stands for all.
  const EchoState& state() const { return microphones_.front().state(); }
  void for_each_path(std::uint64_t ignored, const auto& visit) const;
  bool any_in(EchoState::Name name) const;
  void advance_playback();
  void recall(double shift);
  bool test_phases();
  bool test_magnitudes(const RecentPlayback& played);
  void search();
  bool magnitudes_agree(const Candidate& peak) const;
  bool confirm(const Candidate& peak);
  void start(double delay, double arrival);
  void move_to(double delay, double deviation, Microphone::Paths paths, int partitions = 0);
  void forget_searches();

  Workspace workspace_;
  int partitions_;
  Playback playback_;
  FarFrames far_;
  PlayedHistory history_;
  DelaySearch search_;
  std::vector<MagnitudeSearch> magnitude_searches_;  // For each microphone.
  ShadowFilter shadow_;
  ClockTracker clock_;
  ClockTracker stored_clock_;  // As it was when the filters were last stored.
  std::deque<Microphone> microphones_;
  std::int64_t first_ahead_;
  std::optional<std::int64_t> step_;  // Since the last block.
  std::int64_t number_ = 0;           // Of the block.
  double arrival_ = 0;                // Frames from the start of the filter.
  int confirming_blocks_ = 0;         // For which the search's peak has been that arrival.
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_BLOCK_CANCELLER_H_
