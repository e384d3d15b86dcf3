#include "peaq/bands.h"

#include <algorithm>
#include <cmath>

namespace stereodecorr::programs::eval::peaq {
namespace {

constexpr double kLowestHz = 80;
constexpr double kHighestHz = 18000;
constexpr double kMinBandPower = 1e-12;

// PEAQ's pitch scale is Schroeder's, not the Bark scale that weights the coherence.
double to_pitch(double hz) { return 7 * std::asinh(hz / 650); }
double to_hz(double pitch) { return 650 * std::sinh(pitch / 7); }

double from_db(double db) { return std::pow(10, db / 10); }

// The rise of the hearing threshold toward low frequencies. The model puts 60% of it in the outer
// ear and 40% in the internal noise.
double low_frequency_threshold_db(double hz) { return 3.64 * std::pow(hz / 1000, -0.8); }

// Time constants fall from their value at 100 Hz toward 8 ms.
double memory(double hz, double seconds_at_100_hz) {
  constexpr double kShortestSeconds = 0.008;
  const double seconds = kShortestSeconds + 100 / hz * (seconds_at_100_hz - kShortestSeconds);
  return std::exp(-1 / (kFramesPerSecond * seconds));
}

Band make_band(std::size_t index) {
  const double offset = static_cast<double>(index) * kBandWidthBark;
  const double lower = to_pitch(kLowestHz) + offset;
  const double upper = std::min(lower + kBandWidthBark, to_pitch(kHighestHz));
  const double hz = to_hz((lower + upper) / 2);
  return {
      .lower_hz = to_hz(lower),
      .centre_hz = hz,
      .upper_hz = to_hz(upper),
      .internal_noise = from_db(0.4 * low_frequency_threshold_db(hz)),
      .mask_ratio = from_db(-std::max(3.0, 0.25 * offset)),
      .excitation_memory = memory(hz, 0.030),
      .adaptation_memory = memory(hz, 0.050),
      .hearing_threshold = from_db(low_frequency_threshold_db(hz)),
      .threshold_index =
          from_db(-2 - 2.05 * std::atan(hz / 4000) - 0.75 * std::atan(std::pow(hz / 1600, 2))),
  };
}

}  // namespace

const std::array<Band, kBands>& bands() {
  static const auto table = [] {
    std::array<Band, kBands> all{};
    for (std::size_t b = 0; b < kBands; ++b) {
      all[b] = make_band(b);
    }
    return all;
  }();
  return table;
}

double ear_gain(double hz) {
  if (hz <= 0) {
    return 0;
  }
  const double khz = hz / 1000;
  return from_db(-0.6 * low_frequency_threshold_db(hz) +
                 6.5 * std::exp(-0.6 * std::pow(khz - 3.3, 2)) - 1e-3 * std::pow(khz, 3.6));
}

Pattern group_into_bands(const BinPowers& powers) {
  const auto& all = bands();
  Pattern grouped;
  for (std::size_t b = 0; b < kBands; ++b) {
    // On this scale bin k reaches from k to k + 1.
    const double lower = all[b].lower_hz / kBinHz + 0.5;
    const double upper = all[b].upper_hz / kBinHz + 0.5;
    double sum = 0;
    for (int k = static_cast<int>(lower); k < upper; ++k) {
      sum += powers[k] * (std::min(upper, k + 1.0) - std::max<double>(lower, k));
    }
    grouped[b] = std::max(sum, kMinBandPower);
  }
  return grouped;
}

}  // namespace stereodecorr::programs::eval::peaq
