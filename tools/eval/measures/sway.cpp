#include "measures/sway.h"

#include <cmath>
#include <numbers>

#include "audio/fft.h"
#include "measures/spectra.h"
#include "measures/weighted_mean.h"

namespace stereodecorr::eval {
namespace {

constexpr double kSpanSeconds = 0.1;
constexpr double kHighestPhaseCueHz = 1500;  // Above it the ear no longer locates by phase.
constexpr double kLoudnessExponent = 0.3;
constexpr double kPowerFloor = 1e-14;  // Far below 16-bit noise; a silent channel has this level.

struct BinRange {
  std::size_t first = 0;
  std::size_t end = 0;
};

// Every whole Bark band but the first, which ends at 100 Hz.
std::vector<BinRange> bark_bands(std::size_t bins, double bin_hz) {
  std::vector<BinRange> bands;
  std::size_t first = 0;
  for (std::size_t k = 1; k < bins; ++k) {
    const double hz = static_cast<double>(k) * bin_hz;
    if (std::floor(bark(hz)) > std::floor(bark(hz - bin_hz))) {
      if (first > 0) {
        bands.push_back({first, k});
      }
      first = k;
    }
  }
  return bands;
}

std::vector<PairPower> span_powers(Fft& fft, const Audio& audio, std::ptrdiff_t start,
                                   const Signal& window) {
  const Spectrum left = fft.forward(audio.channels.at(0), start, window);
  const Spectrum right = fft.forward(audio.channels.at(1), start, window);
  std::vector<PairPower> bins(left.size());
  for (std::size_t k = 0; k < bins.size(); ++k) {
    bins[k] = PairPower::of(left[k], right[k]);
  }
  return bins;
}

double level_difference_db(const PairPower& band) {
  return power_ratio_db(band.left + kPowerFloor, band.right + kPowerFloor);
}

}  // namespace

Sway image_sway(const Audio& reference, const Audio& test) {
  const std::size_t size = to_frames(kSpanSeconds, test.rate_hz);
  const auto hop = static_cast<std::ptrdiff_t>(size / 2);
  const Signal window = hann_window(size, size);
  Fft fft(size);
  const double bin_hz = test.rate_hz / static_cast<double>(fft.size());
  const auto bands = bark_bands(fft.bins(), bin_hz);

  WeightedMean square_phase;
  WeightedMean square_level;
  for (std::ptrdiff_t start = -hop; start < std::ssize(test.channels.at(0)); start += hop) {
    const auto before_bins = span_powers(fft, reference, start, window);
    const auto after_bins = span_powers(fft, test, start, window);
    for (const auto [first, end] : bands) {
      PairPower before;
      PairPower after;
      std::complex<double> turn;  // Each bin's phase difference, relative to the reference's.
      for (std::size_t k = first; k < end; ++k) {
        before += before_bins[k];
        after += after_bins[k];
        if (const double size_before = std::sqrt(std::norm(before_bins[k].cross));
            size_before > 0) {
          turn += after_bins[k].cross * std::conj(before_bins[k].cross) / size_before;
        }
      }
      const double loudness = std::pow(after.left + after.right, kLoudnessExponent);
      square_level.add(std::pow(level_difference_db(after) - level_difference_db(before), 2),
                       loudness);
      if (static_cast<double>(first + end - 1) / 2 * bin_hz < kHighestPhaseCueHz) {
        square_phase.add(std::pow(std::arg(turn) * 180 / std::numbers::pi, 2), loudness);
      }
    }
  }
  return {std::sqrt(square_phase.value()), std::sqrt(square_level.value())};
}

}  // namespace stereodecorr::eval
