// The way into the frequency domain and back. The two real channels of a pair share one complex
// transform, as its real and imaginary parts.

#ifndef STEREODECORR_DECORRELATOR_KERNELS_SPECTRUM_H_
#define STEREODECORR_DECORRELATOR_KERNELS_SPECTRUM_H_

#include <array>
#include <cstdint>

#include "dsp/fft.h"
#include "dsp/samples.h"

namespace stereodecorr {

inline constexpr int kTransformSize = 256;

struct PairSpectrum {
  /// The bins that the half-band filters keep clean.
  static constexpr int kBins = kTransformSize * 3 / 8;

  std::array<Samples, 2> power{Samples(kBins), Samples(kBins)};
  ComplexSamples cross{kBins};  // Right times the conjugate of left.
};

/// Lays two hops under `window` into `out`, and zeros after them up to the transform's size.
/// Returns the energy of `newer`.
float apply_window(const float* older, const float* newer, const float* window, int hop_frames,
                   float* out);

/// Separates the channels of a transform.
void split_spectrum(ComplexSamples& transform, PairSpectrum& spectrum);

/// A band of a pair's spectrum, against the windows before.
struct BandChange {
  float power;  // Summed over its bins and both channels.
  /// Σ |now - before| / 2 Σ now of the magnitudes, for the most similar window; 1 at most.
  float flux;
};

/// The magnitudes of the latest windows, both channels together, in rows of PairSpectrum::kBins.
struct MagnitudeHistory {
  explicit MagnitudeHistory(int row_count) : rows(row_count), values(rows * PairSpectrum::kBins) {}

  int rows;
  int oldest = 0;
  Samples values;
};

/// Measures the bins below `split_bin`, a multiple of kMaxLanes, and the rest. The spectrum first
/// replaces the history's oldest row, and is then compared with the others.
std::array<BandChange, 2> measure_change(const PairSpectrum& spectrum, int split_bin,
                                         MagnitudeHistory& history);

/// What the noise of one window is made from. Each array has a value for each of `bins` bins.
struct NoiseRecipe {
  int bins;  // A multiple of kMaxLanes.
  std::array<const float*, 2> level_db;
  const float* gain;                  // Scales both channels.
  std::array<std::uint32_t, 2> keys;  // Choose each channel's phases.
  /// If set, the right channel takes the left's phases, turned to oppose this cross spectrum.
  const ComplexSamples* oppose;
};

/// Fills a transform with the noise of both channels.
void draw_noise(const NoiseRecipe& recipe, ComplexSamples& transform);

/// With x = gain · window · `noise` over two hops: ready = tail + x's first hop, tail = its second.
void overlap_add(const float* noise, const float* window, float gain, int hop_frames, float* ready,
                 float* tail);

}  // namespace stereodecorr

#endif  // STEREODECORR_DECORRELATOR_KERNELS_SPECTRUM_H_
