// The filter that both methods hold still for the length of one window.

#ifndef STEREODECORR_DECORRELATOR_ALL_PASS_H_
#define STEREODECORR_DECORRELATOR_ALL_PASS_H_

#include <array>

namespace stereodecorr {

/// A(z) = z^-D (1 + P(1/z)) / (1 + P(z)), where P(z) = Σ taps[j] z^-(first_lag + j stride).
///
/// The numerator is the denominator reversed, so A is all-pass for any taps, and stable if
/// |P| < 1 on the unit circle. With no taps it is a plain delay. Every lag is from 1 to D.
struct AllPass {
  static constexpr int kMaxTaps = 17;

  int delay_frames = 0;  // D
  int first_lag = 1;
  int stride = 1;
  int tap_count = 0;
  std::array<float, kMaxTaps> taps{};
};

/// One window's filters for the two channels of a pair.
using AllPassPair = std::array<AllPass, 2>;

/// What is known of the filters in successive windows of a stream. The kernels use it for speed.
enum class Family {
  kScal,      ///< Two taps.
  kMirrored,  ///< Always the same lags, odd in number and reaching D. Right's taps oppose left's.
  kOther,
};

}  // namespace stereodecorr

#endif  // STEREODECORR_DECORRELATOR_ALL_PASS_H_
