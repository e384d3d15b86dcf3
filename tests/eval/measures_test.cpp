// Each measure against cases whose answer is known.

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "measures/coherence.h"
#include "measures/fft.h"
#include "measures/side_effects.h"
#include "measures/statistics.h"
#include "support.h"

namespace stereodecorr::programs::eval {
namespace {

double amplitude(double db) { return std::pow(10, db / 20); }

double coherence_of(const Audio& audio) { return bark_coherence(welch_spectrum(audio)); }

Curve coherence_curve(const Audio& audio) {
  CoherenceByFrequency coherence;
  coherence.add(welch_spectrum(audio));
  return coherence.curve();
}

// Multiplies every component from `low_hz` to `high_hz` by `factor`.
Signal with_band_changed(const Signal& signal, double low_hz, double high_hz,
                         std::complex<double> factor) {
  Fft fft(signal.size());
  Spectrum spectrum = fft.forward(signal);
  for (std::size_t k = 0; k < spectrum.size(); ++k) {
    const double hz = static_cast<double>(k) * kRateHz / static_cast<double>(fft.size());
    spectrum[k] *= hz >= low_hz && hz < high_hz ? std::complex<float>(factor) : 1;
  }
  Signal changed = fft.inverse(spectrum);
  changed.resize(signal.size());
  return changed;
}

Signal turned(const Signal& signal, double degrees, double low_hz = 0) {
  return with_band_changed(signal, low_hz, kRateHz,
                           std::polar(1.0, degrees * std::numbers::pi / 180));
}

Signal louder(const Signal& signal, double db) { return mixed(signal, signal, amplitude(db) - 1); }

RC_GTEST_PROP(Convolve, EqualsTheDirectSum, (std::uint32_t seed)) {
  const Signal signal = white_noise(*rc::gen::inRange<std::size_t>(0, 3000), 1, seed);
  const Signal response = white_noise(*rc::gen::inRange<std::size_t>(1, 400), 0.1, seed + 1);
  const Signal result = convolve(signal, response);
  RC_ASSERT(result.size() == signal.size());
  for (std::size_t i = 0; i < signal.size(); i += 7) {
    double sum = 0;
    for (std::size_t tap = 0; tap < std::min(response.size(), i + 1); ++tap) {
      sum += response[tap] * signal[i - tap];
    }
    RC_ASSERT(std::abs(result[i] - sum) < 1e-4);
  }
}

TEST(Resampled, KeepsTimeAndLevel) {
  const Signal tone = sine(1000, 0.5, 1);
  const Audio there_and_back = resampled(resampled(mono(tone), 44100), kRateHz);
  ASSERT_EQ(there_and_back.frames(), tone.size());
  EXPECT_LT(power_ratio_db(power(mixed(there_and_back.channels[0], tone, -1)), power(tone)), -60);
}

TEST(ToS16, InterleavesRoundsAndSaturates) {
  EXPECT_EQ(to_s16(stereo({1.6F / 32768, 2}, {-1.4F / 32768, -2})),
            (std::vector<std::int16_t>{2, -1, 32767, -32768}));
}

TEST(Bark, FollowsTheCriticalBands) {
  EXPECT_EQ(bark(0), 0);
  EXPECT_NEAR(bark(1000), 8.5, 0.05);
  EXPECT_NEAR(bark(4000), 17.3, 0.05);
}

TEST(Coherence, IsOneForIdenticalChannels) {
  EXPECT_NEAR(coherence_of(on_both_channels(noise(1), kRateHz)), 1, 1e-9);
}

TEST(Coherence, IsOneAcrossAFixedFilter) {
  EXPECT_GT(coherence_of(stereo(noise(1), convolve(noise(1), Signal{0, 0.5F, -0.2F, 0.1F}))),
            0.999);
}

TEST(Coherence, IsNearZeroForUnrelatedChannels) {
  EXPECT_LT(coherence_of(stereo(noise(4, 1), noise(4, 2))), 0.01);
}

TEST(Coherence, IsZeroWithASilentChannel) {
  EXPECT_EQ(coherence_of(stereo(noise(1), Signal(kRateHz))), 0);
}

TEST(Coherence, FollowsFromAKnownSnr) {
  for (const double snr_db : {-6, 0, 10, 30}) {
    const Audio audio = stereo(noise(8, 1), mixed(noise(8, 1), noise(8, 2), amplitude(-snr_db)));
    const double snr = std::pow(10, snr_db / 10);
    EXPECT_NEAR(coherence_of(audio), snr / (1 + snr), 0.005) << snr_db;
    for (const Point& point : equivalent_snr_db(coherence_curve(audio))) {
      EXPECT_NEAR(point.y, snr_db, point.x < 1000 ? 1.5 : 0.7) << point.x << " Hz";
    }
  }
}

TEST(Coherence, WeighsEachCriticalBandAlike) {
  const Signal low = with_band_changed(noise(4, 1), 2000, kRateHz, 0);
  const Audio audio =
      stereo(noise(4, 1), mixed(low, with_band_changed(noise(4, 2), 0, 2000, 0), 1));
  EXPECT_NEAR(coherence_of(audio), bark(2000) / bark(kRateHz / 2.0), 0.01);
  for (const Point& point : coherence_curve(audio)) {
    if (point.x < 1700 || point.x > 2300) {
      EXPECT_NEAR(point.y, point.x < 2000 ? 1 : 0, 0.02) << point.x << " Hz";
    }
  }
}

TEST(Coherence, SeesADelayAlikeAtHighRates) {
  const auto with_one_millisecond = [](int rate_hz) {
    const Audio early = mono(noise(1, 1, rate_hz), rate_hz);
    const Audio late = resized(without_start(early, rate_hz / 1000), early.frames());
    return coherence_of(stereo(early.channels[0], late.channels[0], rate_hz));
  };
  EXPECT_NEAR(with_one_millisecond(384000), with_one_millisecond(48000), 0.005);
}

TEST(CoherenceByFrequency, AveragesEachRateAsFarAsItReaches) {
  CoherenceByFrequency coherence;
  coherence.add(welch_spectrum(stereo(noise(1), Signal(kRateHz), 8000)));
  coherence.add(welch_spectrum(on_both_channels(noise(1), kRateHz)));
  EXPECT_GT(coherence.curve().back().x, 20000);
  for (const Point& point : coherence.curve()) {
    EXPECT_NEAR(point.y, point.x < 4000 ? 0.5 : 1, 1e-6) << point.x << " Hz";
  }
}

TEST(EquivalentSnr, StaysFinite) {
  EXPECT_EQ(equivalent_snr_db(1.0), 60);
  EXPECT_EQ(equivalent_snr_db(0.0), -60);
}

Sway sway_of(const Signal& right) {
  return image_sway(on_both_channels(noise(2), kRateHz), stereo(noise(2), right));
}

TEST(Sway, IsZeroForIdenticalChannels) {
  EXPECT_EQ(sway_of(noise(2)).phase_deg, 0);
  EXPECT_EQ(sway_of(noise(2)).level_db, 0);
}

TEST(Sway, FindsAKnownPhaseOffset) {
  for (const double degrees : {-120, 10, 45}) {
    const Sway sway = sway_of(turned(noise(2), degrees));
    EXPECT_NEAR(sway.phase_deg, std::abs(degrees), 0.2);
    EXPECT_LT(sway.level_db, 0.2);
  }
}

TEST(Sway, IgnoresPhaseWhereTheEarDoes) {
  EXPECT_LT(sway_of(turned(noise(2), 90, 1700)).phase_deg, 0.2);
}

TEST(Sway, FindsAKnownLevelDifference) {
  const Sway sway = sway_of(louder(noise(2), -3));
  EXPECT_NEAR(sway.level_db, 3, 0.001);
  EXPECT_NEAR(sway.phase_deg, 0, 0.001);
}

TEST(Sway, CountsOnlyWhatAStereoRecordingDidNotHave) {
  const Audio reference = stereo(noise(2, 1), louder(noise(2, 2), -10));
  const Sway sway =
      image_sway(reference, stereo(noise(2, 1), louder(turned(noise(2, 2), 20), -12)));
  EXPECT_NEAR(sway.phase_deg, 20, 0.5);
  EXPECT_NEAR(sway.level_db, 2, 0.05);
}

double loss_of(const Audio& reference, const Audio& test) {
  return downmix_loss_db(welch_spectrum(reference), welch_spectrum(test));
}

TEST(DownmixLoss, IsThatOfTheWorstBand) {
  const Audio reference = on_both_channels(noise(2), kRateHz);
  EXPECT_EQ(loss_of(reference, reference), 0);
  // Channels 90 degrees apart add up in power, not in amplitude.
  const Signal right = with_band_changed(noise(2), 2000, 4000, {0, 1});
  EXPECT_NEAR(loss_of(reference, stereo(noise(2), right)), 3.01, 0.05);
}

TEST(DownmixLoss, IgnoresBandsWithoutSound) {
  const Signal tone = sine(1000, 0.5, 1);
  EXPECT_LT(loss_of(on_both_channels(mixed(tone, noise(1), 1e-4), kRateHz),
                    on_both_channels(tone, kRateHz)),
            0.01);
}

TEST(Clipping, CountsSamplesBeyondFullScale) {
  EXPECT_EQ(clipped_share(stereo({1, -1, 0, 1.01F}, {0.5F, 0, -2, 0})), 0.25);
  // A sine of twice full scale is beyond it for two thirds of the time.
  EXPECT_NEAR(clipped_share(mono(sine(997, 2, 1))), 2.0 / 3, 0.001);
}

TEST(Clipping, GivesTheRiseOfThePeak) {
  EXPECT_NEAR(peak_rise_db(stereo({0.25F}, {0.1F}), stereo({0.1F}, {-0.5F})), 6.02, 0.001);
}

// The hours of sleep in Student's "The Probable Error of a Mean", 1908.
TEST(PairedTTest, ReproducesStudentsExample) {
  const std::vector first = {0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0};
  const std::vector second = {1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4};
  const TTest test = paired_t_test(first, second).value_or(TTest{});
  EXPECT_NEAR(test.mean_difference, -1.58, 1e-9);
  EXPECT_NEAR(test.t, -4.0621, 1e-4);
  EXPECT_NEAR(test.p, 0.002833, 1e-6);
}

TEST(PairedTTest, HandlesSamplesWithoutSpread) {
  const std::vector values = {1.0, 2.0};
  EXPECT_EQ(paired_t_test(values, values).value_or(TTest{.p = -1}).p, 1);
  EXPECT_EQ(paired_t_test(values, std::vector{2.0, 3.0}).value_or(TTest{}).p, 0);
  EXPECT_FALSE(paired_t_test(std::vector{1.0}, std::vector{2.0}));
  EXPECT_FALSE(paired_t_test(values, std::vector{1.0, 2.0, 3.0}));
}

}  // namespace
}  // namespace stereodecorr::programs::eval
