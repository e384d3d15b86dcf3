// Whether the two channels are alike. Where they are not, a canceller can already tell the
// loudspeakers apart.

#ifndef STEREODECORR_DECORRELATOR_LIKENESS_H_
#define STEREODECORR_DECORRELATOR_LIKENESS_H_

#include "decorrelator/analyser.h"
#include "decorrelator/depth.h"
#include "dsp/fft.h"

namespace stereodecorr {

/// Measures how well each bin keeps its phase between the channels. Unlike a coherence of powers,
/// that has the same small mean for any two unrelated sounds, however their levels jump.
class LikenessMeter {
 public:
  explicit LikenessMeter(const Grid& grid);

  /// Until it has heard otherwise, the channels count as alike.
  void reset();

  /// Takes the spectrum that `analyser` has just made. Returns the depth that each band needs.
  Depth update(const Analyser& analyser, const PairSpectrum& spectrum);

  /// As of the last update.
  Depth depth() const { return {low_.depth, high_.depth, low_.depth}; }

 private:
  struct Band {
    void update(bool alike);

    int hops_held = 0;
    float depth = 1;
  };

  float mean_locking(int first_bin, int end_bin) const;

  int split_bin_;
  ComplexSamples phasors_{PairSpectrum::kBins};  // The cross spectrum's recent mean direction.
  Band low_;
  Band high_;
};

}  // namespace stereodecorr

#endif  // STEREODECORR_DECORRELATOR_LIKENESS_H_
