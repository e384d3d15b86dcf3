// Looks in a filter's error for an arrival that comes before the filter's start, by the same
// correlation as DelaySearch. The strongest arrival is gone from there, and so are its side lobes.

#ifndef STEREODECORR_CANCELLER_ALIGNMENT_LEAD_SEARCH_H_
#define STEREODECORR_CANCELLER_ALIGNMENT_LEAD_SEARCH_H_

#include <optional>

#include "canceller/alignment/lag_finder.h"
#include "canceller/alignment/played_history.h"
#include "canceller/blocks.h"

namespace stereodecorr::echo {

class LeadSearch {
 public:
  LeadSearch(const Blocks& blocks, int loudspeakers);

  /// Forgets what was heard.
  void reset();

  /// Takes the present block's error, of a filter that begins after this many frames.
  void listen(const PlayedHistory& played, SpectrumIn error, double filter_delay);

  /// In frames, if it is beyond doubt, and stronger than what is left at the filter's start.
  std::optional<double> arrival();

 private:
  int frames_;
  int lags_before_;
  WhiteFrames errors_;
  LagFinder finder_;
  double filter_delay_ = 0;
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_ALIGNMENT_LEAD_SEARCH_H_
