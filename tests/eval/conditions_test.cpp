// The sounds of a listening test.

#include "listening/conditions.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "echo/room.h"
#include "support.h"

namespace stereodecorr::programs::eval {
namespace {

using testing::HasSubstr;

// Of the first channel, over a tenth of a second.
double difference_db(const Audio& audio, const Audio& reference, double seconds) {
  const Signal difference = mixed(audio.channels[0], reference.channels[0], -1);
  const auto part = [&](const Signal& signal) {
    return power(std::span(signal).subspan(to_frames(seconds, audio.rate_hz), audio.rate_hz / 10));
  };
  return power_ratio_db(part(difference), part(reference.channels[0]));
}

// BS.1534 asks of the lower one a ripple of 0.1 dB at most, 25 dB at 4 kHz and 50 dB at 4.5 kHz.
TEST(Conditions, AnchorsAreFlatAndUndelayedUpToTheirCutoffsAndThenFall) {
  for (const auto& [name, cutoff_hz] : kAnchors) {
    for (const double hz : {100.0, cutoff_hz / 2, cutoff_hz}) {
      const Audio tone = mono(sine(hz, 0.5, 0.2));
      EXPECT_LT(difference_db(low_passed(tone, cutoff_hz), tone, 0.05), -60) << name << ' ' << hz;
    }
    for (const double hz : {cutoff_hz + 500, cutoff_hz + 1000, 15000.0}) {
      const Signal left = low_passed(mono(sine(hz, 1, 0.2)), cutoff_hz).channels[0];
      EXPECT_LT(power_ratio_db(power(std::span(left).subspan(2400, 4800)), 0.5), -70) << hz;
    }
  }
}

TEST(Conditions, ACallLeavesTheSoundAloneUntilItFindsEcho) {
  for (const int rate_hz : {16000, 44100}) {
    const Audio far_end = on_both_channels(noise(2, 1, rate_hz), rate_hz);
    const Audio played = played_in_call(far_end, simulated_room(kRateHz));
    ASSERT_EQ(played.frames(), far_end.frames());
    EXPECT_LT(difference_db(played, far_end, 0), -80) << rate_hz;
    EXPECT_GT(difference_db(played, far_end, 1.8), -30) << rate_hz;
  }
}

TEST(Conditions, ShareOneLengthRateAndLevelThatClipsNone) {
  Signal peaky = noise(1, 1, 8000);
  peaky[4000] = 4;
  for (const Signal& signal : {noise(1, 1, 8000), peaky}) {
    std::vector<std::string> notices;
    const auto conditions =
        conditions_of(on_both_channels(signal, 8000), parse_methods({"P5", "speex"}),
                      simulated_room(kRateHz), [&](auto& text) { notices.push_back(text); });
    ASSERT_EQ(conditions.size(), 6U);
    const double level_db = power_ratio_db(variance(conditions[0].audio));
    EXPECT_TRUE(signal == peaky ? level_db < -30 : std::abs(level_db + 26) < 0.01) << level_db;
    for (const auto& [name, audio] : conditions) {
      EXPECT_EQ(audio.rate_hz, kListeningRateHz);
      EXPECT_EQ(audio.frames(), std::size_t{kListeningRateHz});
      EXPECT_LT(peak(audio), 0.9);
      EXPECT_NEAR(power_ratio_db(variance(audio)), level_db, is_anchor(name) ? 1 : 0.01) << name;
    }
    EXPECT_THAT(notices, testing::Contains(HasSubstr("anchor-7000 is all but the reference")));
  }
}

}  // namespace
}  // namespace stereodecorr::programs::eval
