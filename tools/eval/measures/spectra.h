// Power and cross spectra of a pair of channels, and the Bark scale that weights them.

#ifndef STEREODECORR_EVAL_MEASURES_SPECTRA_H_
#define STEREODECORR_EVAL_MEASURES_SPECTRA_H_

#include <complex>
#include <cstddef>
#include <vector>

#include "audio/audio.h"
#include "audio/fft.h"

namespace stereodecorr::eval {

/// The paper's B(f).
double bark(double hz);

/// What two channels hold in one bin or band, summed over some time.
struct PairPower {
  double left = 0;
  double right = 0;
  std::complex<double> cross;

  static PairPower of(std::complex<float> left_bin, std::complex<float> right_bin);
  PairPower& operator+=(const PairPower& other);
};

struct PairSpectrum {
  double bin_hz = 0;
  std::vector<PairPower> bins;  ///< From 0 Hz to half the rate.

  double hz(std::size_t bin) const { return static_cast<double>(bin) * bin_hz; }
};

/// Welch's estimate for the first two channels: Hann windows that overlap by half, each without
/// its mean. They are 1024 samples long up to 48 kHz, and keep about that duration above.
PairSpectrum welch_spectrum(const Audio& stereo);

}  // namespace stereodecorr::eval

#endif  // STEREODECORR_EVAL_MEASURES_SPECTRA_H_
