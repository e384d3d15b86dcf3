#include "peaq/peaq.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "peaq/ear.h"
#include "support.h"

namespace stereodecorr::programs::eval::peaq {
namespace {

double odg(const Audio& reference, const Audio& test) {
  return grade(measure(reference, test)).odg;
}

const Signal& voice() { return speech().channels.front(); }

// These distortions use no random numbers, so that any other implementation can repeat them.
Signal quantised(Signal signal, float levels) {
  for (float& sample : signal) {
    sample = std::floor(sample * levels + 0.5F) / levels;
  }
  return signal;
}

Signal with_echo(const Signal& signal, float gain) {
  Signal delayed(100);
  delayed.insert(delayed.end(), signal.begin(), signal.end());
  return quantised(mixed(signal, delayed, gain), 32768);
}

TEST(PeaqBands, AreThoseOfTheRecommendation) {
  EXPECT_NEAR(bands()[0].lower_hz, 80, 1e-6);
  EXPECT_NEAR(bands()[0].centre_hz, 91.708, 1e-3);
  EXPECT_NEAR(bands()[0].upper_hz, 103.445, 1e-3);
  EXPECT_NEAR(bands()[108].centre_hz, 17690.045, 0.05);
  EXPECT_NEAR(bands()[108].upper_hz, 18000, 1e-6);
}

TEST(PeaqBands, ShareAFlatSpectrumByWidth) {
  BinPowers flat;
  flat.fill(kBinHz);
  const Pattern grouped = group_into_bands(flat);
  for (std::size_t b = 0; b < kBands; ++b) {
    EXPECT_NEAR(grouped[b], bands()[b].upper_hz - bands()[b].lower_hz, 1e-6) << b;
  }
}

TEST(PeaqEar, HearsAFullScaleSineAt92DbSpl) {
  Ear ear;
  const BinPowers& spectrum = ear.hear(sine(1019.5, 1, 0.1), 0).spectrum;
  EXPECT_NEAR(power_ratio_db(*std::max_element(spectrum.begin(), spectrum.end())), 92, 0.01);
}

TEST(PeaqEar, FindsNoLoudnessInSilence) {
  EXPECT_EQ(loudness_sone(Ear().hear({}, 0).excitation), 0);
}

TEST(Peaq, FindsNothingBetweenIdenticalSignals) {
  const Variables variables = measure(speech(), speech());
  EXPECT_EQ(variables.modulation_change, 0);
  EXPECT_EQ(variables.detection_probability, 0);
  EXPECT_EQ(variables.error_harmonicity, 0);
  EXPECT_EQ(variables.disturbed_frame_share, 0);
  EXPECT_NEAR(variables.noise_loudness_sone, 0, 1e-9);
  EXPECT_NEAR(grade(variables).odg, 0.2, 0.02);
}

// The expected values are what GstPEAQ (0b9315e) prints for these signals as 16-bit WAV files.
TEST(Peaq, GivesGstPeaqsGrades) {
  EXPECT_NEAR(odg(speech(), mono(quantised(voice(), 4096))), -0.056, 0.005);
  EXPECT_NEAR(odg(speech(), mono(quantised(voice(), 128))), -3.835, 0.005);
  EXPECT_NEAR(odg(speech(), mono(with_echo(voice(), 0.125F))), -2.2, 0.005);
}

TEST(Peaq, GivesGstPeaqsVariablesInStereo) {
  const Variables variables = measure(stereo(voice(), voice()),
                                      stereo(quantised(voice(), 1024), with_echo(voice(), 0.25F)));
  EXPECT_NEAR(variables.reference_bandwidth_bins, 680.6, 0.1);
  EXPECT_NEAR(variables.test_bandwidth_bins, 680.6, 0.1);
  EXPECT_NEAR(variables.noise_to_mask_db, -11.81, 0.01);
  EXPECT_NEAR(variables.windowed_modulation_change, 5.64, 0.01);
  EXPECT_NEAR(variables.distorted_block_steps, 1.437, 0.001);
  EXPECT_NEAR(variables.error_harmonicity, 36.97, 0.01);
  EXPECT_NEAR(variables.modulation_change, 3.68, 0.01);
  EXPECT_NEAR(variables.modulation_added, 5.13, 0.01);
  EXPECT_NEAR(variables.noise_loudness_sone, 0.456, 0.001);
  EXPECT_NEAR(variables.detection_probability, 0.956, 0.001);
  EXPECT_NEAR(variables.disturbed_frame_share, 0.115, 0.001);
}

TEST(Peaq, GradesLouderNoiseLower) {
  double last = odg(speech(), speech());
  for (const double gain : {0.001, 0.01, 0.1}) {
    const double next = odg(speech(), mono(mixed(voice(), noise(2), gain)));
    EXPECT_LT(next, last - 0.1) << gain;
    last = next;
  }
  EXPECT_LT(last, -3);
}

TEST(Peaq, LeavesOutWhatFollowsTheReference) {
  const Audio reference = resized(speech(), 3 * speech().frames());
  const Audio test = mono(quantised(reference.channels[0], 1024));
  Audio noisy_tail = test;
  const Signal tail = noise(1);
  std::copy_backward(tail.begin(), tail.end(), noisy_tail.channels[0].end());
  EXPECT_EQ(odg(reference, noisy_tail), odg(reference, test));
}

TEST(Peaq, GradesSignalsWithoutAMeasurableBandwidth) {
  for (const Audio& audio : {mono(noise(1)), mono(quantised(sine(440, 0.3, 1), 32768))}) {
    EXPECT_NEAR(odg(audio, audio), 0.2, 0.05);
  }
}

TEST(Peaq, TakesAShorterTestSignalAsPaddedWithSilence) {
  const Audio half = resized(speech(), speech().frames() / 2);
  EXPECT_EQ(odg(speech(), half), odg(speech(), resized(half, speech().frames())));
  EXPECT_LT(odg(speech(), half), -1.5);
}

TEST(Peaq, RefusesWhatItCannotGrade) {
  EXPECT_THROW(measure(mono(Signal(kRateHz)), speech()), std::invalid_argument);
  EXPECT_THROW(measure(speech(), stereo(voice(), voice())), std::invalid_argument);
  EXPECT_THROW(measure(speech(), mono(voice(), 44100)), std::invalid_argument);
}

}  // namespace
}  // namespace stereodecorr::programs::eval::peaq
