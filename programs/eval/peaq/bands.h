// PEAQ's grid of time and pitch, and the properties of the ear that depend only on it.
//
// Everything in this folder follows Recommendation ITU-R BS.1387, basic version, as read by
// P. Kabal, "An Examination and Interpretation of ITU-R BS.1387", McGill University, 2002. Bare
// numbers in a formula are the Recommendation's.

#ifndef STEREODECORR_EVAL_PEAQ_BANDS_H_
#define STEREODECORR_EVAL_PEAQ_BANDS_H_

#include <array>
#include <cstddef>

namespace stereodecorr::programs::eval::peaq {

inline constexpr int kRateHz = 48000;
inline constexpr std::size_t kFrameSize = 2048;
inline constexpr std::size_t kHopSize = kFrameSize / 2;
inline constexpr std::size_t kBins = kFrameSize / 2 + 1;
inline constexpr double kBinHz = static_cast<double>(kRateHz) / kFrameSize;
inline constexpr double kFramesPerSecond = static_cast<double>(kRateHz) / kHopSize;
inline constexpr std::size_t kBands = 109;
inline constexpr double kBandWidthBark = 0.25;

/// A value for each bin. As a power, 1 is 0 dB SPL.
using BinPowers = std::array<double, kBins>;

/// A value for each band.
using Pattern = std::array<double, kBands>;

struct Band {
  double lower_hz;
  double centre_hz;
  double upper_hz;
  double internal_noise;     ///< The power of the ear's own noise.
  double mask_ratio;         ///< The masking threshold over the excitation.
  double excitation_memory;  ///< The share of forward masking that outlasts a hop.
  double adaptation_memory;  ///< The same, of adaptation and modulation.
  double hearing_threshold;  ///< The excitation at which loudness starts.
  double threshold_index;    ///< The ratio of a tone just audible to the noise that hides it.
};

const std::array<Band, kBands>& bands();

/// The power gain of the outer and middle ear.
double ear_gain(double hz);

/// Sums bins into bands. A bin that straddles an edge is shared in proportion.
Pattern group_into_bands(const BinPowers& powers);

/// One step of a first-order low-pass filter.
inline double smoothed(double state, double input, double memory) {
  return memory * state + (1 - memory) * input;
}

}  // namespace stereodecorr::programs::eval::peaq

#endif  // STEREODECORR_EVAL_PEAQ_BANDS_H_
