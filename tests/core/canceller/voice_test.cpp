// What makes the near voice ready to send: the high-pass filter, gain control and voice detection.

#include <algorithm>
#include <cmath>
#include <functional>

#include "canceller/calls.h"

namespace stereodecorr::test {
namespace {

Signal at_level(const Signal& signal, double dbfs) {
  return scaled(signal, static_cast<float>(std::pow(10, (dbfs - level_db(signal)) / 20)));
}

Signal hiss(double seconds, double dbfs) { return at_level(white_noise(at(seconds)), dbfs); }

Signal only(const Signal& signal, double from, double to) {
  const Signal silence(signal.size());
  return spliced(spliced(silence, signal, from), silence, to);
}

double output_dbfs(const Call& call, double from, double to, std::size_t microphone = 0) {
  return level_db(part(call.output(microphone), at(from, call.rate_hz), at(to, call.rate_hz)));
}

// The test voice is all pulses, and would meet the limiter at the default target.
constexpr float kTarget = -33;

Call levelled(Planes near, Planes far = {Signal()}, int rate_hz = kCallRate) {
  Call call(std::move(far), std::move(near), {}, rate_hz);
  call.canceller.set_gain_control(true);
  return call;
}

TEST(HighPass, TakesOutRumbleAndOffsetAndKeepsTheVoiceAtEveryRate) {
  for (const int rate_hz : {8000, 44100, 96000}) {
    const auto removed_db = [rate_hz](const Signal& sound) {
      Call call({Signal()}, {sound, sound}, {}, rate_hz);
      call.canceller.set_high_pass_filter(true);
      return call.run().removed_db(0.2, 0.4, 1);
    };
    EXPECT_GT(removed_db(Signal(rate_hz / 2, 0.3F)), 100) << rate_hz;
    EXPECT_GT(removed_db(sine(25, rate_hz / 2, rate_hz)), 15) << rate_hz;
    EXPECT_NEAR(removed_db(sine(200, rate_hz / 2, rate_hz)), 0, 0.2) << rate_hz;
  }
}

TEST(Switches, ChangeWithoutAClickAndLeaveTheInputAgain) {
  using Switch = std::function<void(Canceller&, bool)>;
  // The voice sets a gain, and then any step stands out of a low tone.
  const Signal heard =
      spliced(at_level(voice(6, 1), -40), scaled(sine(40, at(6), kCallRate), 0.05F), 2);
  const auto steepest = [](const Signal& x, double from, double to) {
    return peak(part(minus(x, delayed(x, 1)), at(from), at(to)));
  };
  for (const Switch& set :
       {Switch(&Canceller::set_high_pass_filter),
        Switch([](Canceller&canceller, bool on) { canceller.set_gain_control(on); })}) {
    Call call({Signal()}, {heard});
    set(call.canceller, true);
    set(call.run(3).canceller, false);
    set(call.run(4).canceller, true);
    call.run(5).canceller.configure({.bypass = true});
    const Signal output = call.run().output();
    EXPECT_LT(call.kept_db(heard, 2.5, 2.9), 3);
    EXPECT_GT(call.kept_db(heard, 3.05, 3.98), 200);
    EXPECT_GT(call.kept_db(heard, 5.05, 6), 200);
    EXPECT_LT(steepest(output, 2.9, 6),
              1.5 * std::max(steepest(heard, 2.5, 2.9), steepest(output, 2.5, 2.9)));
  }
}

TEST(GainControl, BringsEachTalkerToTheTargetWithinThreeSeconds) {
  for (const auto& [first, second] : {std::pair{-50, -18}, {-18, -47}}) {
    const Signal talk = spliced(at_level(voice(12, 1), first), at_level(voice(12, 2), second), 6);
    Call call = levelled({plus(talk, hiss(12, -80))});
    call.canceller.set_gain_control(true, kTarget);
    EXPECT_NEAR(output_dbfs(call.run(), 3, 6), kTarget, 3) << first;
    EXPECT_NEAR(output_dbfs(call, 9, 12), kTarget, 3) << second;
  }
}

TEST(GainControl, TakesAnyTargetAtAnyRateAndKeepsTheImage) {
  for (const auto& [rate_hz, given, meant] :
       {std::tuple{8000, NAN, -23}, {44100, -99.0F, -40}, {96000, -38.0F, -38}}) {
    const Signal talk = with_noise(at_level(voice(5, 1, rate_hz), -35));
    Call call = levelled({scaled(talk, 0.5F), talk}, {Signal()}, rate_hz);
    call.canceller.set_gain_control(true, given);
    EXPECT_NEAR(output_dbfs(call.run(), 3, 5, 1), meant, 3) << rate_hz;
    EXPECT_EQ(call.output(0), scaled(call.output(1), 0.5F)) << rate_hz;
  }
}

TEST(GainControl, NeitherNoiseNorKeysNorEchoRaisesTheGain) {
  for (const Signal& noise : {hiss(10, -50), plus(hiss(10, -70), at_level(keys(10, 1), -45))}) {
    EXPECT_NEAR(levelled({noise}).run().removed_db(0, 10), 0, 0.1);
  }
  const Planes far = {only(voice(12, 1), 0, 10)};
  Call call = levelled({plus(at_level(echo_of(far), -45), hiss(12, -75))}, far);
  call.canceller.set_expect_echo(true);
  EXPECT_NEAR(call.run().removed_db(11.2, 12), 0, 0.1);
}

TEST(GainControl, NothingPumpsInAPause) {
  Call call = levelled({plus(only(at_level(voice(10, 1), -45), 0, 4), hiss(10, -70))});
  const double gain_db = -call.run().removed_db(4.3, 4.5);
  EXPECT_GT(gain_db, 18);
  for (int half = 9; half < 20; ++half) {
    EXPECT_NEAR(-call.removed_db(half / 2.0, (half + 1) / 2.0), gain_db, 0.01) << half;
  }
}

TEST(GainControl, AShoutStaysUnderFullScale) {
  const Signal shout = voice(7, 2);
  Call call = levelled(
      {spliced(at_level(voice(7, 1), -50), scaled(shout, static_cast<float>(1 / peak(shout))), 4)});
  EXPECT_NEAR(peak(call.run().output()), 0.89, 0.001);
  EXPECT_NEAR(output_dbfs(call, 5, 7), -23, 3);
}

TEST(GainControl, AtItsHighestLeavesTheEcho30DbUnderTheTarget) {
  const Planes far = {only(voice(14, 1), 4, 14)};
  Signal bent = far[0];
  std::ranges::transform(bent, bent.begin(), [](float x) { return 0.2F * std::tanh(x / 0.2F); });
  const Signal near = plus(only(at_level(voice(14, 2), -55), 0, 4), hiss(14, -90));
  Call call = levelled({plus(near, echo_of({bent}))}, far);
  call.canceller.set_expect_echo(true);
  EXPECT_LT(call.run().removed_db(3, 3.9), -29);
  EXPECT_LT(output_dbfs(call, 4.1, 14), -23 - 30);
}

TEST(VoiceDetection, FiresWithin50MsAlsoUnderEchoAndEndsAfterTheVoice) {
  for (const Planes& far : {Planes{Signal(at(9))}, far_end(9)}) {
    const Signal near = only(delayed(voice(9, 2), at(6)), 6, 8);
    const auto onset =
        std::ranges::find_if(near, [](float x) { return std::abs(x) > 0.03F; }) - near.begin();
    Call call(far, {plus(plus(echo_of(far), near), hiss(9, -65))});
    EXPECT_EQ(call.active_share(2, 6), 0);
    EXPECT_LT(call.canceller.voice_probability(), 0.2);
    EXPECT_GT(call.active_share(static_cast<double>(onset) / kCallRate + 0.05, 8), 0.99);
    EXPECT_EQ(call.active_share(8.35, 9), 0);
  }
}

TEST(VoiceDetection, SeldomTakesKeysForAVoice) {
  Call call({Signal()}, {plus(keys(10, 2), hiss(10, -65))});
  EXPECT_LT(call.active_share(0, 10), 0.05);
}

}  // namespace
}  // namespace stereodecorr::test
