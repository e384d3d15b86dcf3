// Cancels a block at a time: aligns the playback, runs each microphone, and lets the controller
// judge what they found.

#ifndef STEREODECORR_CANCELLER_BLOCK_CANCELLER_H_
#define STEREODECORR_CANCELLER_BLOCK_CANCELLER_H_

#include <cstdint>
#include <iterator>
#include <list>
#include <optional>

#include "canceller/alignment/controller.h"
#include "canceller/alignment/played_history.h"
#include "canceller/blocks.h"
#include "canceller/filter/far_frames.h"
#include "canceller/microphone.h"
#include "canceller/playback.h"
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
  const Microphone& microphone(int index) const { return *std::next(microphones_.begin(), index); }

  /// How many more frames of playback this many more blocks can use.
  std::int64_t frames_wanted(std::int64_t block_count) const;

  /// How much further the playback has come than the microphones, by the drift that is followed.
  std::int64_t slip() const { return history_.ahead() - first_ahead_; }

  /// The microphones' time makes a step. The work falls to the next block, and is bounded.
  void skip(std::int64_t frames);

  void doubt_delay() { controller_.doubt_delay(); }

  /// Finds, for each microphone's row of samples, what to add to remove the echo.
  void process(const Rows& samples, Suppression suppression, Rows& changes);

  bool sounding() const { return far_.sounding(); }
  bool echo_found() const { return controller_.presence().found(); }
  bool echo_confirmed() const { return controller_.presence().confirmed(); }
  /// What the microphones lack of the loudspeakers' paths, but for those whose bits are set, and
  /// how far the slowest has come with that.
  Request request(std::uint64_t ignored) const;
  float readiness(std::uint64_t ignored) const;
  /// The probability that any microphone heard the near end speak in the last block.
  float speech() const;
  /// The period of that speech, as the first microphone that heard a pitch has it.
  float period() const;
  EchoRisk echo_risk() const { return controller_.echo_risk(); }
  /// Of the strongest arrival, in frames.
  double delay() const { return controller_.delay(); }
  /// By how much of a frame that grows in each frame.
  double delay_slope() const { return controller_.clock().slope(); }

 private:
  double block_end() const { return static_cast<double>((number_ + 1) * blocks().frames); }
  bool no_echo() const { return controller_.presence().state() == EchoPresence::kNoEcho; }
  void for_each_path(std::uint64_t ignored, const auto& visit) const;
  void advance_playback();
  void carry_out(const Decision& decision, const RecentPlayback& played);

  Workspace workspace_;
  int partitions_;
  Playback playback_;
  FarFrames far_;
  PlayedHistory history_;
  std::list<Microphone> microphones_;  // They cannot move, and a deque may make room for 16.
  Controller controller_;
  std::int64_t first_ahead_;
  std::optional<std::int64_t> step_;  // Since the last block.
  std::int64_t number_ = 0;           // Of the block.
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_BLOCK_CANCELLER_H_
