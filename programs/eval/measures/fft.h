// Transforms of real signals, over KISS FFT.

#ifndef STEREODECORR_EVAL_MEASURES_FFT_H_
#define STEREODECORR_EVAL_MEASURES_FFT_H_

#include <complex>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "audio/audio.h"

struct kiss_fftr_state;

namespace stereodecorr::programs::eval {

/// The bins from 0 Hz to half the rate.
using Spectrum = std::vector<std::complex<float>>;

class Fft {
 public:
  /// Takes the smallest fast size that holds `min_size` samples. Powers of two are fast.
  explicit Fft(std::size_t min_size);

  std::size_t size() const { return frame_.size(); }
  std::size_t bins() const { return size() / 2 + 1; }

  /// The unscaled transform of `signal` from `start` on, under `window` if there is one. Samples
  /// outside either are zero.
  Spectrum forward(std::span<const float> signal, std::ptrdiff_t start = 0,
                   std::span<const float> window = {});

  /// Undoes forward().
  Signal inverse(const Spectrum& spectrum);

 private:
  using Plan = std::unique_ptr<kiss_fftr_state, void (*)(void*)>;
  Signal frame_;
  Plan forward_;
  Plan inverse_;
};

/// The squared magnitude of a bin, in double precision.
inline double bin_power(std::complex<double> bin) { return std::norm(bin); }

/// A Hann window that is zero at 0 and at `period`: `size` for a periodic window, one less for a
/// symmetric one.
Signal hann_window(std::size_t size, std::size_t period);

/// `signal` through the filter with impulse response `response`, cut to the signal's length.
Signal convolve(std::span<const float> signal, std::span<const float> response);

}  // namespace stereodecorr::programs::eval

#endif  // STEREODECORR_EVAL_MEASURES_FFT_H_
