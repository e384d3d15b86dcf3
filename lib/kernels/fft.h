// A small vector Fourier transform. docs/performance.md says why it is not a library's.

#ifndef STEREODECORR_KERNELS_FFT_H_
#define STEREODECORR_KERNELS_FFT_H_

#include "kernels/samples.h"

namespace stereodecorr {

/// Complex values with the real and the imaginary parts apart.
struct ComplexSamples {
  explicit ComplexSamples(int size) : re(size), im(size) {}
  Samples re;
  Samples im;
};

/// An unscaled complex transform whose size is a power of two, kMinSize or more.
class Fft {
 public:
  static constexpr int kMinSize = kMaxLanes * kMaxLanes;

  explicit Fft(int size);

  int size() const { return size_; }

  /// X[k] = Σ x[n] exp(-2πikn / size). The result replaces `values`, whose storage may move.
  void forward(ComplexSamples& values);
  /// The same with exp(+2πikn / size).
  void inverse(ComplexSamples& values);

 private:
  int size_;
  Samples whole_twiddles_;    // For a radix-4 pass over all values.
  Samples quarter_twiddles_;  // For one over a quarter of them; later passes take every nth.
  ComplexSamples spare_;
};

}  // namespace stereodecorr

#endif  // STEREODECORR_KERNELS_FFT_H_
