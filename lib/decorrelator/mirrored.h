// The mirrored method's filters: P(z) for the left channel and -P(z) for the right.

#ifndef STEREODECORR_DECORRELATOR_MIRRORED_H_
#define STEREODECORR_DECORRELATOR_MIRRORED_H_

#include <array>
#include <optional>

#include "decorrelator/activity.h"
#include "decorrelator/all_pass.h"
#include "decorrelator/depth.h"
#include "dsp/random.h"

namespace stereodecorr {

/// P is the sum of a low and a high band. In each, P(ω) = depth · exp(i(angle - ωτ)), where τ is
/// the lag of the middle tap, so the channels' phase difference ripples along the frequency axis.
/// Turning the angle slides that ripple, so that its nulls move on.
class Mirrored {
 public:
  static int delay_frames(int rate_hz);

  /// The most that |P| is in the low band.
  static float low_depth(float tilt);

  /// For the pair with this index, in a stream of one pair or of more.
  Mirrored(int rate_hz, int pair_index, bool surround);

  /// The filters for each band's angle, in radians, and share of its full depth.
  AllPassPair filters(float tilt, float low_angle, float low_share, float high_angle,
                      float high_share);

  /// Sets the angles at random.
  void reset(Random& random);

  /// Turns the angles one window further, and moves towards `tilt`.
  AllPassPair next(float tilt, Activity activity, Depth depth, Random& random);

 private:
  using Taps = std::array<float, AllPass::kMaxTaps>;

  // A band's taps at an angle of 0, and of 90 degrees.
  struct Band {
    Taps in_phase{};
    Taps quadrature{};
    float angle = 0;
  };

  void design(float tilt);

  AllPass lags_;
  float tap_rate_hz_;
  Taps window_{};
  float depth_gain_;
  float turn_factor_;
  std::optional<float> designed_tilt_;
  Band low_;
  Band high_;
};

}  // namespace stereodecorr

#endif  // STEREODECORR_DECORRELATOR_MIRRORED_H_
