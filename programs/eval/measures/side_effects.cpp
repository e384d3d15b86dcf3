#include "measures/side_effects.h"

#include <cmath>
#include <numbers>

#include "measures/statistics.h"

namespace stereodecorr::programs::eval {
namespace {

constexpr double kSpanSeconds = 0.1;
constexpr double kHighestPhaseCueHz = 1500;  // Above it the ear no longer locates by phase.
constexpr double kLoudnessExponent = 0.3;
constexpr double kPowerFloor = 1e-14;  // Far below 16-bit noise; a silent channel has this level.
constexpr double kNegligiblePower = 1e-6;  // Of the strongest band's.

double level_difference_db(const PairPower& band) {
  return power_ratio_db(band.left + kPowerFloor, band.right + kPowerFloor);
}

double power_of_sum(const PairPower& band) {
  return band.left + band.right + 2 * band.cross.real();
}

}  // namespace

Sway image_sway(const Audio& reference, const Audio& test) {
  const std::size_t size = to_frames(kSpanSeconds, test.rate_hz);
  const auto hop = static_cast<std::ptrdiff_t>(size / 2);
  const Signal window = hann_window(size, size);
  Fft fft(size);
  const PairSpectrum silence{test.rate_hz / static_cast<double>(fft.size()),
                             std::vector<PairPower>(fft.bins())};
  const auto edges = silence.bark_edges();
  const auto span_at = [&](const Audio& audio, std::ptrdiff_t start) {
    PairSpectrum span = silence;
    span.add(fft.forward(audio.channels.at(0), start, window),
             fft.forward(audio.channels.at(1), start, window));
    return span;
  };

  WeightedMean square_phase;
  WeightedMean square_level;
  for (std::ptrdiff_t start = -hop; start < std::ssize(test.channels.at(0)); start += hop) {
    const PairSpectrum before = span_at(reference, start);
    const PairSpectrum after = span_at(test, start);
    // Every whole band but the first, which ends at 100 Hz.
    for (std::size_t b = 1; b + 2 < edges.size(); ++b) {
      const PairPower band = after.sum(edges[b], edges[b + 1]);
      const double before_db = level_difference_db(before.sum(edges[b], edges[b + 1]));
      const double loudness = std::pow(band.left + band.right, kLoudnessExponent);
      square_level.add(std::pow(level_difference_db(band) - before_db, 2), loudness);
      if (silence.hz(edges[b] + edges[b + 1] - 1) / 2 < kHighestPhaseCueHz) {
        std::complex<double> turn;  // Each bin's phase difference, relative to the reference's.
        for (std::size_t k = edges[b]; k < edges[b + 1]; ++k) {
          const std::complex<double> was = before.bins[k].cross;
          turn += std::norm(was) > 0
                      ? after.bins[k].cross * std::conj(was) / std::sqrt(std::norm(was))
                      : 0;
        }
        square_phase.add(std::pow(std::arg(turn) * 180 / std::numbers::pi, 2), loudness);
      }
    }
  }
  return {std::sqrt(square_phase.value()), std::sqrt(square_level.value())};
}

double downmix_loss_db(const PairSpectrum& reference, const PairSpectrum& test) {
  const auto edges = reference.bark_edges();
  double strongest = 0;
  for (std::size_t b = 0; b + 1 < edges.size(); ++b) {
    const PairPower band = reference.sum(edges[b], edges[b + 1]);
    strongest = std::max(strongest, band.left + band.right);
  }
  double loss_db = 0;
  for (std::size_t b = 0; b + 1 < edges.size(); ++b) {
    const double before = power_of_sum(reference.sum(edges[b], edges[b + 1]));
    const double after = power_of_sum(test.sum(edges[b], edges[b + 1]));
    loss_db = std::max(loss_db,
                       before > kNegligiblePower * strongest ? power_ratio_db(before, after) : 0);
  }
  return loss_db;
}

double clipped_share(const Audio& audio) {
  Signal clipped = interleaved(audio);
  std::ranges::transform(clipped, clipped.begin(), [](float x) { return std::abs(x) > 1; });
  return mean(clipped);
}

double peak_rise_db(const Audio& reference, const Audio& test) {
  return 2 * power_ratio_db(peak(test), peak(reference));
}

}  // namespace stereodecorr::programs::eval
