// Owns all that the microphones share: whether the far end talks, whether there is echo, and its
// delay, with both searches for it.

#ifndef STEREODECORR_CANCELLER_ALIGNMENT_CONTROLLER_H_
#define STEREODECORR_CANCELLER_ALIGNMENT_CONTROLLER_H_

#include <deque>
#include <optional>
#include <vector>

#include "canceller/alignment/clock_tracker.h"
#include "canceller/alignment/delay_search.h"
#include "canceller/alignment/echo_presence.h"
#include "canceller/alignment/magnitude_search.h"
#include "canceller/alignment/played_history.h"
#include "canceller/microphone.h"
#include "canceller/recovery/shadow_filter.h"

namespace stereodecorr::echo {

class Controller {
 public:
  /// What it watches. All of that must outlive it, and it must not move.
  struct Parts {
    Playback& playback;
    FarFrames& far;
    const PlayedHistory& history;
    std::deque<Microphone>& microphones;
  };

  Controller(Workspace& workspace, const Parts& parts, int microphones, int partitions);

  void reset();

  /// The microphones have lost this many frames...
  void skip(double frames) { clock_.skip(frames); }
  /// ...and the playback has moved under the searches.
  void follow_step() { shadow_.follow_step(); }

  /// Begins a block, once the far end's frames are there.
  Situation begin_block();

  /// Ends it, once the microphones have heard it.
  void end_block(const Microphone::Findings& findings, const RecentPlayback& played);

  const EchoPresence& presence() const { return presence_; }
  /// From the playback to the start of the filters, in frames, and its drift.
  const ClockTracker& clock() const { return clock_; }
  /// To the strongest arrival.
  double delay() const { return clock_.delay() + arrival_; }

 private:
  double block_end() const {
    return static_cast<double>((parts_.history.number() + 1) * blocks_.frames);
  }
  bool looks() const;
  bool any_in(Convergence::State state) const;
  float margin() const;
  void recall(double shift);
  bool test_phases();
  bool test_magnitudes(const RecentPlayback& played);
  void conclude(bool shown, bool changed);
  void search();
  bool magnitudes_agree(const Candidate& peak) const;
  bool confirm(const Candidate& peak);
  void start(double delay, double arrival);
  void move_to(double delay, double deviation, Microphone::Paths paths, int partitions = 0);
  void forget_searches();

  Blocks blocks_;
  Parts parts_;
  int partitions_;
  EchoPresence presence_;
  DelaySearch search_;
  std::vector<MagnitudeSearch> magnitude_searches_;  // For each microphone.
  ShadowFilter shadow_;
  ClockTracker clock_;
  ClockTracker stored_clock_;  // As it was when the filters were last stored.
  double arrival_ = 0;         // Frames from the start of the filter.
  int confirming_blocks_ = 0;  // For which the search's peak has been that arrival.
  int talk_blocks_ = 0;        // For which the far end still counts as talking.
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_ALIGNMENT_CONTROLLER_H_
