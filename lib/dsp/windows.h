// Window functions.

#ifndef STEREODECORR_DSP_WINDOWS_H_
#define STEREODECORR_DSP_WINDOWS_H_

#include <cmath>
#include <numbers>

namespace stereodecorr {

/// `position` runs from 0 to 1 over the whole window.
inline double hann_window(double position) {
  const double sine = std::sin(std::numbers::pi * position);
  return sine * sine;
}

/// The paper's equation 6. Its square and that of a copy half a window later add up to 1.
inline double vorbis_window(double position) {
  return std::sin(std::numbers::pi / 2 * hann_window(position));
}

/// `offset` runs from -1 to 1.
inline double kaiser_window(double offset, double beta) {
  // The series of the Bessel function I0; libc++ has no std::cyl_bessel_i.
  const auto bessel = [](double x) {
    double sum = 1;
    double term = 1;
    for (int k = 1; k < 20; ++k) {
      term *= x * x / (4 * k * k);
      sum += term;
    }
    return sum;
  };
  return bessel(beta * std::sqrt(1 - offset * offset)) / bessel(beta);
}

}  // namespace stereodecorr

#endif  // STEREODECORR_DSP_WINDOWS_H_
