// The canceller's header: its promises about arguments, streams and formats.

#include <gmock/gmock.h>

#include <array>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "canceller/calls.h"
#include "dsp/random.h"

namespace stereodecorr::test {
namespace {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

// The echo is found, drifts and jumps, and the near end talks.
Call eventful_call(const Canceller::Settings& settings = {}) {
  static const Planes played = far_end(4);
  static const Signal echo = drifted(echo_of(played), 200);
  static const Signal heard =
      plus(with_noise(spliced(echo, delayed(echo, 900), 2.5)), scaled(voice(4, 2), 0.1F));
  return {played, {heard}, settings};
}

// Through the call for streams in step, cut at random.
Signal in_step(Call call, unsigned seed, int most_frames) {
  Random random(seed);
  Signal& heard = call.processed[0];
  for (std::size_t from = 0; from < heard.size();) {
    const auto frames = std::min<std::size_t>(random.between(0, most_frames), heard.size() - from);
    call.canceller.process(
        std::array<const float*, 2>{&call.played[0][from], &call.played[1][from]},
        std::array{&heard[from]}, frames);
    from += frames;
  }
  return call.output();
}

TEST(CancellerApi, ABadFormatIsRefusedByName) {
  const auto refuses = [](Canceller::Format format, const char* field) {
    EXPECT_THAT([=] { Canceller{format}; }, ThrowsMessage<std::invalid_argument>(HasSubstr(field)));
  };
  refuses({.rate_hz = 7999}, "rate_hz is 7999");
  refuses({.rate_hz = 96001}, "rate_hz is 96001");
  refuses({.loudspeakers = 0}, "loudspeakers is 0");
  refuses({.microphones = 9}, "microphones is 9");
  refuses({.tail_ms = 19}, "tail_ms is 19");
  refuses({.tail_ms = 501}, "tail_ms is 501");
}

TEST(CancellerApi, BadPlanesAreRefusedAndLeftAlone) {
  Canceller canceller({});
  float sample = 0.25F;
  const std::array<const float*, 2> played = {&sample, &sample};
  const std::size_t wanted = canceller.frames_wanted(1);
  EXPECT_FALSE(canceller.process(played, std::array{&sample, &sample}, 1));
  EXPECT_FALSE(canceller.process(std::span(played).first(1), std::array{&sample}, 1));
  EXPECT_FALSE(canceller.process(std::array<float*, 1>{}, 1));
  EXPECT_FALSE(canceller.play(std::array<const float*, 2>{&sample, nullptr}, 1));
  EXPECT_EQ(sample, 0.25F);
  EXPECT_EQ(canceller.frames_wanted(1), wanted);
  EXPECT_TRUE(canceller.process(std::array<const float*, 2>{}, std::array<float*, 1>{}, 0));
}

TEST(CancellerApi, TheBitsDoNotDependOnTheCuts) {
  const Signal apart = eventful_call().run().output();
  for (const std::size_t frames : {1, 127, 4000}) {
    EXPECT_TRUE(same_bits({eventful_call().run(1e6, frames).output()}, {apart})) << frames;
  }
  EXPECT_TRUE(same_bits({in_step(eventful_call(), 1, 9)}, {in_step(eventful_call(), 2, 70000)}));
}

TEST(CancellerApi, NorDoTheyWithEverySwitchOnOrAfterAReset) {
  const auto switched = [](Call call) {
    call.canceller.set_noise_suppression(true);
    call.canceller.set_expect_echo(true);
    call.canceller.set_high_pass_filter(true);
    call.canceller.set_gain_control(true);
    return call;
  };
  Call first = switched(eventful_call());
  const Signal output = first.run(1e6, 7).output();
  Call again = eventful_call();
  again.canceller = std::move(first.canceller);
  again.canceller.reset();
  EXPECT_TRUE(same_bits({again.run(1e6, 4000).output()}, {output}));
}

TEST(CancellerApi, InStepAnEchoWithNoDelayIsRemoved) {
  const Planes played = {white_noise(at(3), 1), white_noise(at(3), 2)};
  const Signal heard = with_noise(plus(played[0], delayed(played[1], 5)));
  const Signal output = in_step(Call(played, {heard}, kLinear), 1, 500);
  EXPECT_LT(level_db(part(output, at(2), at(3))), level_db(heard) - 30);
}

TEST(CancellerApi, PlaybackMayComeLateAsLongAsItIsBeforeItsEcho) {
  const Planes played = far_end(5);
  Call call(played, {with_noise(delayed(echo_of(played), 160))}, kLinear);
  constexpr std::size_t kPiece = 160;
  for (std::size_t from = 0; from < at(5); from += kPiece) {
    call.canceller.process(std::array{&call.processed[0][from]}, kPiece);
    call.canceller.play(std::array<const float*, 2>{&played[0][from], &played[1][from]}, kPiece);
  }
  EXPECT_GT(call.removed_db(3, 4.9), 24);
}

TEST(CancellerApi, AResetOrAMoveChangesNoBit) {
  const Signal fresh = eventful_call().run().output();
  Call again = eventful_call();
  again.canceller = std::move(eventful_call().run(3.3).canceller);
  again.canceller.reset();
  EXPECT_TRUE(same_bits({again.run().output()}, {fresh}));

  const Canceller moved = std::move(again.canceller);
  float sample = 0;
  EXPECT_FALSE(again.canceller.process(std::array{&sample}, 1));
  EXPECT_EQ(again.canceller.frames_wanted(1), 0);
  EXPECT_TRUE(moved.stats().echo_found);
}

TEST(CancellerApi, SettingsOutOfRangeHaveTheDocumentedMeaning) {
  const auto output = [](float suppression) {
    return eventful_call({.suppression = suppression}).run(1).processed;
  };
  EXPECT_TRUE(same_bits(output(-1), output(0)));
  EXPECT_TRUE(same_bits(output(HUGE_VALF), output(1)));
  EXPECT_TRUE(same_bits(output(NAN), output(Canceller::Settings{}.suppression)));
}

TEST(CancellerApi, MoreSuppressionLeavesLess) {
  double last_db = -1;
  for (const float suppression : {0.0F, 0.1F, 0.5F, 1.0F}) {
    const double removed_db = eventful_call({.suppression = suppression}).run().removed_db(1, 4);
    EXPECT_GT(removed_db, last_db) << suppression;
    last_db = removed_db;
  }
}

TEST(CancellerApi, BypassFadesToTheMicrophoneAndKeepsLearning) {
  const Planes tone = {2, sine(100, at(3), kCallRate)};
  const Signal heard = with_noise(echo_of(tone), 80);
  Call call(tone, {heard}, {.bypass = true});
  call.run(1.5).canceller.configure({});
  call.run(2).canceller.configure({.bypass = true});
  const Signal output = call.run().output();
  EXPECT_GT(call.kept_db(heard, 0, 1.48), 200);
  EXPECT_GT(call.removed_db(1.55, 1.98), 40);
  EXPECT_GT(call.kept_db(heard, 2.05, 3), 200);
  const auto steepest = [](const Signal& x) {
    return peak(part(minus(x, delayed(x, 1)), at(1), at(3)));
  };
  EXPECT_LT(steepest(output), 1.1 * steepest(heard));
}

TEST(CancellerApi, WithoutAFarEndTheInputIsOnlyDelayedByAtMost10Ms) {
  for (const int rate_hz : {8000, 11025, 16000, 22050, 32000, 44100, 48000, 88200, 96000}) {
    Signal heard = white_noise(rate_hz / 10);
    Call call({Signal()}, {heard}, {}, rate_hz);
    call.processed[0][7] = NAN;
    heard[7] = 0;
    EXPECT_EQ(call.run().output(), heard);
    EXPECT_LE(100 * call.canceller.delay_frames(), rate_hz);
    EXPECT_FALSE(call.canceller.stats().far_end);
  }
}

TEST(CancellerApi, EveryRateWorks) {
  for (const int rate_hz : {8000, 11025, 32000, 44100, 48000, 96000}) {
    const Planes played = far_end(3, 1, rate_hz);
    Call call(played, {with_noise(echo_of(played, 1, rate_hz))}, kLinear, rate_hz);
    EXPECT_GT(call.run().removed_db(2, 3), 18) << rate_hz;
    EXPECT_NEAR(call.canceller.stats().delay_ms, 20.5, 1);
  }
}

TEST(CancellerApi, EveryMicrophoneLosesTheEchoOfEveryLoudspeaker) {
  for (const auto& [loudspeakers, microphones] : {std::pair{1U, 8U}, {3U, 2U}, {8U, 1U}}) {
    Planes played;
    for (unsigned c = 0; c < loudspeakers; ++c) {
      played.push_back(white_noise(at(6, 8000), c + 1));
    }
    Planes heard;
    for (unsigned c = 0; c < microphones; ++c) {
      heard.push_back(with_noise(echo_of(played, c + 1, 8000)));
    }
    heard.back() = microphones > 2 ? Signal(heard[0].size()) : heard.back();  // A dead one.
    Call call(played, heard, kLinear, 8000, 160);
    call.run();
    for (unsigned c = 0; c < std::min(microphones, 7U); ++c) {
      EXPECT_GT(call.removed_db(5, 6, c), 20) << loudspeakers << " to " << c;
    }
  }
}

TEST(CancellerApi, TheTailSetsHowLateAReflectionIsRemoved) {
  const Signal noise = white_noise(at(4));
  for (const int tail_ms : {Canceller::kMinTailMs, 250, Canceller::kMaxTailMs}) {
    const auto removed_db = [&](double share) {
      const Signal reflection = scaled(delayed(noise, at(share * tail_ms / 1000)), 0.1F);
      return Call({noise}, {with_noise(plus(noise, reflection))}, kLinear, kCallRate, tail_ms)
          .run()
          .removed_db(3, 4);
    };
    EXPECT_GT(removed_db(0.85), 30) << tail_ms;
    EXPECT_LT(removed_db(1.5), 21) << tail_ms;
  }
}

}  // namespace
}  // namespace stereodecorr::test
