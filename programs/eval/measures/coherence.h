// The paper's measures of how alike two channels are.

#ifndef STEREODECORR_EVAL_MEASURES_COHERENCE_H_
#define STEREODECORR_EVAL_MEASURES_COHERENCE_H_

#include <vector>

#include "measures/spectra.h"
#include "measures/statistics.h"

namespace stereodecorr::programs::eval {

/// Equation 1: 1 if one channel is a fixed filter of the other, 0 if unrelated or if one is silent.
double square_coherence(const PairPower& bin);

/// Equation 2: the signal-to-noise ratio at which added noise gives this coherence. It is limited
/// to ±60 dB.
double equivalent_snr_db(double square_coherence);

/// Square coherence averaged over frequency, with the same weight for each critical band.
double bark_coherence(const PairSpectrum& spectrum);

/// Averages the square coherence of several signals, of any rates, in sixths of an octave.
class CoherenceByFrequency {
 public:
  void add(const PairSpectrum& spectrum);

  /// Over hertz, from 62.5 Hz to 20 kHz or as far as any signal reached.
  Curve curve() const;

 private:
  std::vector<WeightedMean> points_;
};

/// Turns a curve of square coherence into one of equivalent SNR.
Curve equivalent_snr_db(Curve coherence);

}  // namespace stereodecorr::programs::eval

#endif  // STEREODECORR_EVAL_MEASURES_COHERENCE_H_
