// The time grid that both stages run on, and their windows.

#ifndef STEREODECORR_DECORRELATOR_HOP_H_
#define STEREODECORR_DECORRELATOR_HOP_H_

#include <cmath>
#include <numbers>

#include "decorrelator/tuning.h"
#include "dsp/fft.h"

namespace stereodecorr {

inline int to_frames(double seconds, double rate_hz) {
  return static_cast<int>(std::lround(seconds * rate_hz));
}

/// A new window starts every hop and lasts for two. Spectra are measured, and noise is made, at a
/// low rate: the stream's, halved until a window fits the transform.
struct Grid {
  explicit Grid(int stream_rate_hz) : rate_hz(stream_rate_hz) {
    double low_rate_hz = rate_hz;
    for (; 2 * to_frames(tuning::kHopSeconds, low_rate_hz) > Fft::kSize; low_rate_hz /= 2) {
      ++halvings;
    }
    low_hop = to_frames(tuning::kHopSeconds, low_rate_hz);
    hop = low_hop << halvings;
    bin_hz = low_rate_hz / Fft::kSize;
  }

  int rate_hz;
  int halvings = 0;
  int hop;      // In frames.
  int low_hop;  // In frames of the low rate.
  double bin_hz;
};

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

#endif  // STEREODECORR_DECORRELATOR_HOP_H_
