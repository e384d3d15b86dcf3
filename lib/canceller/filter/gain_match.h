// Finds an estimate that has the echo's shape but not its size: after a step in volume, behind a
// limiter, or while the microphone clips. One gain is known from a single block, long before the
// filter could learn it.

#ifndef STEREODECORR_CANCELLER_FILTER_GAIN_MATCH_H_
#define STEREODECORR_CANCELLER_FILTER_GAIN_MATCH_H_

#include "canceller/blocks.h"

namespace stereodecorr::echo {

class GainMatch {
 public:
  struct Verdict {
    float gain = 1;        ///< What the estimate should be multiplied by.
    float confidence = 0;  ///< 0 to 1: that the error was such echo, and not the near end.
    bool lasting = false;  ///< The filter itself should take the gain.
  };

  explicit GainMatch(const Blocks& blocks) : blocks_(blocks) {}

  void reset() { sure_energy_ = trend_ = usual_energy_ = 0; }

  /// Takes a block's spectra, and the error's smoothed power.
  Verdict update(SpectrumIn estimate, SpectrumIn error, RowIn error_power);

 private:
  Blocks blocks_;
  float sure_energy_ = 0;  // Of the error that was lately known to be echo.
  float trend_ = 0;        // Towards 1 while the gain is too low, and -1 while it is too high.
  float usual_energy_ = 0;
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_FILTER_GAIN_MATCH_H_
