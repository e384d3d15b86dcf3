// What is no voice of the call: machines, thumps, breath, echo and a television.

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <cmath>
#include <numbers>

#include "canceller/calls.h"
#include "canceller/drawn.h"
#include "dsp/random.h"

namespace stereodecorr::test {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;

// Of a function of time, at an RMS of 0.03.
Signal sampled(double seconds, const auto& sample) {
  Signal sound(at(seconds));
  for (std::size_t n = 0; n < sound.size(); ++n) {
    sound[n] = static_cast<float>(sample(static_cast<double>(n) / kCallRate));
  }
  return scaled(sound, static_cast<float>(0.03 / std::pow(10, level_db(sound) / 20)));
}

// Its speed wavers by 0.2%.
Signal motor(double seconds, double hz, int partials, double start) {
  return sampled(seconds, [=](double time) {
    const double phase = kTurn * hz * (time + 0.001 * std::sin(2 * time));
    double sum = 0;
    for (int k = 1; k <= partials && time >= start; ++k) {
      sum += std::sin(k * (phase + k)) / std::sqrt(k);
    }
    return sum;
  });
}

// Four partials that swell and fade, over the rush of air.
Signal fan(double seconds, double hz) {
  Random random(1);
  double air = 0;
  return sampled(seconds, [&](double time) {
    air += 0.2 * (random.symmetric() - air);
    double sum = air;
    for (int k = 1; k <= 4; ++k) {
      sum += 0.1 * std::sin(kTurn * k * hz * time) +
             0.07 * std::sin(kTurn * (k * hz + 0.2 + 0.17 * k) * time);
    }
    return sum;
  });
}

Signal thumps(double seconds, double hz) {
  return sampled(seconds, [=](double time) {
    const double age = std::fmod(time + 0.3, 0.7);
    const double modes = std::sin(kTurn * hz * age) + 0.5 * std::sin(kTurn * 1.9 * hz * age) +
                         0.3 * std::sin(kTurn * 3.2 * hz * age);
    return time < 0.4 ? 0 : modes * std::exp(-age / 0.05) * (1 - std::exp(-age / 0.002));
  });
}

Signal breath(double seconds, double top_hz) {
  Random random(2);
  const double pace = 1 - std::exp(-kTurn * top_hz / kCallRate);
  double once = 0;
  double twice = 0;
  return sampled(seconds, [&](double time) {
    once += pace * (random.symmetric() - once);
    twice += pace * (once - twice);
    const double place = std::clamp(std::fmod(time, 1.7) - 0.6, 0.0, 0.7) / 0.7;
    return twice * std::pow(std::sin(std::numbers::pi * place), 2);
  });
}

Call denoised(const Signal& heard) {
  Call call({Signal()}, {heard});
  call.canceller.set_noise_suppression(true);
  return call;
}

TEST(NoVoice, AMachineIsNoiseAfterTenSeconds) {
  for (const Signal& machine : {motor(14, 135, 14, 0), motor(14, 215, 6, 1), motor(14, 3100, 1, 1),
                                motor(14, 120, 60, 1), motor(14, 200, 30, 1)}) {
    Call call = denoised(plus(at_dbfs(machine, -45), hiss(14, -65)));
    EXPECT_LT(call.active_share(11, 14), 0.05);
    EXPECT_GT(call.removed_db(11, 13.9), 15);
  }
}

TEST(NoVoice, AVoicePassesOverAMachineAsLoud) {
  const Signal talk = spliced(Signal(at(14)), voice(14, 1), 10);
  Call call = denoised(plus(plus(talk, motor(14, 200, 30, 1)), hiss(14, -65)));
  EXPECT_LT(call.run().removed_db(10, 13.9), 6);
}

TEST(NoVoice, APulsingMachineRaisesNoGain) {
  for (const double hz : {120, 165, 220}) {
    const Signal buzz = motor(12, hz, 10, 0);
    const Signal pulses = sampled(12, [&](double time) {
      return buzz[at(time)] * std::max(0.0, std::sin(kTurn * (time - 0.5) / 0.8));
    });
    Call call({Signal()}, {plus(at_dbfs(pulses, -45), hiss(12, -75))});
    call.canceller.set_gain_control(true);
    EXPECT_GT(call.run().removed_db(8, 11.9), -0.1) << hz;
  }
}

TEST(NoVoice, AFanAndThumpsFallInThePauseAfterSpeech) {
  const Signal talk = spliced(delayed(voice(9, 1), at(2)), Signal(at(9)), 6);
  const auto removed_db = [&](const Signal& noise) {
    return denoised(plus(plus(talk, at_dbfs(noise, -40)), hiss(9, -75))).run().removed_db(6.5, 8.5);
  };
  for (const double hz : {95, 160, 240}) {
    EXPECT_GT(removed_db(fan(9, hz)), 20) << hz;
    EXPECT_GT(removed_db(thumps(9, hz)), 15) << hz;
  }
}

TEST(NoVoice, BlowingIsSeldomSpeech) {
  for (const double top_hz : {300, 1000}) {
    Call call({Signal()}, {plus(breath(8, top_hz), hiss(8, -75))});
    EXPECT_LT(call.active_share(2, 8), 0.1) << top_hz;
  }
}

Signal any_noise(double seconds) {
  const int hz = *rc::gen::inRange(70, 400);
  switch (*rc::gen::inRange(0, 6)) {
    case 0:
      return motor(seconds, hz, *rc::gen::inRange(1, 16), *rc::gen::inRange(0, 4));
    case 1:
      return fan(seconds, hz);
    case 2:
      return thumps(seconds, hz);
    case 3:
      return breath(seconds, 3 * hz);
    case 4:
      return keys(seconds, hz);
    default:
      return Signal(at(seconds));
  }
}

RC_GTEST_PROP(NoVoice, WhatNobodySaysNeverRaisesTheGain, ()) {
  constexpr double kSeconds = 10;
  const Signal far = *any_far_end(kSeconds);
  const Signal heard = *rc::gen::resize(
      rc::kNominalSize, rc::gen::exec([far] {
        const Signal echo = delayed(echo_of({far}), at(*rc::gen::element(0.0, 0.1, 0.6)));
        const Signal noise = at_dbfs(any_noise(kSeconds), *rc::gen::inRange(-70, -30));
        return plus(plus(scaled(*rc::gen::arbitrary<bool>() ? echo : wandering(echo, 0.0005),
                                *rc::gen::element(0.0F, 0.03F, 0.3F, 1.0F)),
                         noise),
                    hiss(kSeconds, *rc::gen::inRange(-90, -55)));
      }));
  Call plain({far}, {heard});
  Call levelled({far}, {heard});
  levelled.canceller.set_gain_control(true);
  const bool expect_echo = *rc::gen::arbitrary<bool>();
  for (Call* const call : {&plain, &levelled}) {
    call->canceller.set_expect_echo(expect_echo);
    call->run();
  }
  for (int second = 0; second < kSeconds; ++second) {
    RC_ASSERT(levelled.removed_db(second, second + 0.9) >
              plain.removed_db(second, second + 0.9) - 0.1);
  }
}

// From across a room that rings for 0.6 s.
Signal distant(const Signal& sound) {
  constexpr int kReflections = 200;
  const Signal gains = white_noise(kReflections);
  Signal heard(sound.size());
  for (int i = 0; i < kReflections; ++i) {
    const double late = 0.4 * (i + double{gains[kReflections - 1 - i]} + 1) / kReflections;
    heard =
        plus(std::move(heard), scaled(delayed(sound, at(late)),
                                      gains[i] * std::pow(1e-3F, static_cast<float>(late / 0.6))));
  }
  return scaled(heard, static_cast<float>(std::pow(10, (level_db(sound) - level_db(heard)) / 20)));
}

TEST(NoVoice, ATelevisionIsNotLiftedInAPauseButASoftTalkerIs) {
  const Signal user = spliced(at_dbfs(voice(12, 1), -30), Signal(at(12)), 4);
  const Signal other = at_dbfs(voice(12, 2), -55);
  const auto lift_db = [&](const Signal& rest) {
    Call call({Signal()}, {plus(plus(user, rest), hiss(12, -85))});
    call.canceller.set_gain_control(true, -33);
    return call.run().removed_db(2, 4) - call.removed_db(7, 11.9);
  };
  EXPECT_LT(lift_db(distant(other)), 3);
  EXPECT_NEAR(lift_db(spliced(Signal(at(12)), other, 4)), 25, 3);
}

}  // namespace
}  // namespace stereodecorr::test
