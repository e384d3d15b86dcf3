// Power and cross spectra of a pair of channels, and the Bark scale that weights them.

#ifndef STEREODECORR_EVAL_MEASURES_SPECTRA_H_
#define STEREODECORR_EVAL_MEASURES_SPECTRA_H_

#include <complex>
#include <cstddef>
#include <vector>

#include "audio/audio.h"
#include "measures/fft.h"

namespace stereodecorr::programs::eval {

/// The paper's B(f).
double bark(double hz);

/// What two channels hold in one bin or band, summed over some time.
struct PairPower {
  double left = 0;
  double right = 0;
  std::complex<double> cross;

  friend PairPower operator+(const PairPower& a, const PairPower& b) {
    return {a.left + b.left, a.right + b.right, a.cross + b.cross};
  }
};

struct PairSpectrum {
  double bin_hz = 0;
  std::vector<PairPower> bins;  ///< From 0 Hz to half the rate.

  double hz(std::size_t bin) const { return static_cast<double>(bin) * bin_hz; }

  /// Adds one frame of each channel.
  void add(const Spectrum& left, const Spectrum& right);

  /// The first bin of each Bark band, and then the end of the last.
  std::vector<std::size_t> bark_edges() const;

  PairPower sum(std::size_t first, std::size_t end) const {
    return std::accumulate(bins.data() + first, bins.data() + end, PairPower{});
  }
};

/// Welch's estimate for the first two channels: Hann windows that overlap by half, each without
/// its mean. They are 1024 samples long up to 48 kHz, and keep about that duration above.
PairSpectrum welch_spectrum(const Audio& stereo);

}  // namespace stereodecorr::programs::eval

#endif  // STEREODECORR_EVAL_MEASURES_SPECTRA_H_
