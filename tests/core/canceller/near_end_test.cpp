// What reaches the far end of the near end's sound: voices, music, hum and noise.

#include <algorithm>
#include <cmath>

#include "canceller/calls.h"

namespace stereodecorr::test {
namespace {

double density_db(const Signal& signal, double from, double to, double low_hz, double high_hz,
                  int rate_hz = kCallRate) {
  const auto samples = part(signal, at(from, rate_hz), at(to, rate_hz));
  const Signal piece(samples.begin(), samples.end());
  return CrossSpectrum(piece, piece, rate_hz).density_db(low_hz, high_hz);
}

TEST(NearEnd, AVoiceSurvivesWhenBothTalkFromTheFirstMoment) {
  for (unsigned seed = 1; seed < 4; ++seed) {
    const Planes played = far_end(5, seed);
    const Signal near = voice(5, seed + 10);
    const Signal heard = plus(with_noise(echo_of(played, seed)), near);
    const double kept_db = Call(played, {heard}).run().kept_magnitudes_db(near, 1, 4);
    EXPECT_GT(kept_db, 7) << seed;
    EXPECT_GT(kept_db, Call(played, {heard}, kLinear).run().kept_magnitudes_db(near, 1, 4) - 1)
        << seed;
  }
}

TEST(NearEnd, MusicPassesAsSpeechDoes) {
  const Planes played = far_end(10);
  const auto kept_db = [&](const Signal& sound) {
    const Signal near = spliced(Signal(at(10)), sound, 6);
    return Call(played, {plus(with_noise(echo_of(played)), near)})
        .run()
        .kept_magnitudes_db(near, 6, 10);
  };
  const double speech_db = kept_db(voice(10, 2));
  for (unsigned seed = 0; seed < 4; ++seed) {
    EXPECT_GT(kept_db(music(10, seed)), speech_db - 3) << seed;
  }
}

// Some of these match the far end by chance, at an earlier delay than its echo's.
TEST(NearEnd, NoVoiceMovesAConvergedFilter) {
  const Planes played = far_end(10);
  for (const unsigned seed : {6, 7, 17}) {
    const Signal near = spliced(Signal(at(10)), voice(10, seed), 6);
    Call call(played, {plus(with_noise(echo_of(played)), near)});
    EXPECT_GT(call.run().kept_magnitudes_db(near, 6, 10), 20) << seed;
  }
}

// The loudspeaker distorts, so the filter alone leaves much.
TEST(NearEnd, AboveEightKilohertzEchoGoesAndAVoiceStays) {
  const Planes played = {voice(8, 1, kRate)};
  Signal bent = played[0];
  std::ranges::transform(bent, bent.begin(), [](float x) { return 0.3F * std::tanh(x / 0.3F); });
  Signal near = voice(8, 2, kRate);
  std::fill_n(near.begin(), at(6, kRate), 0.0F);
  const Signal heard = plus(with_noise(echo_of({bent}, 1, kRate), 60), near);
  const Signal output = Call(played, {heard}, {}, kRate).run().output();
  const auto treble_db = [](const Signal& signal, double from, double to) {
    return density_db(signal, from, to, 8000, 20000, kRate);
  };
  EXPECT_LT(treble_db(output, 3, 6), treble_db(heard, 3, 6) - 30);
  EXPECT_NEAR(treble_db(output, 6, 8), treble_db(near, 6, 8), 2);
}

TEST(NearEnd, HumIsNotSpreadOverTheVoicesRange) {
  const Planes played = far_end(8);
  const Signal heard = with_noise(echo_of(played));
  const double without_db = density_db(Call(played, {heard}).run().output(), 5, 8, 200, 1000);
  for (const double hz : {50.0, 60.03}) {
    const Signal hum = scaled(sine(hz, at(8), kCallRate), 0.02F);
    const Signal output = Call(played, {plus(heard, hum)}).run().output();
    EXPECT_LT(density_db(output, 5, 8, 200, 1000), without_db + 6) << hz;
  }
}

TEST(NearEnd, NoChimeAfterTheSecondIsHeard) {
  for (unsigned seed = 0; seed < 8; ++seed) {
    const Planes far = {tones(15, seed)};
    Call call(far, {with_noise(echo_of(far, seed), 55)});
    call.run();
    for (int second = 6; second < 15; second += 3) {
      EXPECT_GT(call.removed_db(second, second + 1), 30) << seed;
    }
  }
}

// A voice from second 2 to 4, and no far end.
class Noise : public ::testing::Test {
 protected:
  Call call(double below_db) const {
    const auto gain = static_cast<float>(0.3 * std::pow(10, -below_db / 20));
    Call result({Signal()}, {plus(near, scaled(white_noise(at(6)), gain))});
    result.canceller.set_noise_suppression(true);
    return result;
  }

