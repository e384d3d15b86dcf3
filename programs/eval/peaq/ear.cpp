#include "peaq/ear.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace stereodecorr::programs::eval::peaq {
namespace {

constexpr double kFullScaleDbSpl = 92;
// The level is calibrated with a sine at 1019.5 Hz. That falls between two bins, which see this
// much of its amplitude.
constexpr double kCalibrationScalloping = 0.8497176;
constexpr double kDownwardSlopeDbPerBark = 27;
// The contributions of the bands add up after being raised to this power.
constexpr double kSpreadingExponent = 0.4;

// The natural logarithm of the power ratio between neighbouring bands on a slope.
constexpr double log_step(double db_per_bark) {
  return -db_per_bark * kBandWidthBark * std::numbers::ln10 / 10;
}

// 1 + r + ... + r^(terms - 1), for r = exp(log_ratio).
double geometric_sum(double log_ratio, std::size_t terms) {
  const auto count = static_cast<double>(terms);
  return log_ratio == 0 ? count : std::expm1(log_ratio * count) / std::expm1(log_ratio);
}

// Spreads each band's power over its neighbours. The louder the band, the further up it reaches.
Pattern spread_in_pitch(const Pattern& powers) {
  constexpr double kLogDown = log_step(kDownwardSlopeDbPerBark);
  const auto& all = bands();
  Pattern reach;  // Of each band, compressed, at the distance that the loops have come to.
  Pattern step_up;
  for (std::size_t b = 0; b < kBands; ++b) {
    const double level_db = 10 * std::log10(powers[b]);
    const double log_up = log_step(24 + 230 / all[b].centre_hz - 0.2 * level_db);
    const double area = geometric_sum(kLogDown, b + 1) + geometric_sum(log_up, kBands - b) - 1;
    reach[b] = std::pow(powers[b] / area, kSpreadingExponent);
    step_up[b] = std::exp(kSpreadingExponent * log_up);
  }

  Pattern spread = reach;
  const double step_down = std::exp(kSpreadingExponent * kLogDown);
  for (std::size_t b = kBands - 1; b > 0; --b) {
    spread[b - 1] += step_down * spread[b];
  }
  for (std::size_t distance = 1; distance < kBands; ++distance) {
    for (std::size_t b = 0; b < kBands - distance; ++b) {
      reach[b] *= step_up[b];
      spread[b + distance] += reach[b];
    }
  }
  for (double& value : spread) {
    value = std::pow(value, 1 / kSpreadingExponent);
  }
  return spread;
}

}  // namespace

Ear::Ear() : window_(hann_window(kFrameSize, kFrameSize - 1)) {
  const double full_scale_bin = kCalibrationScalloping * (kFrameSize - 1) / 4;
  const double gain = std::pow(10, kFullScaleDbSpl / 20) / full_scale_bin;
  for (float& weight : window_) {
    weight = static_cast<float>(weight * gain);
  }
  for (std::size_t k = 0; k < kBins; ++k) {
    ear_gains_[k] = ear_gain(static_cast<double>(k) * kBinHz);
  }
  Pattern flat;
  flat.fill(1);
  spreading_gain_ = spread_in_pitch(flat);
}

const Percept& Ear::hear(std::span<const float> signal, std::size_t start) {
  const Spectrum bins = fft_.forward(signal, static_cast<std::ptrdiff_t>(start), window_);
  for (std::size_t k = 0; k < kBins; ++k) {
    percept_.spectrum[k] = bin_power(bins[k]);
    percept_.weighted_spectrum[k] = percept_.spectrum[k] * ear_gains_[k];
  }
  const auto& all = bands();
  Pattern powers = group_into_bands(percept_.weighted_spectrum);
  for (std::size_t b = 0; b < kBands; ++b) {
    powers[b] += all[b].internal_noise;
  }
  follow_in_time(spread_in_pitch(powers));
  return percept_;
}

void Ear::follow_in_time(const Pattern& spread) {
  const auto& all = bands();
  for (std::size_t b = 0; b < kBands; ++b) {
    const double excitation = spread[b] / spreading_gain_[b];
    forward_mask_[b] = smoothed(forward_mask_[b], excitation, all[b].excitation_memory);
    percept_.excitation[b] = std::max(forward_mask_[b], excitation);

    const double compressed = std::pow(excitation, 0.3);
    const double change = kFramesPerSecond * std::abs(compressed - last_compressed_[b]);
    last_compressed_[b] = compressed;
    mean_change_[b] = smoothed(mean_change_[b], change, all[b].adaptation_memory);
    percept_.envelope[b] = smoothed(percept_.envelope[b], compressed, all[b].adaptation_memory);
    percept_.modulation[b] = mean_change_[b] / (1 + percept_.envelope[b] / 0.3);
  }
}

double loudness_sone(const Pattern& excitation) {
  double sum = 0;
  for (std::size_t b = 0; b < kBands; ++b) {
    const double threshold = bands()[b].hearing_threshold;
    const double index = bands()[b].threshold_index;
    const double growth = std::pow(1 - index + index * excitation[b] / threshold, 0.23) - 1;
    sum += 1.07664 * std::pow(threshold / (index * 1e4), 0.23) * std::max(growth, 0.0);
  }
  return 24 * sum / kBands;
}

}  // namespace stereodecorr::programs::eval::peaq
