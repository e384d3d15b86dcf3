// The frequency-domain kernels against KISS FFT and plain statements, in double precision.

#include <algorithm>
#include <cmath>
#include <numbers>

#include "decorrelator/kernels/mask.h"
#include "decorrelator/kernels/spectrum.h"
#include "decorrelator/tuning.h"
#include "targets.h"

namespace stereodecorr::test {
namespace {

constexpr int kSize = kTransformSize;
constexpr int kBins = PairSpectrum::kBins;
constexpr double kTolerance = 1e-5;  // For values of about 1.
constexpr double kMaskToleranceDb = 0.02;

ComplexSamples two_noises() {
  ComplexSamples values(kSize);
  values.re = to_samples(white_noise(kSize, 1));
  values.im = to_samples(white_noise(kSize, 2));
  return values;
}

Complex at(const ComplexSamples& values, int k) { return {values.re[k], values.im[k]}; }

std::vector<Complex> real_spectrum(const Samples& values) {
  return transformed({values.data(), values.data() + kSize});
}

FOR_EACH_TARGET(SpectralKernel);

TEST_P(SpectralKernel, TheTransformMatchesKissBothWays) {
  for (const bool inverse : {false, true}) {
    ComplexSamples values = two_noises();
    std::vector<Complex> expected(kSize);
    for (int n = 0; n < kSize; ++n) {
      expected[n] = at(values, n);
    }
    expected = transformed(expected, inverse);
    inverse ? Fft(kSize).inverse(values) : Fft(kSize).forward(values);
    for (int k = 0; k < kSize; ++k) {
      ASSERT_LT(std::abs(at(values, k) - expected[k]), kTolerance) << k;
    }
  }
}

TEST_P(SpectralKernel, SplittingGivesEachChannelsOwnSpectrum) {
  ComplexSamples values = two_noises();
  const auto left = real_spectrum(values.re);
  const auto right = real_spectrum(values.im);
  PairSpectrum spectrum;
  Fft(kSize).forward(values);
  split_spectrum(values, spectrum);
  for (int k = 0; k < kBins; ++k) {
    ASSERT_NEAR(spectrum.power[0][k], std::norm(left[k]), kTolerance);
    ASSERT_NEAR(spectrum.power[1][k], std::norm(right[k]), kTolerance);
    ASSERT_LT(std::abs(at(spectrum.cross, k) - right[k] * std::conj(left[k])), kTolerance);
  }
}

TEST_P(SpectralKernel, WindowingAndOverlapAddAreProductsAndSums) {
  constexpr int kHop = 110;
  const Samples x = to_samples(white_noise(kSize, 1));
  const Samples window = to_samples(white_noise(kSize, 2));
  const Samples old_tail = to_samples(white_noise(kSize, 3));
  Samples windowed = old_tail;
  Samples tail = old_tail;
  Samples ready(kHop);
  const float energy =
      apply_window(x.data(), x.data() + kHop, window.data(), kHop, windowed.data());
  overlap_add(x.data(), window.data(), 3, kHop, ready.data(), tail.data());

  double expected_energy = 0;
  for (int n = 0; n < kSize; ++n) {
    ASSERT_EQ(windowed[n], n < 2 * kHop ? x[n] * window[n] : 0);
  }
  for (int n = 0; n < kHop; ++n) {
    ASSERT_NEAR(ready[n], old_tail[n] + 3 * windowed[n], kTolerance);
    ASSERT_NEAR(tail[n], 3 * windowed[kHop + n], kTolerance);
    expected_energy += x[kHop + n] * x[kHop + n];
  }
  EXPECT_NEAR(energy, expected_energy, kTolerance);
}

TEST_P(SpectralKernel, FluxIsTheShareOfTheMagnitudesThatChanged) {
  constexpr int kSplit = 32;
  const Signal now = white_noise(kBins, 1);
  const Signal before = white_noise(kBins, 2);
  PairSpectrum spectrum;
  MagnitudeHistory history(3);  // Row 1 is silence, which is less alike than row 2.
  float* const magnitudes = &history.values[2 * kBins];
  std::array<double, 2> power{};
  std::array<double, 2> changed{};
  std::array<double, 2> total{};
  for (int k = 0; k < kBins; ++k) {
    spectrum.power[0][k] = spectrum.power[1][k] = now[k] * now[k] / 2;
    magnitudes[k] = std::abs(now[k] + before[k] / 2);
    const int band = k < kSplit ? 0 : 1;
    power.at(band) += now[k] * now[k];
    changed.at(band) += std::abs(std::abs(now[k]) - magnitudes[k]);
    total.at(band) += 2 * std::abs(now[k]);
  }
  const auto bands = measure_change(spectrum, kSplit, history);
  for (int band = 0; band < 2; ++band) {
    EXPECT_NEAR(bands.at(band).power, power.at(band), kTolerance);
    EXPECT_NEAR(bands.at(band).flux, changed.at(band) / total.at(band), kTolerance);
  }
  EXPECT_NEAR(history.values[kBins - 1], std::abs(now[kBins - 1]), kTolerance);
  EXPECT_EQ(history.oldest, 1);
}

Complex plain_phasor(std::uint32_t key, int bin) {
  std::uint32_t hash = key + bin;
  hash = (hash ^ hash >> 16U) * 0x85EBCA6BU;
  hash = (hash ^ hash >> 13U) * 0xC2B2AE35U;
  return std::polar(1.0, std::numbers::pi * static_cast<std::int32_t>(hash) * 0x1p-31);
}

TEST_P(SpectralKernel, NoiseHasTheRecipesMagnitudesAndPhases) {
  constexpr int kNoiseBins = 64;
  const Samples left_db = to_samples(scaled(white_noise(kBins, 3), 30));
  const Samples right_db = to_samples(scaled(white_noise(kBins, 4), 30));
  Samples gain = to_samples(white_noise(kBins, 5));
  gain[0] = 0;
  const ComplexSamples cross = two_noises();
  for (const ComplexSamples* oppose : {&cross, static_cast<const ComplexSamples*>(nullptr)}) {
    ComplexSamples values = two_noises();
    draw_noise({kNoiseBins, {left_db.data(), right_db.data()}, gain.data(), {7, 900}, oppose},
               values);
    Fft(kSize).inverse(values);
    const auto left = real_spectrum(values.re);
    const auto right = real_spectrum(values.im);
    for (int k = 0; k <= kSize / 2; ++k) {
      const auto magnitude = [&](const Samples& db) {
        return k < kNoiseBins ? gain[k] * std::pow(10, db[k] / 20) : 0;
      };
      const Complex right_phasor = oppose
                                       ? -plain_phasor(7, k) * at(cross, k) / std::abs(at(cross, k))
                                       : plain_phasor(900, k);
      ASSERT_LT(std::abs(left[k] / double{kSize} - magnitude(left_db) * plain_phasor(7, k)),
                kTolerance);
      ASSERT_LT(std::abs(right[k] / double{kSize} - magnitude(right_db) * right_phasor),
                kTolerance);
    }
  }
}

// At each bin, the least-squares line through its neighbours, weighted by height squared.
std::vector<double> plain_fit(const std::vector<double>& values, double floor,
                              const std::vector<int>& radii) {
  const int bins = static_cast<int>(values.size());
  std::vector<double> fit;
  for (int k = 0; k < bins; ++k) {
    const int radius = radii[k / kMaxLanes];
    const auto sum = [&](auto term) {
      double total = 0;
      for (int j = std::max(0, k - radius); j <= std::min(bins - 1, k + radius); ++j) {
        total += std::pow(std::max(1.0, values[j] - floor), 2) * term(j, values[j]);
      }
      return total;
    };
    const double weight = sum([](int, double) { return 1; });
    const double mean_x = sum([](int x, double) { return x; }) / weight;
    const double mean_y = sum([](int, double y) { return y; }) / weight;
    const double slope = sum([&](int x, double y) { return (x - mean_x) * (y - mean_y); }) /
                         sum([&](int x, double) { return (x - mean_x) * (x - mean_x); });
    fit.push_back(mean_y + slope * (k - mean_x));
  }
  return fit;
}

TEST_P(SpectralKernel, TheMaskIsTwoLineFitsAndACompressedShare) {
  MaskingCurve curve(kBins, 46.875);
  for (const auto& [bins, max_excess_db] : {std::pair{kBins, 200.0F}, {64, 6.0F}}) {
    const Signal noise = white_noise(bins);
    std::vector<double> level_db;
    Samples power(bins);
    for (int k = 0; k < bins; ++k) {
      level_db.push_back(-80 + 60.0 * noise[k] + (k % 29 == 5 ? k : 0));  // With three tones.
      power[k] = static_cast<float>(std::pow(10, level_db[k] / 10));
    }
    const auto noise_db = plain_fit(level_db, tuning::mask::kFloorDb, curve.fit_radius);
    std::vector<double> excess_db(bins);
    for (int k = 0; k < bins; ++k) {
      excess_db[k] = std::max(1.0, level_db[k] - noise_db[k]);
    }
    const auto tonal_db = plain_fit(excess_db, 0, curve.fit_radius);

    curve.compute({Samples(bins), power}, bins, max_excess_db);
    const Samples& mask_db = curve.channels[1].mask_db;
    for (int k = 0; k < bins; ++k) {
      const double share_db = tonal_db[k] < 25 ? std::clamp(tonal_db[k], 0.0, 5.0)
                                               : std::min(18.0, 5 + (tonal_db[k] - 25) * 13 / 14);
      ASSERT_NEAR(mask_db[k], std::min(noise_db[k] + share_db, level_db[k] + max_excess_db),
                  kMaskToleranceDb)
          << k;
    }
  }
}

}  // namespace
}  // namespace stereodecorr::test