  const Signal near = spliced(spliced(Signal(at(6)), voice(6, 1), 2), Signal(at(6)), 4);
};

TEST_F(Noise, FallsInPausesAndUnderAVoice) {
  for (const double below_db : {5, 15}) {
    Call noisy = call(below_db);
    EXPECT_GT(noisy.run().removed_db(1, 2), 20);
    EXPECT_GT(noisy.removed_db(4.5, 6), 20);
    Call plain({Signal()}, noisy.heard);
    EXPECT_GT(noisy.kept_magnitudes_db(near, 2, 4), plain.run().kept_magnitudes_db(near, 2, 4) + 2);
  }
}

TEST_F(Noise, ACleanVoiceIsKept) { EXPECT_GT(call(70).run().kept_magnitudes_db(near, 2, 4), 25); }

TEST_F(Noise, KeysFallInPauses) {
  Call typing({Signal()}, {with_noise(plus(near, keys(6, 1)))});
  typing.canceller.set_noise_suppression(true);
  EXPECT_GT(typing.run().removed_db(0.5, 2), 15);
  EXPECT_GT(typing.removed_db(4.3, 6), 15);
}

TEST_F(Noise, FallsWhateverPartOfTheStreamsBandItFills) {
  for (const int top_hz : {3400, 7000, 11000}) {
    std::vector<Complex> bins(std::size_t{1} << 17U);
    const Signal parts = white_noise(bins.size());
    for (std::size_t k = 300 * bins.size() / kRate; k < top_hz * bins.size() / kRate; ++k) {
      bins[k] = {parts[2 * k], parts[2 * k + 1]};
    }
    Signal noise(bins.size());
    std::ranges::transform(transformed(bins), noise.begin(),
                           [](Complex x) { return static_cast<float>(1e-3 * x.real()); });
    Call narrow({Signal()}, {noise}, {}, kRate);
    narrow.canceller.set_noise_suppression(true);
    EXPECT_GT(narrow.run().removed_db(1.5, 2.7), 20) << top_hz;
  }
}

TEST_F(Noise, FallsBesideEchoToo) {
  const Planes played = far_end(6);
  const Signal echo = echo_of(played);
  Call both(played, {with_noise(echo, 15)});
  both.canceller.set_noise_suppression(true);
  EXPECT_GT(both.run().removed_db(3, 6), 15 + 15);
}

// A low rumble has no steps, so any click stands out.
TEST_F(Noise, SuppressionSwitchesWithoutAClickAndLeavesTheInputAgain) {
  Signal rumble = white_noise(at(4));
  for (int pass = 0; pass < 2; ++pass) {
    std::ranges::transform(rumble, rumble.begin(),
                           [last = 0.0F](float x) mutable { return last += 0.02F * (x - last); });
  }
  Call switched({Signal()}, {rumble});
  switched.run(2).canceller.set_noise_suppression(true);
  switched.run(3).canceller.set_noise_suppression(false);
  const Signal output = switched.run().output();
  EXPECT_GT(switched.kept_db(rumble, 0, 1.98), 200);
  EXPECT_GT(switched.removed_db(2.05, 2.98), 15);
  EXPECT_GT(switched.kept_db(rumble, 3.05, 4), 200);
  const auto steepest = [](const Signal& x) { return peak(minus(x, delayed(x, 1))); };
  EXPECT_LT(steepest(output), 1.2 * steepest(rumble));
}

TEST_F(Noise, SuppressionOutlastsBadSamplesAndAnyCuts) {
  const auto spoilt = [&](std::size_t piece_frames) {
    Call noisy = call(10);
    noisy.processed[0][at(0.5)] = NAN;
    noisy.processed[0][at(0.6)] = 1e6F;
    return std::move(noisy.run(1e6, piece_frames));
  };
  EXPECT_GT(spoilt(160).removed_db(4.5, 6), 20);
  EXPECT_TRUE(same_bits({spoilt(7).output()}, {spoilt(5000).output()}));
}

}  // namespace
}  // namespace stereodecorr::test
