// Measures the last two hops of a pair, for the noise stage and the mirrored filter.

#ifndef STEREODECORR_DECORRELATOR_ANALYSER_H_
#define STEREODECORR_DECORRELATOR_ANALYSER_H_

#include <array>

#include "decorrelator/hop.h"
#include "decorrelator/kernels/half_band.h"
#include "decorrelator/kernels/spectrum.h"
#include "dsp/fft.h"
#include "dsp/samples.h"

namespace stereodecorr {

/// The tables and scratch for going to the frequency domain and back, which all pairs share.
struct SpectralWorkspace {
  explicit SpectralWorkspace(const Grid& stream_grid);

  Grid grid;
  Fft fft{kTransformSize};
  ComplexSamples transform{kTransformSize};
  PairSpectrum spectrum;  // Of the pair that was analysed last, as power per sample.
  Samples analysis_window;
  Samples synthesis_window;
};

class Analyser {
 public:
  explicit Analyser(const Grid& grid);

  /// Forgets the past, if there is any.
  void reset();

  /// Takes in the hop that just ended, and fills the workspace's spectrum.
  void analyse(const std::array<Samples, 2>& input, SpectralWorkspace& workspace);

  /// Of the last three hops, the newest first.
  const std::array<float, 3>& energies(int channel) const { return channels_[channel].energies; }

 private:
  struct Channel {
    explicit Channel(const Grid& grid);

    HalfBandCascade decimator;
    Samples older;  // The last two hops at the low rate.
    Samples newer;
    std::array<float, 3> energies{};
  };

  std::array<Channel, 2> channels_;
  bool has_past_ = false;
};

}  // namespace stereodecorr

#endif  // STEREODECORR_DECORRELATOR_ANALYSER_H_
