// The paper's shaped comb-allpass filter and the random walks that move it.

#ifndef STEREODECORR_DECORRELATOR_SCAL_H_
#define STEREODECORR_DECORRELATOR_SCAL_H_

#include <array>

#include "decorrelator/all_pass.h"
#include "dsp/random.h"

namespace stereodecorr {

class Scal {
 public:
  static int delay_frames(int rate_hz);

  /// The bound on |α|: the paper's equation 8, with its margin ε.
  static float max_depth(float tilt);

  explicit Scal(int rate_hz);

  /// The paper's equation 7 with the denominator's sign corrected, padded to the bulk delay:
  /// A(z) = z^(N-D) (α(1 - βz^-1) + z^-N) / (1 + α(z^-N - βz^(1-N))).
  AllPass filter(float depth, float tilt, int order) const;

  /// Puts the walks somewhere at random.
  void reset(Random& random);

  /// Takes each channel's walks one window further.
  AllPassPair next(float tilt, Random& random);

 private:
  int min_order_;
  int max_order_;
  // The paper's z^-1 is a time. Where that is less than a frame, the tap after it gets a share.
  int tilt_lag_;
  float tilt_share_;
  std::array<float, 2> depth_{};  // α
  std::array<int, 2> order_{};    // N
};

}  // namespace stereodecorr

#endif  // STEREODECORR_DECORRELATOR_SCAL_H_
