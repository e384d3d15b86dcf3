// A small vector Fourier transform. docs/performance.md says why it is not a library's.

#ifndef STEREODECORR_DSP_FFT_H_
#define STEREODECORR_DSP_FFT_H_

#include "dsp/samples.h"

namespace stereodecorr {

/// Complex values with the real and the imaginary parts apart.
struct ComplexSamples {
  explicit ComplexSamples(int size) : re(size), im(size) {}
  Samples re;
  Samples im;
};

/// An unscaled complex transform of one size, in place.
class Fft {
 public:
  static constexpr int kSize = 256;

  Fft();

  /// X[k] = Σ x[n] exp(-2πikn / kSize).
  void forward(ComplexSamples& values) const { run(values.re.data(), values.im.data()); }

  /// The same with exp(+2πikn / kSize), which exchanging the real and imaginary parts gives.
  void inverse(ComplexSamples& values) const { run(values.im.data(), values.re.data()); }

 private:
  void run(float* re, float* im) const;

  Samples whole_twiddles_;    // For a radix-4 pass over all values.
  Samples quarter_twiddles_;  // For one over a quarter of them; the third pass takes every fourth.
};

}  // namespace stereodecorr

#endif  // STEREODECORR_DSP_FFT_H_
