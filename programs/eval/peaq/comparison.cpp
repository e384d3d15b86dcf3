#include "peaq/comparison.h"

#include <algorithm>
#include <cmath>

namespace stereodecorr::programs::eval::peaq {
namespace {

// From this bin, 21.6 kHz, the test signal is taken to hold only its noise floor.
constexpr std::size_t kFloorBin = 921;
// The error's harmonic structure is sought over this many lags, each over as many bins.
constexpr std::size_t kLags = 256;

void compare_bandwidths(const Percept& reference, const Percept& test, FrameDifference& frame) {
  const double floor = *std::max_element(&test.spectrum[kFloorBin], &test.spectrum.back());
  // The reference ends where it is last more than 10 dB above the floor; the test signal, no
  // higher, where it is last at least 5 dB above.
  std::size_t bins = kFloorBin;
  while (bins > 0 && reference.spectrum[bins - 1] <= 10 * floor) {
    --bins;
  }
  frame.reference_bandwidth_bins = static_cast<double>(bins);
  while (bins > 0 && test.spectrum[bins - 1] < std::sqrt(10) * floor) {
    --bins;
  }
  frame.test_bandwidth_bins = static_cast<double>(bins);
}

void compare_noise_with_mask(const Percept& reference, const Percept& test,
                             FrameDifference& frame) {
  BinPowers noise;
  for (std::size_t k = 0; k < kBins; ++k) {
    const double error =
        std::sqrt(reference.weighted_spectrum[k]) - std::sqrt(test.weighted_spectrum[k]);
    noise[k] = error * error;
  }
  const auto& all = bands();
  Pattern ratios = group_into_bands(noise);
  for (std::size_t b = 0; b < kBands; ++b) {
    ratios[b] /= reference.excitation[b] * all[b].mask_ratio;
  }
  frame.mean_noise_to_mask = mean(ratios);
  frame.max_noise_to_mask = *std::max_element(ratios.begin(), ratios.end());
}

void compare_modulations(const Percept& reference, const Percept& test,
                         const Pattern& compressed_noise, FrameDifference& frame) {
  constexpr double kPercentPerBand = 100.0 / kBands;
  for (std::size_t b = 0; b < kBands; ++b) {
    const double before = reference.modulation[b];
    const double rise = test.modulation[b] - before;
    frame.modulation_change += kPercentPerBand * std::abs(rise) / (1 + before);
    frame.modulation_added += kPercentPerBand * std::max(rise, -0.1 * rise) / (0.01 + before);
    frame.modulation_weight +=
        reference.envelope[b] / (reference.envelope[b] + 100 * compressed_noise[b]);
  }
}

// The loudness of what the test signal adds, partly masked by the reference.
double noise_loudness_sone(const Percept& reference, const Percept& test,
                           const PatternPair& adapted) {
  const auto& all = bands();
  double sum = 0;
  for (std::size_t b = 0; b < kBands; ++b) {
    const double test_index = 0.15 * test.modulation[b] + 0.5;
    const double masker = (0.15 * reference.modulation[b] + 0.5) * adapted.reference[b];
    const double excess = test_index * adapted.test[b] - masker;
    if (excess > 0) {
      const double masking = std::exp(-1.5 * (adapted.test[b] / adapted.reference[b] - 1));
      const double noise = all[b].internal_noise;
      sum += std::pow(noise / test_index, 0.23) *
             (std::pow(1 + excess / (noise + masker * masking), 0.23) - 1);
    }
  }
  return 24 * sum / kBands;
}

// The smallest change that can be heard at a level.
double noticeable_step_db(double level_db) {
  const double polynomial =
      (((9.01033e-11 * level_db + 5.05622e-6) * level_db - 0.00102438) * level_db + 0.0550197) *
          level_db -
      0.198719;
  return 5.95072 * std::pow(6.39468 / level_db, 1.71332) + polynomial;
}

// The correlation of the first kLags values with the kLags that follow each lag, from -1 to 1.
Signal normalised_autocorrelation(const Signal& values, Fft& fft) {
  Spectrum product = fft.forward(values);
  const Spectrum head = fft.forward(std::span(values).first(kLags));
  for (std::size_t k = 0; k < product.size(); ++k) {
    product[k] *= std::conj(head[k]);
  }
  Signal correlation = fft.inverse(product);
  correlation.resize(kLags);

  const double head_energy = energy(std::span(values).first(kLags));
  double lagged_energy = head_energy;
  for (std::size_t lag = 0; lag < kLags; ++lag) {
    const double scale = head_energy * lagged_energy;
    correlation[lag] = scale > 0 ? static_cast<float>(correlation[lag] / std::sqrt(scale)) : 1;
    lagged_energy += std::pow(values[lag + kLags], 2) - std::pow(values[lag], 2);
  }
  return correlation;
}

}  // namespace

void detect(const Percept& reference, const Percept& test, Detection& detection) {
  for (std::size_t b = 0; b < kBands; ++b) {
    const double reference_db = 10 * std::log10(reference.excitation[b]);
    const double test_db = 10 * std::log10(test.excitation[b]);
    const double level_db = 0.3 * std::max(reference_db, test_db) + 0.7 * test_db;
    if (level_db <= 0) {
      continue;
    }
    const double step_db = noticeable_step_db(level_db);
    const double drop_db = reference_db - test_db;
    const double square = std::pow(drop_db / step_db, 2);
    // The psychometric function has slope 4 for a drop in level and 6 for a rise.
    const double probability = 1 - std::exp2(-square * square * (drop_db > 0 ? 1 : square));
    detection.probability[b] = std::max(detection.probability[b], probability);
    detection.steps[b] = std::max(detection.steps[b], std::abs(std::trunc(drop_db)) / step_db);
  }
}

ChannelComparison::ChannelComparison()
    : correlation_fft_(2 * kLags), lag_fft_(kLags), lag_window_(hann_window(kLags, kLags - 1)) {
  for (std::size_t b = 0; b < kBands; ++b) {
    compressed_noise_[b] = std::pow(bands()[b].internal_noise, 0.3);
  }
}

FrameDifference ChannelComparison::compare(const Percept& reference, const Percept& test) {
  FrameDifference frame;
  compare_bandwidths(reference, test, frame);
  compare_noise_with_mask(reference, test, frame);
  compare_modulations(reference, test, compressed_noise_, frame);
  frame.noise_loudness_sone = noise_loudness_sone(
      reference, test, adaptation_.adapt({reference.excitation, test.excitation}));
  frame.error_harmonicity = error_harmonicity(reference, test);
  return frame;
}

// An error with harmonics is periodic along the frequency axis. This is the strongest such period.
double ChannelComparison::error_harmonicity(const Percept& reference, const Percept& test) {
  Signal log_ratios(2 * kLags);
  for (std::size_t k = 0; k < log_ratios.size(); ++k) {
    if (reference.weighted_spectrum[k] > 0 && test.weighted_spectrum[k] > 0) {
      log_ratios[k] =
          static_cast<float>(std::log(test.weighted_spectrum[k] / reference.weighted_spectrum[k]));
    }
  }
  Signal correlation = normalised_autocorrelation(log_ratios, correlation_fft_);
  const auto offset = static_cast<float>(mean(correlation));
  for (float& value : correlation) {
    value -= offset;
  }
  const Spectrum periods = lag_fft_.forward(correlation, 0, lag_window_);
  double highest_peak = 0;  // Only bins on a rising slope count, which skips the lobe at zero.
  for (std::size_t k = 1; k < periods.size(); ++k) {
    if (bin_power(periods[k]) > bin_power(periods[k - 1])) {
      highest_peak = std::max(highest_peak, bin_power(periods[k]));
    }
  }
  constexpr double kHannPower = 3.0 / 8;
  return highest_peak / (kHannPower * kLags * kLags);
}

}  // namespace stereodecorr::programs::eval::peaq
