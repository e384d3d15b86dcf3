// Looks for the echo's strongest arrival over the whole range of delays, by a generalised
// cross-correlation with the phase transform (GCC-PHAT).

#ifndef STEREODECORR_CANCELLER_ALIGNMENT_DELAY_SEARCH_H_
#define STEREODECORR_CANCELLER_ALIGNMENT_DELAY_SEARCH_H_

#include <optional>
#include <vector>

#include "canceller/alignment/lag_finder.h"
#include "canceller/alignment/played_history.h"
#include "canceller/blocks.h"

namespace stereodecorr::echo {

/// Where an echo may be.
struct Candidate {
  double arrival = 0;  ///< The delay of its strongest part, in frames.
  float strength = 0;  ///< Of its peak, in deviations of what chance gives. 0 for a guess.
  int microphone = 0;
};

class DelaySearch {
 public:
  DelaySearch(const Blocks& blocks, int loudspeakers, int microphones);

  /// Forgets what was heard.
  void reset();

  /// Takes the spectrum of a microphone's present block.
  void listen(const PlayedHistory& played, int microphone, SpectrumIn spectrum);

  /// The strongest peak on any microphone, if it is worth a trial.
  std::optional<Candidate> strongest();

 private:
  struct Microphone {
    WhiteFrames heard;
    LagFinder finder;
  };

  std::vector<Microphone> microphones_;
  bool has_heard_ = false;
};

/// Where a filter for this arrival should begin.
double delay_for(const Blocks& blocks, double arrival);

/// Whether a filter that begins at `delay` has this arrival in a good place.
bool suits(const Blocks& blocks, double delay, double arrival);

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_ALIGNMENT_DELAY_SEARCH_H_
