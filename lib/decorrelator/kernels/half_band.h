// Moves a hop of one channel between the stream's rate and the low rate, by factors of two.

#ifndef STEREODECORR_DECORRELATOR_KERNELS_HALF_BAND_H_
#define STEREODECORR_DECORRELATOR_KERNELS_HALF_BAND_H_

#include <array>
#include <vector>

#include "dsp/samples.h"

namespace stereodecorr {

/// A low-pass filter between a rate and half of it. Its middle tap is 1/2, and of the others only
/// those an odd distance from the middle are not zero.
struct HalfBand {
  /// These many on each side pass 3/8 of the lowest rate and stop its aliases by 56 dB. The steps
  /// above the lowest have more room and need fewer.
  static constexpr int kSharpTaps = 7;
  static constexpr int kRelaxedTaps = 3;

  HalfBand(int half_rate_frames, bool is_sharp);

  int frames;  // In a hop, at the lower of the two rates.
  bool sharp;
  std::array<float, kSharpTaps> taps{};  // From the middle outwards.
  // The even and the odd samples of the higher rate, each after the last kMaxLanes of the hop
  // before.
  Samples even;
  Samples odd;
};

/// One of these serves one direction of one channel.
class HalfBandCascade {
 public:
  HalfBandCascade(int low_frames, int halvings);

  void reset();

  /// Each takes a hop and gives a hop. Both arrays are `Samples`.
  void decimate(const float* in, float* out);
  void interpolate(const float* in, float* out);

 private:
  int low_frames_;
  std::vector<HalfBand> steps_;  // From the lowest rate up.
  Samples between_;
};

}  // namespace stereodecorr

#endif  // STEREODECORR_DECORRELATOR_KERNELS_HALF_BAND_H_
