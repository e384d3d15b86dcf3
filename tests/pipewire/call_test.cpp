// The desktop program's sound with no server. tests/core has the core's Call.

#include "call.h"

#include <gtest/gtest.h>

#include <array>
#include <limits>

#include "../core/signals.h"

namespace stereodecorr::programs::desktop {
namespace {

using test::Planes;
using test::Signal;

constexpr std::size_t kFrames = 480;

Signal recorded(Call& call, const Planes& inputs) {
  Signal output(inputs[0].size());
  for (std::size_t at = 0; at < output.size(); at += kFrames) {
    std::vector<const float*> planes;
    for (const Signal& input : inputs) {
      planes.push_back(&input[at]);
    }
    call.record(planes, std::span(output).subspan(at, kFrames),
                static_cast<std::int64_t>(at / kFrames) * 10'000'000);
  }
  return output;
}

double last_level_db(const Signal& sound) {
  return test::level_db(Signal(sound.end() - 4800, sound.end()));
}

TEST(DesktopCall, UnlessSomeoneListensTheSourceIsSilentAndThePlaybackOnlyDelayed) {
  Call call({}, [] {});
  const Signal sound = test::white_noise(4800);
  for (const int loudspeakers : {2, 1, 8}) {
    call.set_loudspeakers(loudspeakers);
    Planes planes(loudspeakers, sound);
    std::vector<float*> pointers;
    for (Signal& plane : planes) {
      pointers.push_back(plane.data());
    }
    EXPECT_EQ(test::peak(recorded(call, {sound})), 0);
    call.play(pointers, 4800, 1'000'000'000);
    EXPECT_EQ(planes, Planes(loudspeakers, test::delayed(sound, call.playback_delay_frames())));
  }
}

TEST(DesktopCall, OneInputPassesBitForBit) {
  Call call({}, [] {});
  call.set_listening(true);
  const Signal sound = test::white_noise(4800);
  EXPECT_EQ(recorded(call, {sound}), test::delayed(sound, call.capture_delay_frames()));
}

TEST(DesktopCall, ASoundKeepsItsLevelOnHoweverManyInputsItIs) {
  const Signal sound = test::white_noise(9600);
  for (const int count : {1, 2, 5}) {
    Call call({}, [] {});
    call.set_listening(true);
    Planes inputs(5, Signal(sound.size()));
    std::fill_n(inputs.rbegin(), count, sound);
    inputs[0][0] = std::numeric_limits<float>::quiet_NaN();
    EXPECT_NEAR(last_level_db(recorded(call, inputs)), last_level_db(sound), 0.2) << count;
  }
}

TEST(DesktopCall, ExpectEchoFollowsTheSpeakersUnlessTheUserHasSetIt) {
  Call call({}, [] {});
  EXPECT_FALSE(call.follow_speakers(false));
  EXPECT_TRUE(call.follow_speakers(true));
  EXPECT_FALSE(call.switches().expect_echo);
  call.keep_expect_echo();
  EXPECT_FALSE(call.follow_speakers(false));
  EXPECT_FALSE(call.switches().expect_echo);

  Options options;
  options.sets_expect_echo = true;
  Call given(options, [] {});
  EXPECT_FALSE(given.follow_speakers(true));
  EXPECT_TRUE(given.switches().expect_echo);
}

TEST(DesktopCall, OnHeadphonesTheNearEndIsHeardOverTheFarEndsFirstWord) {
  const Signal near = test::white_noise(24000);
  const auto loss_db = [&near](bool worn) {
    Call call({}, [] {});
    call.set_listening(true);
    call.follow_speakers(worn);
    Planes far(2, Signal(near.rbegin(), near.rend()));
    Signal output(near.size());
    for (std::size_t at = 0; at < near.size(); at += kFrames) {
      const auto now_ns = static_cast<std::int64_t>(at / kFrames + 1) * 10'000'000;
      call.play(std::array{&far[0][at], &far[1][at]}, kFrames, now_ns);
      call.record(std::array{&near[at]}, std::span(output).subspan(at, kFrames), now_ns);
    }
    return last_level_db(near) - last_level_db(output);
  };
  EXPECT_LT(loss_db(true), 1);
  EXPECT_GT(loss_db(false), 10);
}

}  // namespace
}  // namespace stereodecorr::programs::desktop
