// Where the filters lie on the echo. Delays and arrivals count frames from the playback.

#ifndef STEREODECORR_CANCELLER_ALIGNMENT_PLACEMENT_H_
#define STEREODECORR_CANCELLER_ALIGNMENT_PLACEMENT_H_

#include <cmath>
#include <optional>

#include "canceller/alignment/clock_tracker.h"
#include "canceller/alignment/delay_search.h"
#include "canceller/blocks.h"

namespace stereodecorr::echo {

struct Placement {
  /// As for an echo with no delay.
  explicit Placement(const Blocks& grid)
      : blocks(grid),
        clock(grid),
        arrival(std::round(tuning::alignment::kArrivalBlocks * grid.frames)) {
    clock.jump(-arrival, 0);
  }

  double strongest() const { return clock.delay() + arrival; }
  /// A softer arrival before that, if there is any.
  double earliest() const {
    return lead == 0
               ? strongest()
               : clock.delay() - (lead - tuning::alignment::kLeadMarginBlocks) * blocks.frames;
  }

  /// Whether the leading partitions have this arrival...
  bool leads_to(double other) const {
    const double after = (other - earliest()) / blocks.frames;
    return lead > 0 && other < clock.delay() && after > -tuning::alignment::kLeadMarginBlocks &&
           after < tuning::alignment::kOneEchoBlocks;
  }
  /// ...or any have it in a good place.
  bool reaches(double other) const {
    return suits(blocks, clock.delay(), other) || leads_to(other);
  }

  Blocks blocks;
  ClockTracker clock;  ///< To the start of the filters, with its drift.
  double arrival;      ///< From there to the strongest arrival.
  int lead = 0;        ///< The blocks by which an early arrival's partitions begin before it.
};

/// The lead by which filters that begin at `delay` would reach an arrival before that, if they can.
inline std::optional<int> lead_for(const Blocks& blocks, double delay, double arrival) {
  const int lead = static_cast<int>(std::ceil((delay - arrival) / blocks.frames)) +
                   tuning::alignment::kLeadMarginBlocks;
  return lead <= blocks.count(tuning::alignment::kMostLeadSeconds) ? std::optional(lead)
                                                                   : std::nullopt;
}

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_ALIGNMENT_PLACEMENT_H_
