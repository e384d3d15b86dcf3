#include "peaq/adaptation.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "audio/audio.h"

namespace stereodecorr::programs::eval::peaq {
namespace {

// A band's correction is averaged with those of its neighbours.
constexpr std::size_t kBandsBelow = 3;
constexpr std::size_t kBandsAbove = 4;

void correct(Pattern& excitation, const Pattern& correction, Pattern& mean_correction) {
  const auto& all = bands();
  for (std::size_t b = 0; b < kBands; ++b) {
    const std::size_t first = b - std::min(b, kBandsBelow);
    const std::size_t end = std::min(b + kBandsAbove + 1, kBands);
    const double local = mean(std::span(correction).subspan(first, end - first));
    mean_correction[b] = smoothed(mean_correction[b], local, all[b].adaptation_memory);
    excitation[b] *= mean_correction[b];
  }
}

}  // namespace

PatternPair Adaptation::adapt(PatternPair excitation) {
  match_level(excitation);
  const PatternPair correction = band_corrections(excitation);
  correct(excitation.reference, correction.reference, mean_correction_.reference);
  correct(excitation.test, correction.test, mean_correction_.test);
  return excitation;
}

void Adaptation::match_level(PatternPair& excitation) {
  const auto& all = bands();
  auto& [reference, test] = mean_excitation_;
  double shared = 0;
  double test_total = 0;
  for (std::size_t b = 0; b < kBands; ++b) {
    reference[b] = smoothed(reference[b], excitation.reference[b], all[b].adaptation_memory);
    test[b] = smoothed(test[b], excitation.test[b], all[b].adaptation_memory);
    shared += std::sqrt(reference[b] * test[b]);
    test_total += test[b];
  }
  const double reference_over_test = std::pow(shared / test_total, 2);
  for (std::size_t b = 0; b < kBands; ++b) {
    excitation.reference[b] /= std::max(reference_over_test, 1.0);
    excitation.test[b] *= std::min(reference_over_test, 1.0);
  }
}

// The internal noise keeps every excitation above zero, so the ratios always exist.
PatternPair Adaptation::band_corrections(const PatternPair& excitation) {
  const auto& all = bands();
  PatternPair correction;
  for (std::size_t b = 0; b < kBands; ++b) {
    const double reference = excitation.reference[b];
    const double memory = all[b].adaptation_memory;
    correlation_[b] = smoothed(correlation_[b], reference * excitation.test[b], memory);
    reference_energy_[b] = smoothed(reference_energy_[b], reference * reference, memory);
    const double test_over_reference = correlation_[b] / reference_energy_[b];
    correction.reference[b] = std::min(test_over_reference, 1.0);
    correction.test[b] = std::min(1 / test_over_reference, 1.0);
  }
  return correction;
}

}  // namespace stereodecorr::programs::eval::peaq
