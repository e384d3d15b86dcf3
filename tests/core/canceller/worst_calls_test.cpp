// Calls in which the linear filter comes too late or can do little.

#include <algorithm>
#include <cmath>

#include "canceller/calls.h"

namespace stereodecorr::test {
namespace {

TEST(WorstCalls, AnEchoWhosePhaseCannotBePredictedIsFoundKeptAndSuppressed) {
  const Planes far = far_end(16);
  for (const double seconds : {0.0002, 0.0005}) {
    const Signal heard = with_noise(wandering(echo_of(far), seconds), 55);
    EXPECT_LT(Call(far, {heard}, kLinear).run().removed_db(3, 16), 6);
    Call call(far, {heard});
    for (int second = 2; second < 16; ++second) {
      EXPECT_TRUE(call.run(second).canceller.stats().echo_found) << second;
    }
    EXPECT_GT(call.run().removed_db(3, 16), 20) << seconds;
  }
}

TEST(WorstCalls, AVoiceIsHeardBetweenSuchEchoes) {
  const Planes far = {spliced(voice(10, 1), Signal(at(10)), 7)};
  const Signal near = spliced(Signal(at(10)), voice(10, 2), 7.3);
  Call call(far, {with_noise(plus(wandering(echo_of(far), 0.001), near), 55)});
  EXPECT_GT(call.run().kept_magnitudes_db(near, 7.3, 9), 20);
}

// Half of the echo's energy is a reverberation that falls by 60 dB in 1.5 s.
TEST(WorstCalls, AHallThatRingsForLongerThanTheTailIsSuppressed) {
  constexpr int kReflections = 600;
  const Signal far = voice(12, 1);
  const Signal gains = white_noise(kReflections);
  Signal ringing(far.size());
  for (int i = 0; i < kReflections; ++i) {
    const double late = 1.5 * (i + double{gains[kReflections - 1 - i]}) / kReflections;
    ringing = plus(std::move(ringing),
                   scaled(delayed(far, at(0.03 + late)),
                          gains[i] * std::pow(1e-3F, static_cast<float>(late / 1.5))));
  }
  const Signal direct = echo_of({far});
  const auto gain = static_cast<float>(std::pow(10, (level_db(direct) - level_db(ringing)) / 20));
  EXPECT_GT(
      Call({far}, {with_noise(plus(direct, scaled(ringing, gain)), 55)}).run().removed_db(3, 12),
      25);
}

TEST(WorstCalls, ASecondDeviceThatPlaysLaterIsSuppressed) {
  const Planes far = far_end(12);
  for (const double seconds : {0.2, 0.25, 0.35}) {
    const Signal second = scaled(delayed(echo_of(far, 2), at(seconds)), 0.7F);
    EXPECT_GT(Call(far, {with_noise(plus(echo_of(far), second), 55)}).run().removed_db(3, 12), 25)
        << seconds;
  }
}

// The strongest arrival comes this much after a softer one, from another place.
Signal two_arrivals(const Planes& far, double seconds, float gain) {
  return plus(delayed(echo_of(far), at(seconds)), scaled(echo_of(far, 2), gain));
}

TEST(WorstCalls, ASofterArrivalBeforeTheStrongestIsCancelledAndNoSpeech) {
  const Planes far = far_end(13);
  const Signal near = spliced(Signal(at(13)), voice(13, 2), 10);
  for (const auto& [seconds, gain] :
       {std::pair{0.025, 0.3F}, {0.08, 0.15F}, {0.2, 0.3F}, {0.2, 0.6F}}) {
    Call call(far, {plus(with_noise(two_arrivals(far, seconds, gain), 55), near)});
    EXPECT_LT(call.active_share(4, 10), 0.05) << seconds;
    EXPECT_GT(call.removed_db(4, 9.9), 30) << seconds;
    EXPECT_NEAR(call.canceller.stats().delay_ms, 20 + 1000 * seconds, 2);
    EXPECT_GT(call.run().kept_magnitudes_db(near, 10.5, 12.9), 12) << seconds;
  }
}

// The strongest thing in the error is then that arrival's reverberation, past its few partitions.
TEST(WorstCalls, LongDoubleTalkMakesNoSecondDeviceOfAnEarlyArrival) {
  const Planes far = far_end(14);
  const Signal near = spliced(Signal(at(14)), voice(14, 2), 5);
  Call call(far, {plus(with_noise(two_arrivals(far, 0.15, 0.5F), 55), near)});
  EXPECT_GT(call.run().kept_magnitudes_db(near, 9, 13.9), 12);
}

TEST(WorstCalls, AnEarlyArrivalOutlastsAnUnderrunAndTheShortestTail) {
  const Planes far = far_end(12);
  const Signal heard = with_noise(two_arrivals(far, 0.1, 0.3F), 55);
  EXPECT_GT(Call(far, {spliced(heard, delayed(heard, at(0.01)), 8)}).run().removed_db(9, 12), 30);
  EXPECT_GT(Call(far, {heard}, {}, kCallRate, 20).run().removed_db(6, 12), 20);
}

// Once the filter has the rest, what lies just past its end is the strongest thing in its error.
TEST(WorstCalls, AFaintArrivalPastTheTailIsNoSecondDeviceAndCostsNoVoice) {
  const Planes far = {voice(14, 1)};
  const Signal echo = plus(echo_of(far), scaled(delayed(far[0], at(0.275)), 0.015F));
  const Signal near = spliced(Signal(at(14)), scaled(voice(14, 2), 0.5F), 12);
  Call call(far, {plus(with_noise(echo, 55), near)});
  EXPECT_GT(call.run().kept_magnitudes_db(near, 12, 13.9), 20);
}

TEST(WorstCalls, ADeadFirstMicrophoneHidesNoPromptEcho) {
  const Planes far = far_end(6);
  Signal echo = echo_of(far);
  std::shift_left(echo.begin(), echo.end(), static_cast<std::ptrdiff_t>(at(0.019)));
  Call call(far, {scaled(white_noise(at(6)), 1e-3F), with_noise(echo, 55)});
  EXPECT_GT(call.run().removed_db(2, 5.9, 1), 35);
}

TEST(WorstCalls, ARingbackToneIsSuppressedInAnyRoom) {
  Signal far = scaled(plus(sine(440, at(15), kCallRate), sine(480, at(15), kCallRate)), 0.1F);
  for (int second = 1; second < 15; second += 3) {
    std::fill_n(&far[at(second)], at(2), 0.0F);
  }
  for (unsigned room = 1; room < 5; ++room) {
    Call call({far}, {with_noise(delayed(echo_of({far}, room), at(0.013 * room)), 55)});
    call.run();
    for (int second = 6; second < 15; second += 3) {
      EXPECT_GT(call.removed_db(second, second + 1.5), 30) << room;
    }
  }
}

Call expecting(Planes far, const Signal& heard) {
  Call call(std::move(far), {heard});
  call.canceller.set_expect_echo(true);
  return call;
}

TEST(ExpectEcho, TheFirstWordDoesNotReturnAtAnyDelayNorAfterAReset) {
  const Planes far = {delayed(spliced(voice(3, 1), Signal(at(3)), 0.4), at(1))};
  for (const double seconds : {0.0, 0.3, 0.95}) {
    const Signal heard = with_noise(delayed(echo_of(far), at(seconds)), 55);
    EXPECT_LT(Call(far, {heard}).run().removed_db(1, 3), 20) << seconds;
    Call call = expecting(far, heard);
    EXPECT_GT(call.run().removed_db(1, 3), 25) << seconds;
    Call again(far, {heard});
    again.canceller = std::move(call.canceller);
    again.canceller.reset();
    EXPECT_GT(again.run().removed_db(1, 3), 25) << seconds;
  }
}

TEST(ExpectEcho, AHeadsetIsUntouchedBeforeTheFarEndTalksAndAfterTwoSecondsOfThat) {
  const Signal near = with_noise(voice(6, 2));
  Call headset = expecting({delayed(voice(6, 1), at(1))}, near);
  EXPECT_GT(headset.run().kept_db(near, 0, 0.9), 200);
  EXPECT_GT(headset.removed_db(1.2, 2), 20);
  EXPECT_GT(headset.kept_db(near, 3, 6), 200);
}

TEST(ExpectEcho, TheFarEndsBackgroundMutesNobody) {
  const Signal near = with_noise(voice(3, 2));
  EXPECT_EQ(expecting({scaled(white_noise(at(3)), 0.005F)}, near).run().output(), near);
}

}  // namespace
}  // namespace stereodecorr::test
