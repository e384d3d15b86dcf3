// Noise that stands in for the room's own where the suppressor takes that away with the echo.

#ifndef STEREODECORR_CANCELLER_SUPPRESSOR_COMFORT_NOISE_H_
#define STEREODECORR_CANCELLER_SUPPRESSOR_COMFORT_NOISE_H_

#include <cstdint>
#include <vector>

#include "canceller/blocks.h"

namespace stereodecorr::echo {

class ComfortNoise {
 public:
  /// Streams with another `index` get unrelated noise. `workspace` must outlive it.
  ComfortNoise(Workspace& workspace, int index);

  void reset();

  /// Adds a block of noise to `change`. `power` is that of a sample, if all bins were like that
  /// one. With none, the last block's noise fades out, and then nothing is added.
  void add(RowIn power, float* change);

 private:
  Workspace* workspace_;
  std::uint32_t index_;
  Samples window_;                     // Over two blocks.
  Samples tail_;                       // The last frame's second block.
  std::vector<std::uint32_t> random_;  // A generator for each bin, so that they run side by side.
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_SUPPRESSOR_COMFORT_NOISE_H_
