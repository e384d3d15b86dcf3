// The noise stage: measures the last two hops of a pair and makes masked noise for the next two.
// Only the noise is late; the ear's forward masking covers that.

#ifndef STEREODECORR_NOISE_STAGE_H_
#define STEREODECORR_NOISE_STAGE_H_

#include <array>

#include "kernels/fft.h"
#include "kernels/mask.h"
#include "kernels/samples.h"
#include "kernels/spectrum.h"
#include "random.h"
#include "stereodecorr.h"

namespace stereodecorr {

/// The tables and scratch that all pairs of a stream share.
struct NoiseWorkspace {
  explicit NoiseWorkspace(int rate_hz);

  int hop;  // In frames.
  Fft fft;
  double bin_hz;
  ComplexSamples transform;
  PairSpectrum spectrum;
  MaskingCurve curve;
  std::array<Samples, 2> mask_db;
  Samples analysis_window;
  Samples synthesis_window;
  Samples scal_gain;  // From mask to noise, for each bin.
  Samples mirrored_gain;
};

class NoiseStage {
 public:
  explicit NoiseStage(const NoiseWorkspace& workspace);

  void reset();

  /// Makes the noise of the hop that begins.
  void begin_hop(Method method, float gain, Random& random, NoiseWorkspace& workspace);

  /// Where the caller is to store this hop's input.
  std::array<float*, 2> input() { return {channels_[0].newer.data(), channels_[1].newer.data()}; }

  /// What the caller is to add to this hop's output.
  std::array<const float*, 2> noise() const {
    return {channels_[0].ready.data(), channels_[1].ready.data()};
  }

 private:
  struct Channel {
    explicit Channel(int hop) : older(hop), newer(hop), ready(hop), tail(hop) {}
    Samples older;  // The input of the last two hops.
    Samples newer;
    Samples ready;  // The noise of this hop, and what is known of the next one's.
    Samples tail;
  };

  void add_window(Method method, float gain, Random& random, NoiseWorkspace& workspace);

  std::array<Channel, 2> channels_;
  int sounding_hops_ = 0;  // Hops until `ready` and `tail` are both zero.
};

}  // namespace stereodecorr

#endif  // STEREODECORR_NOISE_STAGE_H_
