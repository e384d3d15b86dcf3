// How much the channels come to differ, and what becomes of the image.

#include <algorithm>
#include <array>

#include "signals.h"

namespace stereodecorr::test {
namespace {

double coherence(const Planes& input, const Settings& settings, int rate_hz = kRate,
                 double high_hz = 1e9) {
  const Planes output = processed(input, settings, rate_hz);
  return CrossSpectrum(output[0], output[1], rate_hz).coherence(0, high_hz);
}

FOR_EACH_METHOD(Decorrelation);

TEST_P(Decorrelation, FallsSteadilyWithTiltAndRisesWithNoise) {
  const Planes input(2, white_noise(kRate));
  double last = 0;
  for (int tenths = 0; tenths <= 10; ++tenths) {
    const double now = coherence(input, {GetParam(), static_cast<float>(tenths) / 10});
    EXPECT_GT(now, last) << "tilt " << tenths << "/10";
    last = now;
  }
  last = 1;
  for (const float gain : {0.0F, 0.5F, 1.0F, 2.0F, 4.0F}) {
    const double now = coherence(input, {.method = GetParam(), .noise_gain = gain});
    EXPECT_LT(now, last) << "noise gain " << gain;
    last = now;
  }
}

TEST_P(Decorrelation, IsAlikeAtEveryRate) {
  const auto below_4_khz = [](int rate_hz) {
    return coherence({2, white_noise(2 * static_cast<std::size_t>(rate_hz))}, settings(), rate_hz,
                     4000);
  };
  const double usual = below_4_khz(kRate);
  for (const int rate_hz : {8000, 16000, 32000, 44100, 96000, 192000}) {
    EXPECT_NEAR(below_4_khz(rate_hz), usual, 0.1) << rate_hz;
  }
}

TEST_P(Decorrelation, WorksOnPannedOpposedAndDelayedChannels) {
  const Signal left = white_noise(2000 * kMs);
  const double centred = coherence({left, left}, settings());
  for (const Signal& right : {scaled(left, 0.1F), scaled(left, -1), delayed(left, 30)}) {
    EXPECT_NEAR(coherence({left, right}, settings()), centred, 0.02);
  }
}

TEST_P(Decorrelation, APannedSourceStaysInPlace) {
  for (const Signal& left : {white_noise(kRate), sine(700, kRate), sine(5000, kRate)}) {
    const Planes output = processed({left, scaled(left, 0.1F)}, settings());
    EXPECT_NEAR(level_db(output[0]) - level_db(output[1]), 20, 0.3);
  }
}

TEST(Downmix, LosesUnder3DbInEveryBarkBand) {
  for (const int rate_hz : {16000, 44100, 48000}) {
    const Planes output =
        processed({2, white_noise(3 * static_cast<std::size_t>(rate_hz))}, {}, rate_hz);
    EXPECT_LT(CrossSpectrum(output[0], output[1], rate_hz).worst_downmix_loss_db(), 3) << rate_hz;
  }
}

TEST(Start, IsAsCleanAsTheRestOfAStream) {
  const Signal tone = sine(440, kRate);
  const Planes output = processed({tone, tone}, {});
  const Signal side = minus(output[0], output[1]);
  // The first 3 ms hold the filters' response to the tone's abrupt start.
  EXPECT_LT(level_db(part(side, 3 * kMs, 100 * kMs)), level_db(part(side, 100 * kMs, kRate)) + 3);
}

TEST(SteadyTones, AreDisturbedLessThanNoise) {
  const auto side_db = [](const Signal& input) {
    const Planes output = processed({input, input}, {});
    const Signal side = minus(output[0], output[1]);
    return CrossSpectrum(side, side).density_db(200, 600) -
           CrossSpectrum(input, input).density_db(200, 600);
  };
  EXPECT_LT(side_db(sine(400, kRate)), side_db(white_noise(kRate)) - 10);
  // A bass note's period is longer than the analysis window.
  for (const double hz : {32.7, 41.2, 55.0}) {
    Signal sawtooth(kRate);
    for (int harmonic = 1; harmonic <= 30; ++harmonic) {
      sawtooth =
          minus(sawtooth, scaled(sine(harmonic * hz, kRate), 0.5F / static_cast<float>(harmonic)));
    }
    EXPECT_LT(side_db(sawtooth), side_db(white_noise(kRate)) - 6) << hz;
  }
}

FOR_EACH_METHOD(Surround);

TEST_P(Surround, EveryFullRangePairIsDecorrelatedAndLfeOnlyDelayed) {
  constexpr std::size_t kLfe = 3;
  const Signal input = white_noise(3000 * kMs);
  Planes planes(6, input);
  Decorrelator decorrelator({.channels = 6, .lfe_channels = 1U << kLfe}, settings());
  play(decorrelator, planes, 0, input.size());
  EXPECT_EQ(planes[kLfe], delayed(input, delay()));

  planes.erase(planes.begin() + kLfe);
  const double stereo = coherence({input, input}, settings());
  for (std::size_t a = 0; a < planes.size(); ++a) {
    EXPECT_NEAR(level_db(planes[a]), level_db(input), 0.5);
    for (std::size_t b = 0; b < a; ++b) {
      EXPECT_LT(CrossSpectrum(planes[a], planes[b]).coherence(), stereo + 0.2) << a << ", " << b;
    }
  }
}

TEST_P(Surround, AnLfeChannelLeavesStereoAsItIs) {
  const Signal input = white_noise(100 * kMs);
  Planes planes(3, input);
  Decorrelator decorrelator({.channels = 3, .lfe_channels = 1}, settings());
  play(decorrelator, planes, 0, input.size());
  EXPECT_TRUE(same_bits({planes[1], planes[2]}, processed({input, input}, settings())));
}

TEST_P(Surround, NoTwoOf64ChannelsAreAlike) {
  const Planes output = processed({kMaxChannels, white_noise(24000)}, settings(), 8000);
  for (std::size_t a = 0; a < output.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      EXPECT_GT(level_db(minus(output[a], output[b])), level_db(output[a]) - 10) << a << ", " << b;
    }
  }
}

}  // namespace
}  // namespace stereodecorr::test
