// What the whole canceller must survive, without being told.

#include "canceller/calls.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace stereodecorr::test {
namespace {

Signal silence(double seconds) { return Signal(at(seconds)); }

Signal earlier(Signal signal, std::size_t frames) {
  std::shift_left(signal.begin(), signal.end(), static_cast<std::ptrdiff_t>(frames));
  return signal;
}

Signal shifted(const Signal& signal, double seconds) {
  return seconds < 0 ? earlier(signal, at(-seconds)) : delayed(signal, at(seconds));
}

// Twelve seconds in one room, which most tests change in some way.
class Calls : public ::testing::Test {
 protected:
  static constexpr double kSeconds = 12;

  static const Planes& played() {
    static const Planes planes = far_end(kSeconds);
    return planes;
  }
  static const Signal& echo() {
    static const Signal signal = echo_of(played());
    return signal;
  }
  static Call call(const Signal& heard, const Canceller::Settings& settings = {}) {
    return {played(), {heard}, settings};
  }
  // What the filter alone removes when nothing goes wrong.
  static double usual_db(double from, double to) {
    static const Call usual = std::move(call(with_noise(echo()), kLinear).run());
    return usual.removed_db(from, to);
  }
};

TEST_F(Calls, TheFilterLearnsTheRoomAndTheSuppressorTakesTheRest) {
  EXPECT_GT(usual_db(1, 3), 13);
  EXPECT_GT(usual_db(9, 12), 30);
  Call whole = call(with_noise(echo()));
  EXPECT_GT(whole.run().removed_db(1, 12), 37);
  const Canceller::Stats stats = whole.canceller.stats();
  EXPECT_TRUE(stats.far_end && stats.echo_found);
  EXPECT_GT(stats.removed_db, 35);
  EXPECT_NEAR(stats.drift_ppm, 0, 1);
}

TEST_F(Calls, BothEndsTalkAtOnce) {
  const Signal near = spliced(silence(kSeconds), voice(kSeconds, 2), 7);
  const Signal heard = plus(with_noise(echo()), near);
  EXPECT_GT(call(heard, kLinear).run().kept_db(near, 7, 12), 20);
  // The suppressor turns phases, and now and then takes a first syllable for echo.
  double mean_db = 0;
  for (unsigned seed = 2; seed < 8; ++seed) {
    const Signal other = spliced(silence(kSeconds), voice(kSeconds, seed), 7);
    mean_db += call(plus(with_noise(echo()), other)).run().kept_magnitudes_db(other, 7, 12) / 6;
  }
  EXPECT_GT(mean_db, 20);
}

TEST_F(Calls, TheDecorrelatorKeepsTheEchoAwayWhenTheTalkerMoves) {
  const Signal talker = voice(kSeconds, 1);
  const Signal faint = scaled(talker, 0.4F);
  const Planes moving = {spliced(talker, faint, 11), spliced(faint, talker, 11)};
  const auto after_move_db = [](const Planes& planes) {
    return Call(planes, {with_noise(echo_of(planes))}, kLinear).run().removed_db(11, 12);
  };
  const double plain_db = after_move_db(moving);
  for (const char* const preset : {"default", "paper-p2"}) {
    const std::optional<Settings> settings = find_preset(preset);
    ASSERT_TRUE(settings);
    EXPECT_GT(after_move_db(processed(moving, settings.value_or(Settings{}), kCallRate)),
              plain_db + 10)
        << preset;
  }
}

TEST_F(Calls, TheLevelsDoNotMatter) {
  for (const float gain : {0.01F, 10.0F}) {
    EXPECT_NEAR(call(scaled(with_noise(echo()), gain), kLinear).run(6.1).removed_db(1, 6),
                usual_db(1, 6), 0.5);
  }
}

TEST_F(Calls, AHeadsetPassesUntouched) {
  const Signal near = with_noise(voice(kSeconds, 2));
  Call headset = call(near);
  EXPECT_EQ(headset.run().output(), near);
  EXPECT_FALSE(headset.canceller.stats().echo_found);
}

TEST_F(Calls, AnyDelayIsFoundWithinTwoSeconds) {
  for (const double seconds : {-0.02, 0.0, 0.137, 0.6, 1.0}) {
    Call late = call(with_noise(shifted(echo(), seconds - 0.02)), kLinear);
    EXPECT_NEAR(late.run(2).canceller.stats().delay_ms, 1000 * seconds, 2);
    EXPECT_GT(late.run(7.1).removed_db(5, 7), usual_db(4, 6) - 4) << seconds;
  }
}

TEST_F(Calls, AfterAJumpInTheDelayTheRoomIsShiftedNotLearnedAgain) {
  for (const double seconds : {-0.035, -0.004, 0.0005, 0.012, 0.06, 0.4}) {
    Call jump = call(with_noise(spliced(echo(), shifted(echo(), seconds), 8)), kLinear);
    EXPECT_GT(jump.run().removed_db(10, 11.5), usual_db(10, 11.5) - 4) << seconds;
    EXPECT_NEAR(jump.canceller.stats().delay_ms, 20 + 1000 * seconds, 2);
  }
}

TEST_F(Calls, DriftIsMeasuredAndResampledAway) {
  for (const double ppm : {-300.0, 40.0, 300.0}) {
    Call drifting = call(with_noise(drifted(echo(), ppm)), kLinear);
    EXPECT_GT(drifting.run().removed_db(9, 11.9), usual_db(9, 11.9) - 4) << ppm;
    EXPECT_NEAR(drifting.canceller.stats().drift_ppm, ppm, 3);
  }
}

TEST_F(Calls, AMovedMicrophoneIsLearnedAgain) {
  const Signal heard = with_noise(spliced(echo(), echo_of(played(), 2), 7));
  EXPECT_GT(call(heard, kLinear).run().removed_db(8, 10), 15);
  EXPECT_GT(call(heard).run().removed_db(8, 10), 33);
}

TEST_F(Calls, AnotherOutputDeviceIsFound) {
  const Signal other = drifted(shifted(scaled(echo_of(played(), 2), 0.4F), 0.25), 150);
  Call changed = call(with_noise(spliced(echo(), other, 5)), kLinear);
  EXPECT_GT(changed.run().removed_db(10, 11.9), 20);
  EXPECT_NEAR(changed.canceller.stats().drift_ppm, 150, 10);
}

TEST_F(Calls, AStepInVolumeIsFollowedAtOnce) {
  for (const float gain : {0.1F, 10.0F}) {
    const Signal heard = with_noise(echo());
    EXPECT_GT(call(spliced(heard, scaled(heard, gain), 8), kLinear).run().removed_db(8.5, 10),
              usual_db(8.5, 10) - 4)
        << gain;
  }
}

TEST_F(Calls, AHeadsetComesAndGoes) {
  const Signal near =
      spliced(spliced(silence(kSeconds), voice(kSeconds, 2), 7), silence(kSeconds), 9);
  const Signal heard =
      plus(with_noise(spliced(spliced(echo(), silence(kSeconds), 6), echo(), 9.5)), near);
  EXPECT_GT(call(heard).run().kept_db(near, 7, 9), 28);
  EXPECT_GT(call(heard, kLinear).run().removed_db(10.5, 12), usual_db(5, 6) - 4);
}

TEST_F(Calls, WithoutEchoForLongTheMicrophoneIsUntouchedAgain) {
  const Signal heard = with_noise(spliced(echo(), voice(kSeconds, 2), 1.5));
  Call unplugged = call(heard);
  EXPECT_TRUE(unplugged.run(1.5).canceller.stats().echo_found);
  EXPECT_GT(unplugged.run().kept_db(heard, 11.5, 12), 200);
  EXPECT_FALSE(unplugged.canceller.stats().echo_found);
}

TEST_F(Calls, LoudspeakersThatSaturateAreSuppressed) {
  Planes distorted = played();
  for (Signal& plane : distorted) {
    std::ranges::transform(plane, plane.begin(),
                           [](float x) { return 0.2F * std::tanh(x / 0.2F); });
  }
  EXPECT_GT(call(with_noise(echo_of(distorted))).run().removed_db(6, 12), 34);
}

TEST_F(Calls, AMicrophoneThatClipsIsSuppressedAndSpoilsNothing) {
  const Signal heard = with_noise(echo());
  const auto limit = static_cast<float>(peak(heard) / 3);
  Signal clipped = heard;
  std::ranges::transform(clipped, clipped.begin(),
                         [=](float x) { return std::clamp(x, -limit, limit); });
  clipped = spliced(spliced(heard, clipped, 5), heard, 9);
  EXPECT_GT(call(clipped).run().removed_db(5, 9), 25);
  EXPECT_GT(call(clipped, kLinear).run().removed_db(10, 12), usual_db(10, 12) - 6);
}

TEST_F(Calls, SteadyNoiseDoesNotPump) {
  Planes bursts = played();
  for (Signal& plane : bursts) {
    for (int second = 0; second < kSeconds; second += 3) {
      std::fill_n(&plane[at(second)], at(1.5), 0.0F);
    }
  }
  const Signal burst_echo = echo_of(bursts);
  const Signal heard = with_noise(burst_echo, 20);
  const double noise_db = level_db(minus(heard, burst_echo));
  const Signal output = Call(bursts, {heard}).run().output();
  for (std::size_t from = at(3); from < output.size(); from += at(0.25)) {
    EXPECT_NEAR(level_db(part(output, from, from + at(0.25))), noise_db, 3) << from;
  }
}

TEST_F(Calls, TheRoomSurvivesAPauseAndAMute) {
  const auto with_gap = [](Signal signal) {
    signal.insert(signal.begin() + at(9), at(60), 0.0F);
    return signal;
  };
  const Planes paused = {with_gap(played()[0]), with_gap(played()[1])};
  const Signal heard = with_noise(echo_of(paused), 33);
  EXPECT_GT(Call(paused, {heard}, kLinear).run().removed_db(69, 70), usual_db(9, 10) - 3);

  Call muted = call(
      spliced(spliced(with_noise(echo()), silence(kSeconds), 7), with_noise(echo()), 10), kLinear);
  EXPECT_GT(muted.run().removed_db(10.02, 11), usual_db(10, 11) - 4);
  EXPECT_EQ(peak(part(muted.output(), at(7.02), at(9.98))), 0);
}

TEST_F(Calls, TheRoomSurvivesAMonologueOverTheFarEndsBackgroundNoise) {
  const auto with_gap = [](Signal signal, const Signal& filling) {
    signal.insert(signal.begin() + at(9), filling.begin(), filling.end());
    return signal;
  };
  const Signal background = scaled(white_noise(at(15)), 1e-3F);
  const Planes paused = {with_gap(played()[0], background), with_gap(played()[1], background)};
  const Signal monologue = with_gap(silence(kSeconds), voice(15, 2));
  Call turns(paused, {plus(with_noise(echo_of(paused), 36), monologue)});
  EXPECT_GT(turns.run().kept_db(monologue, 10, 24), 30);
  EXPECT_GT(turns.removed_db(24.05, 25), 33);
}

TEST_F(Calls, BadSamplesPoisonNothing) {
  constexpr std::array kBad = {NAN, HUGE_VALF, -1e30F, 1e6F, -900.0F};
  Planes far = played();
  Signal heard = with_noise(echo());
  for (std::size_t i = 0; i < kBad.size(); ++i) {
    far[i % 2][at(3) + 900 * i] = heard[at(3.5) + 900 * i] = kBad[i];
  }
  Call spoilt(far, {heard}, kLinear);
  EXPECT_GT(spoilt.run().removed_db(9, 12), usual_db(9, 12) - 4);
  EXPECT_LT(peak(spoilt.output()), 2e6);
}

TEST_F(Calls, AnOffsetOnEitherSidePassesAndHidesNoEcho) {
  const Planes noise = {white_noise(at(4), 1), white_noise(at(4), 2)};
  const Signal offset(at(4), 0.3F);
  const Signal heard = with_noise(echo_of(noise));
  for (const Canceller::Settings& settings : {kLinear, Canceller::Settings{}}) {
    Call offsets({plus(noise[0], offset), noise[1]}, {plus(heard, offset)}, settings);
    EXPECT_LT(level_db(part(minus(offsets.run().output(), offset), at(3), at(3.9))),
              level_db(heard) - 30);
  }
}

TEST_F(Calls, TheOutputIsNeverMuchLouderThanTheMicrophone) {
  Signal heard = echo();
  heard = spliced(heard, scaled(echo(), -1), 4);
  heard = spliced(heard, scaled(echo_of(played(), 3), 0.02F), 6);
  heard = spliced(heard, shifted(echo(), 0.3), 8);
  heard = with_noise(spliced(heard, scaled(voice(kSeconds, 2), 0.05F), 10));
  for (const Canceller::Settings& settings : {kLinear, Canceller::Settings{}}) {
    Call hard = call(heard, settings);
    hard.run();
    for (int tenth = 0; tenth < 119; ++tenth) {
      EXPECT_GT(hard.removed_db(tenth / 10.0, (tenth + 1) / 10.0), -2) << tenth;
    }
  }
}

TEST(Tones, AreCancelledThoughTheyShowNoDelay) {
  const Planes tone = {2, sine(440, at(5), kCallRate)};
  EXPECT_GT(Call(tone, {with_noise(echo_of(tone), 60)}, kLinear).run().removed_db(2, 4.8), 40);
}

// Each end's output goes to the other's loudspeakers after 100 ms. Without cancellers, the loop
// would gain 12 dB on each round.
TEST(ClosedLoop, TwoEndsAtHighGainDoNotHowl) {
  constexpr std::size_t kNetwork = at(0.1);
  constexpr double kSeconds = 10;
  struct End {
    Signal near;
    Planes played{2, Signal(at(kSeconds) + kNetwork)};
    Decorrelator decorrelator{{.rate_hz = kCallRate}};
    Canceller canceller{{.rate_hz = kCallRate}};
  };
  const Signal quiet = scaled(white_noise(at(kSeconds)), 1e-3F);
  std::array<End, 2> ends = {
      End{plus(quiet, spliced(voice(kSeconds, 1), silence(kSeconds), 5))},
      End{plus(quiet,
               spliced(spliced(silence(kSeconds), voice(kSeconds, 2), 3), silence(kSeconds), 7))}};
  for (std::size_t from = 0; from < at(kSeconds); from += kNetwork) {
    for (std::size_t index = 0; index < ends.size(); ++index) {
      End& end = ends[index];
      play(end.decorrelator, end.played, from, from + kNetwork);
      Signal heard(kNetwork);
      for (std::size_t n = from; n < from + kNetwork; ++n) {
        const auto ago = [&](int c, std::size_t lag) {
          return n < lag ? 0 : end.played[c][n - lag];
        };
        const float sound = end.near[n] + 1.4F * ago(0, 300 + index) + ago(1, 333) -
                            0.7F * ago(0, 700) + 0.5F * ago(1, 1200);
        heard[n - from] = std::clamp(sound, -1.0F, 1.0F);
      }
      end.canceller.process(std::array<const float*, 2>{&end.played[0][from], &end.played[1][from]},
                            std::array{heard.data()}, kNetwork);
      for (Signal& plane : ends[1 - index].played) {
        std::ranges::copy(heard, &plane[from + kNetwork]);
      }
    }
  }
  for (const End& end : ends) {
    EXPECT_LT(level_db(part(end.played[0], at(1), at(7))), level_db(voice(1, 1)) + 2);
    EXPECT_LT(level_db(part(end.played[0], at(8), at(10))), level_db(quiet) + 6);
  }
  EXPECT_GT(level_db(part(ends[0].played[0], at(3.2), at(7))), level_db(voice(1, 1)) - 4);
}

}  // namespace
}  // namespace stereodecorr::test
