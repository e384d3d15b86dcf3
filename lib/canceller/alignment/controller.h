// Owns all that the microphones share: whether the far end talks, whether there is echo, and its
// delay, with both searches for it. It watches the microphones, and returns one decision a block.

#ifndef STEREODECORR_CANCELLER_ALIGNMENT_CONTROLLER_H_
#define STEREODECORR_CANCELLER_ALIGNMENT_CONTROLLER_H_

#include <array>
#include <iterator>
#include <list>
#include <optional>
#include <vector>

#include "canceller/alignment/caution.h"
#include "canceller/alignment/clock_tracker.h"
#include "canceller/alignment/delay_search.h"
#include "canceller/alignment/echo_presence.h"
#include "canceller/alignment/lead_search.h"
#include "canceller/alignment/magnitude_search.h"
#include "canceller/alignment/placement.h"
#include "canceller/alignment/played_history.h"
#include "canceller/microphone.h"
#include "canceller/recovery/shadow_filter.h"
#include "canceller/voice/speech.h"
#include "stereodecorr_canceller.h"

namespace stereodecorr::echo {

/// What the microphones are to do as a block ends.
struct Decision {
  /// The filters go to another delay.
  struct Move {
    double delay;  ///< And its slope, as ClockTracker has them.
    double slope;
    Microphone::Paths paths;
    int partitions;
    int lead;  ///< As in Placement.
  };

  std::optional<Move> move;
  /// For each microphone, the seconds from the earliest arrival to an echo that its filter leaves.
  std::array<std::optional<double>, Canceller::kMaxChannels> second_echoes;
  bool echo_found = false;
  bool talk = false;     ///< The far end talked into an open microphone.
  bool changed = false;  ///< A path has just changed.
};

class Controller {
 public:
  /// What it watches. All of that must outlive it, and it must not move.
  struct Parts {
    Playback& playback;
    const FarFrames& far;
    const PlayedHistory& history;
    const std::list<Microphone>& microphones;

    const Microphone& microphone(int index) const { return *std::next(microphones.begin(), index); }
  };

  Controller(Workspace& workspace, const Parts& parts, int microphones);

  void reset();

  /// The microphones have lost this many frames...
  void skip(double frames) { placement_.clock.skip(frames); }
  /// ...and the playback has moved under the searches.
  void follow_step() { shadow_.follow_step(); }

  /// See Control::doubt_delay().
  void doubt_delay() { caution_.doubt_delay(); }

  /// Begins a block, once the far end's frames are there.
  Situation begin_block(const RecentPlayback& played);

  /// Ends it, once the microphones have heard it.
  const Decision& end_block(const Microphone::Findings& findings);

  const EchoPresence& presence() const { return presence_; }
  /// For the block that has ended.
  EchoRisk echo_risk() const;
  /// From the playback to the start of the filters, in frames, and its drift.
  const ClockTracker& clock() const { return placement_.clock; }
  /// To the strongest arrival.
  double delay() const { return placement_.strongest(); }
  /// To a softer one before that, if there is any.
  double earliest() const { return placement_.earliest(); }

 private:
  double block_end() const {
    return static_cast<double>((parts_.history.number() + 1) * blocks_.frames);
  }
  bool looks() const;
  bool any_in(Convergence::State state) const;
  float margin() const;
  void recall(double shift);
  bool test_phases();
  void listen_to_magnitudes(const Microphone& microphone, MagnitudeSearch& search) const;
  bool test_magnitudes();
  bool test_early_arrival(int microphone);
  bool lead_to(std::optional<double> arrival);
  void conclude(bool shown, bool changed);
  void search();
  bool magnitudes_agree(const Candidate& peak) const;
  bool confirm(const Candidate& peak);
  void start(double delay, double arrival, int lead = 0);
  void move_to(double delay, double deviation, Microphone::Paths paths, int partitions = 0);
  void forget_searches();

  Blocks blocks_;
  Parts parts_;
  Decision decision_;
  EchoPresence presence_;
  Caution caution_;
  DelaySearch search_;
  std::vector<MagnitudeSearch> magnitude_searches_;  // For each microphone.
  std::vector<LeadSearch> lead_searches_;            // Likewise.
  ShadowFilter shadow_;
  Placement placement_;
  Placement stored_;           // As it was when the filters were last stored.
  int confirming_blocks_ = 0;  // For which the search's peak has been their arrival.
  int talk_blocks_ = 0;        // For which the far end still counts as talking.
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_ALIGNMENT_CONTROLLER_H_
