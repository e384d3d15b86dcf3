// The noise stage's way into the frequency domain and back. The two real channels of a pair share
// one complex transform, as its real and imaginary parts.

#ifndef STEREODECORR_KERNELS_SPECTRUM_H_
#define STEREODECORR_KERNELS_SPECTRUM_H_

#include <array>
#include <cstdint>

#include "kernels/fft.h"
#include "kernels/samples.h"

namespace stereodecorr {

/// The lowest bins of a pair's spectra. Their number is a multiple of kMaxLanes.
struct PairSpectrum {
  explicit PairSpectrum(int bin_count)
      : bins(bin_count), power{Samples(bins), Samples(bins)}, cross(bins) {}

  int bins;
  std::array<Samples, 2> power;
  ComplexSamples cross;  // Right times the conjugate of left.
};

/// out = window · in, for `count` frames and on to the end of the last vector. Returns the energy
/// of `in`.
float apply_window(const float* in, const float* window, int count, float* out);

/// Separates the channels of a transform of `size` points.
void split_spectrum(ComplexSamples& transform, int size, PairSpectrum& spectrum);

/// What the noise of one window is made from. Each array has a value for each of `bins` bins.
struct NoiseRecipe {
  int bins;
  std::array<const float*, 2> level_db;
  const float* gain;                  // Scales both channels.
  std::array<std::uint32_t, 2> keys;  // Choose each channel's phases.
  /// If set, the right channel takes the left's phases, turned to oppose this cross spectrum.
  const ComplexSamples* oppose;
};

/// Fills a transform of `size` points with the noise of both channels.
void draw_noise(const NoiseRecipe& recipe, int size, ComplexSamples& transform);

/// With x = gain · window · `noise` over two hops: ready = tail + x's first hop, tail = its second.
void overlap_add(const float* noise, const float* window, float gain, int hop_frames, float* ready,
                 float* tail);

}  // namespace stereodecorr

#endif  // STEREODECORR_KERNELS_SPECTRUM_H_
