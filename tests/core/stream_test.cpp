// What holds for any stream: repeatability, level, silence and bad samples.

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cfenv>
#include <limits>

#include "signals.h"

namespace stereodecorr::test {
namespace {

constexpr std::array kRates = {8000, 11025, 16000, 22050, 32000, 44100, 48000, 96000, 384000};

// RapidCheck keeps its first cases small, which would crowd them at the low end.
int any_between(int low, int high) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(low, high + 1));
}

Format any_format() {
  const int channels = any_between(2, 5);
  return {.rate_hz =
              any_between(0, 1) == 0 ? *rc::gen::elementOf(kRates) : any_between(kMinRateHz, 60000),
          .channels = channels,
          .lfe_channels = std::uint64_t{1} << any_between(0, 2 * channels)};
}

Settings any_settings() {
  return {.method = *rc::gen::element(Method::kScal, Method::kMirrored),
          .tilt = static_cast<float>(any_between(0, 10)) / 10,
          .noise_gain = static_cast<float>(any_between(0, 4)),
          .bypass = any_between(0, 9) == 0};
}

Planes noise_for(const Format& format, int milliseconds) {
  Planes planes;
  for (int c = 0; c < format.channels; ++c) {
    planes.push_back(white_noise(format.rate_hz * milliseconds / 1000, c / 3));
  }
  return planes;
}

RC_GTEST_PROP(Stream, CuttingItDoesNotChangeItsBits, (std::uint32_t seed)) {
  const Format format = any_format();
  Planes whole = noise_for(format, 80);
  Planes cut = whole;
  Decorrelator one(format, {}, seed);
  Decorrelator other(format, {}, seed);
  const std::size_t half = whole[0].size() / 2;
  for (const std::size_t from : {std::size_t{0}, half}) {
    const Settings settings = any_settings();
    one.configure(settings);
    other.configure(settings);
    play(one, whole, from, from + half);
    const auto sizes = *rc::gen::container<std::vector<std::size_t>>(
        5, rc::gen::element<std::size_t>(0, 1, 2, 7, 15, 16, 17, 48, 333, 1024));
    for (std::size_t at = from, turn = 0; at < from + half; ++turn) {
      const std::size_t end = std::min(from + half, at + (turn % 6 < 5 ? sizes[turn % 6] : 3));
      play(other, cut, at, end);
      at = end;
    }
  }
  RC_ASSERT(same_bits(whole, cut));
}

RC_GTEST_PROP(Stream, AResetStartsItAfresh, (std::uint32_t seed)) {
  const Format format = any_format();
  const Settings settings = any_settings();
  Planes fresh = noise_for(format, 60);
  Planes again = fresh;
  Planes past = fresh;
  Decorrelator used(format, any_settings(), seed + 1);
  play(used, past, 0, any_between(0, static_cast<int>(past[0].size())));
  used.reset();
  used.configure(settings);
  used.reseed(seed);
  play(used, again, 0, again[0].size());
  Decorrelator unused(format, settings, seed);
  play(unused, fresh, 0, fresh[0].size());
  RC_ASSERT(same_bits(fresh, again));
}

RC_GTEST_PROP(Stream, SilenceComesOutAsZeroBitsWithin50Ms, (std::uint32_t seed)) {
  const Format format = any_format();
  Planes planes = noise_for(format, 130);
  const int stop = format.rate_hz / 20 + any_between(0, format.rate_hz / 100);
  const int silent = any_between(0, format.channels - 1);
  std::fill(planes[silent].begin() + stop, planes[silent].end(), 0.0F);
  Decorrelator decorrelator(format, any_settings(), seed);
  play(decorrelator, planes, 0, planes[0].size());
  const Signal rest(planes[silent].begin() + stop + format.rate_hz / 20, planes[silent].end());
  RC_ASSERT(same_bits({rest}, {Signal(rest.size())}));
}

RC_GTEST_PROP(Stream, AnyBitsGiveFiniteOutput, (std::uint32_t seed)) {
  const Format format = any_format();
  Planes planes = noise_for(format, 60);
  const auto largest = *rc::gen::element(0x1p20F, 1e-20F, 1e-37F, 1e38F);
  for (Signal& plane : planes) {
    for (float& sample : plane) {
      seed = seed * 1664525 + 1013904223;
      sample =
          format.channels % 2 == 0 ? std::copysign(largest, sample) : std::bit_cast<float>(seed);
    }
  }
  Decorrelator decorrelator(format, any_settings(), seed);
  play(decorrelator, planes, 0, planes[0].size());
  for (const Signal& plane : planes) {
    RC_ASSERT(peak(plane) < 0x1p26);
  }
}

FOR_EACH_METHOD(AnyStream);

TEST_P(AnyStream, AnotherSeedGivesOtherOutput) {
  const Planes input(2, white_noise(200 * kMs));
  const Signal difference =
      minus(processed(input, settings(), kRate, 1)[0], processed(input, settings(), kRate, 2)[0]);
  EXPECT_GT(level_db(difference), level_db(input[0]) - 15);
}

TEST_P(AnyStream, KeepsItsLevelAtEveryRateAndTilt) {
  for (const int rate_hz : kRates) {
    const Signal input = white_noise(rate_hz / 2);
    for (const float tilt : {0.0F, 0.5F, 1.0F}) {
      for (const Signal& output : processed({input, input}, {GetParam(), tilt}, rate_hz)) {
        EXPECT_NEAR(level_db(output), level_db(input), 0.5) << rate_hz << " Hz, tilt " << tilt;
      }
    }
  }
}

TEST_P(AnyStream, TonesKeepTheirLevel) {
  for (const double hz : {50, 440, 1000, 3000, 8000, 15000}) {
    const Signal input = sine(hz, kRate);
    EXPECT_NEAR(level_db(processed({input, input}, settings())[0]), level_db(input), 0.5) << hz;
  }
}

TEST_P(AnyStream, ASilentChannelStaysSilent) {
  const Signal noise = white_noise(200 * kMs);
  const Signal silence(noise.size());
  EXPECT_EQ(peak(processed({noise, silence}, settings())[1]), 0);
  EXPECT_EQ(peak(processed({silence, noise}, settings())[0]), 0);
}

TEST_P(AnyStream, BadSamplesCountAsSilence) {
  Planes clean(2, white_noise(100 * kMs));
  Planes bad = clean;
  std::size_t at = 0;
  for (const float value :
       {std::numeric_limits<float>::quiet_NaN(), HUGE_VALF, -HUGE_VALF, 3e38F, -2e6F}) {
    at += 501;
    bad[at % 2][at] = value;
    clean[at % 2][at] = 0;
  }
  EXPECT_TRUE(same_bits(processed(bad, settings()), processed(clean, settings())));
}

TEST_P(AnyStream, AGlitchFarBeyondFullScaleIsSoonForgotten) {
  Signal input = white_noise(300 * kMs);
  input[50 * kMs] = 1e6F;
  const Signal output = processed({input, input}, settings())[0];
  EXPECT_NEAR(level_db(part(output, 120 * kMs, 300 * kMs)), -20, 0.5);
}

TEST_P(AnyStream, TheCallersFloatingPointModeIsKept) {
  std::fesetround(FE_UPWARD);
  processed({2, white_noise(30 * kMs)}, settings());
  EXPECT_EQ(std::fegetround(), FE_UPWARD);
  std::fesetround(FE_TONEAREST);
  const volatile float smallest = std::numeric_limits<float>::min();
  const volatile float denormal = smallest / 4;
  EXPECT_EQ(denormal * 4, smallest);
}

}  // namespace
}  // namespace stereodecorr::test
