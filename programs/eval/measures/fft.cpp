#include "measures/fft.h"

#include <kiss_fftr.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdlib>
#include <functional>
#include <new>
#include <numbers>

namespace stereodecorr::programs::eval {

static_assert(sizeof(kiss_fft_cpx) == sizeof(Spectrum::value_type));

Fft::Fft(std::size_t min_size)
    : frame_(kiss_fftr_next_fast_size_real(std::max(static_cast<int>(min_size), 4))),
      forward_(kiss_fftr_alloc(static_cast<int>(size()), 0, nullptr, nullptr), std::free),
      inverse_(kiss_fftr_alloc(static_cast<int>(size()), 1, nullptr, nullptr), std::free) {
  if (!forward_ || !inverse_) {
    throw std::bad_alloc();
  }
}

Spectrum Fft::forward(std::span<const float> signal, std::ptrdiff_t start,
                      std::span<const float> window) {
  std::ranges::fill(frame_, 0.0F);
  const auto end = std::min(window.empty() ? std::ssize(frame_) : std::ssize(window),
                            std::ssize(signal) - start);
  for (std::ptrdiff_t i = std::max<std::ptrdiff_t>(-start, 0); i < end; ++i) {
    frame_[i] = window.empty() ? signal[start + i] : window[i] * signal[start + i];
  }
  Spectrum spectrum(bins());
  kiss_fftr(forward_.get(), frame_.data(), reinterpret_cast<kiss_fft_cpx*>(spectrum.data()));
  return spectrum;
}

Signal Fft::inverse(const Spectrum& spectrum) {
  kiss_fftri(inverse_.get(), reinterpret_cast<const kiss_fft_cpx*>(spectrum.data()), frame_.data());
  Signal samples(size());
  add_to(samples, frame_, 1.0F / static_cast<float>(size()));
  return samples;
}

Signal hann_window(std::size_t size, std::size_t period) {
  Signal window(size);
  for (std::size_t i = 0; i < size; ++i) {
    const double turns = static_cast<double>(i) / static_cast<double>(period);
    window[i] = static_cast<float>(0.5 - 0.5 * std::cos(2 * std::numbers::pi * turns));
  }
  return window;
}

Signal convolve(std::span<const float> signal, std::span<const float> response) {
  Fft fft(std::bit_ceil(std::max<std::size_t>(3 * response.size(), 1024)));
  const Spectrum filter = fft.forward(response);
  const std::size_t block = fft.size() - response.size();
  Signal result(signal.size());
  for (std::size_t start = 0; start < signal.size(); start += block) {
    const std::size_t left = signal.size() - start;
    Spectrum spectrum = fft.forward(signal.subspan(start, std::min(block, left)));
    std::ranges::transform(spectrum, filter, spectrum.begin(), std::multiplies{});
    add_to(std::span(result).subspan(start), fft.inverse(spectrum));
  }
  return result;
}

}  // namespace stereodecorr::programs::eval
