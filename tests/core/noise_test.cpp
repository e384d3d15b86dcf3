// The noise stage, heard from outside as the difference that it makes.

#include <algorithm>

#include "signals.h"

namespace stereodecorr::test {
namespace {

FOR_EACH_METHOD(Noise);

double noise_over_signal_db(const Signal& input, const Settings& settings, double low_hz,
                            double high_hz, int rate_hz = kRate) {
  const Planes noise = added_noise({input, input}, settings, rate_hz);
  return CrossSpectrum(noise[0], noise[1], rate_hz).density_db(low_hz, high_hz) -
         CrossSpectrum(input, input, rate_hz).density_db(low_hz, high_hz);
}

TEST_P(Noise, LiesAbout20DbBelowANoiseAtEveryRateAndLevel) {
  Settings unit_gain = settings();
  unit_gain.noise_gain = 1;
  for (const int rate_hz : {8000, 16000, 44100, 48000, 96000}) {
    for (const float gain : {0.001F, 1.0F}) {
      const Signal input = scaled(white_noise(rate_hz), gain);
      EXPECT_NEAR(noise_over_signal_db(input, unit_gain, 200, 1000, rate_hz), -19.5, 2.5)
          << rate_hz;
    }
  }
}

TEST(ScalNoise, FallsBy6DbAnOctave) {
  const Signal input = white_noise(2000 * kMs);
  const Settings settings{.method = Method::kScal};
  EXPECT_NEAR(noise_over_signal_db(input, settings, 1700, 2000) -
                  noise_over_signal_db(input, settings, 3400, 4000),
              6, 1);
}

TEST_P(Noise, GainScalesItsAmplitude) {
  const Planes input(2, white_noise(200 * kMs));
  EXPECT_NEAR(level_db(added_noise(input, {.method = GetParam(), .noise_gain = 4})[0]) -
                  level_db(added_noise(input, {.method = GetParam(), .noise_gain = 0.4F})[0]),
              20, 0.01);
}

TEST_P(Noise, AToneEarnsFarLessThanANoise) {
  for (const double hz : {440, 1000}) {
    EXPECT_LT(noise_over_signal_db(sine(hz, kRate), settings(), hz - 200, hz + 200),
              noise_over_signal_db(white_noise(kRate), settings(), hz - 200, hz + 200) - 5);
  }
}

TEST_P(Noise, AHighToneDoesNotAliasIntoIt) {
  for (const double hz : {7600, 11000, 14000, 22000}) {
    const Signal tone = sine(hz, 300 * kMs);
    const Signal noise = added_noise({tone, tone}, settings())[0];
    EXPECT_LT(level_db(part(noise, 100 * kMs, 300 * kMs)), level_db(tone) - 75) << hz;
  }
}

TEST_P(Noise, EachChannelHasItsOwnMask) {
  const Signal input = white_noise(kRate);
  const Planes noise = added_noise({input, scaled(input, 0.01F)}, settings());
  EXPECT_NEAR(level_db(noise[0]) - level_db(noise[1]), 40, 0.5);
}

TEST_P(Noise, NeverComesBeforeItsSound) {
  const Signal input = delayed(white_noise(200 * kMs), 100 * kMs);
  EXPECT_EQ(peak(part(processed({input, input}, settings())[0], 0, 100 * kMs)), 0);
}

TEST(ScalNoise, IsIndependentInEachChannel) {
  const Planes noise = added_noise({2, white_noise(kRate)}, {.method = Method::kScal});
  EXPECT_LT(CrossSpectrum(noise[0], noise[1]).coherence(100, 3000), 0.05);
}

TEST(MirroredNoise, OpposesWhatTheChannelsShare) {
  const Signal input = white_noise(300 * kMs);
  for (const float sign : {1.0F, -1.0F}) {
    const Planes noise = added_noise({input, scaled(input, sign)}, {});
    EXPECT_LT(level_db(minus(noise[0], scaled(noise[1], -sign))), level_db(noise[0]) - 60);
  }
}

TEST(MirroredNoise, DoesNotLingerAfterAnAttack) {
  for (std::size_t start = 100 * kMs; start < 110 * kMs; start += 53) {
    Signal input = scaled(white_noise(200 * kMs, 2), 0.001F);
    const Signal click = scaled(white_noise(5 * kMs), 3);
    std::ranges::copy(click, &input[start]);
    const Signal noise = added_noise({input, input}, {})[0];
    EXPECT_LT(level_db(part(noise, start, start + 40 * kMs)), level_db(click) - 70) << start;
  }
}

TEST(MirroredNoise, EndsSoonAfterASoundStops) {
  for (std::size_t stop = 100 * kMs; stop < 110 * kMs; stop += 53) {
    Signal input = white_noise(stop);
    const double input_db = level_db(input);
    input.resize(200 * kMs);
    const Signal output = processed({input, input}, {})[0];
    EXPECT_LT(level_db(part(output, stop + 20 * kMs, stop + 30 * kMs)), input_db - 40) << stop;
    EXPECT_LT(level_db(part(output, stop + 30 * kMs, 200 * kMs)), input_db - 80) << stop;
  }
}

}  // namespace
}  // namespace stereodecorr::test
