// The test for echo that needs no phase. It correlates the changes in the fine structure of one
// microphone with the playback's, at every lag, and so finds an echo that the filter cannot predict
// or does not reach.

#ifndef STEREODECORR_CANCELLER_ALIGNMENT_MAGNITUDE_SEARCH_H_
#define STEREODECORR_CANCELLER_ALIGNMENT_MAGNITUDE_SEARCH_H_

#include <optional>
#include <vector>

#include "canceller/alignment/fine_structure.h"
#include "canceller/alignment/played_history.h"
#include "canceller/blocks.h"

namespace stereodecorr::echo {

class MagnitudeSearch {
 public:
  explicit MagnitudeSearch(const Blocks& blocks);

  /// Forgets what was heard.
  void reset();

  /// Takes the present block: its samples, or its fine structure if that is known.
  void listen(const PlayedHistory& played, const float* block);
  /// A frame may stand for several `blocks`, of which the others are left out.
  void listen(const PlayedHistory& played, const FineStructure::Frame& frame, int blocks = 1);

  /// The delay of an echo that is still there, in frames and to about a block. It needs `margin`
  /// times the evidence that leaves no doubt.
  std::optional<double> arrival(float margin) const;
  /// The same for an echo that comes before a known one's filter, which begins after this many
  /// frames. It must be the strongest of late, and what is left of the known one is no rival to it.
  std::optional<double> arrival_before(double filter_delay, float margin) const;

 private:
  // Sums of the correlation, times seconds.
  struct Lag {
    float lasting = 0;
    float recent = 0;
  };

  std::optional<double> judge(int best, int known, float margin) const;

  Blocks blocks_;
  FineStructure fine_;
  std::vector<Lag> lags_;
  int first_lag_ = 0;
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_ALIGNMENT_MAGNITUDE_SEARCH_H_
