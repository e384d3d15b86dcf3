// The noise stage: from the last two hops of a pair it makes masked noise for the next two. Only
// the noise is late; the ear's forward masking covers that.

#ifndef STEREODECORR_DECORRELATOR_NOISE_STAGE_H_
#define STEREODECORR_DECORRELATOR_NOISE_STAGE_H_

#include <array>

#include "decorrelator/activity.h"
#include "decorrelator/analyser.h"
#include "decorrelator/kernels/half_band.h"
#include "decorrelator/kernels/mask.h"
#include "decorrelator/tuning.h"
#include "dsp/random.h"
#include "dsp/samples.h"
#include "stereodecorr.h"

namespace stereodecorr {

/// A method's noise on a stream's grid.
struct NoiseShape {
  NoiseShape(const tuning::Noise& noise, double bin_hz);

  int bins;
  float max_excess_db;
  Samples gain;  // From mask to noise, for each bin.
};

/// The tables and scratch that all pairs of a stream share.
struct NoiseWorkspace {
  explicit NoiseWorkspace(const Grid& grid);

  NoiseShape scal;
  NoiseShape mirrored;
  MaskingCurve curve;
  Samples low_noise;
};

class NoiseStage {
 public:
  explicit NoiseStage(const Grid& grid);

  void reset();

  /// Makes the noise of the hop that begins. Unless `gain` is 0, `analyser` has just run.
  void begin_hop(Method method, float gain, const Analyser& analyser, Activity activity,
                 Random& random, SpectralWorkspace& spectral, NoiseWorkspace& workspace);

  /// What the caller is to add to this hop's output.
  std::array<const float*, 2> noise() const {
    return {channels_[0].noise.data(), channels_[1].noise.data()};
  }

 private:
  struct Channel {
    explicit Channel(const Grid& grid);

    Samples tail;  // The second half of the last window, at the low rate.
    HalfBandCascade interpolator;
    Samples noise;
  };

  std::array<Channel, 2> channels_;
  int hops_to_silence_ = 0;
};

}  // namespace stereodecorr

#endif  // STEREODECORR_DECORRELATOR_NOISE_STAGE_H_
