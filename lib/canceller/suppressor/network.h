// The learned part of the suppressor: runs layers.h with the trained weights.

#ifndef STEREODECORR_CANCELLER_SUPPRESSOR_NETWORK_H_
#define STEREODECORR_CANCELLER_SUPPRESSOR_NETWORK_H_

#include "canceller/bands.h"
#include "canceller/suppressor/features.h"

namespace stereodecorr::echo {

/// For each band, from 0 to 1. Each is an amplitude's share to the power kCompression.
struct Shares {
  static constexpr float kCompression = 0.3F;
  static constexpr float kMostOverLeast = 8;

  Banded near;    ///< Of the filter's output, what is not echo.
  Banded voice;   ///< Of that, what is not noise.
  Banded steady;  ///< Of kMostOverLeast times the output's least power, the steady noise.
  float speech;   ///< The probability that the near end speaks in this block.
};

/// Its state is a mean of values within ±1, so it cannot grow, however long it runs.
class Network {
 public:
  Network();

  void reset();

  Shares step(const Features& features);

 private:
  Rows planes_;
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_SUPPRESSOR_NETWORK_H_
