// When the canceller asks for decorrelation. tests/eval closes the loop, on real speech.

#include <algorithm>
#include <cmath>

#include "canceller/calls.h"

namespace stereodecorr::test {
namespace {

// A talker who is decorrelated at first, and then only delayed, as the canceller will ask.
class Wanted : public ::testing::Test {
 protected:
  static constexpr double kSeconds = 36;
  static constexpr double kPlainFrom = 26;

  static Planes plain() {
    const Signal talker = delayed(voice(kSeconds, 1), delay_frames(Method::kMirrored, kCallRate));
    return {talker, scaled(talker, 0.6F)};
  }
  static const Planes& played() {
    static const Planes planes = [] {
      const Planes full = far_end(kSeconds);
      return Planes{spliced(full[0], plain()[0], kPlainFrom),
                    spliced(full[1], plain()[1], kPlainFrom)};
    }();
    return planes;
  }

  // The most that is wanted between these times.
  static float most(Call& call, int from_seconds, int to_seconds) {
    float depth = 0;
    for (int tenth = 10 * from_seconds; tenth <= 10 * to_seconds; ++tenth) {
      depth = std::max(depth, call.run(tenth / 10.0).canceller.wanted_depth());
    }
    return depth;
  }
};

TEST_F(Wanted, IsNothingOnceBothPathsAreKnownWhoeverTalksAtTheNearEnd) {
  const Signal near = spliced(Signal(at(kSeconds)), scaled(voice(kSeconds, 2), 2), kPlainFrom);
  Call call(played(), {plus(with_noise(echo_of(played())), near)});
  EXPECT_EQ(call.run(8).canceller.wanted_depth(), 1);
  EXPECT_EQ(most(call, 25, 36), 0);
  call.canceller.reset();
  EXPECT_EQ(call.canceller.wanted_depth(), 1);
}

TEST_F(Wanted, IsFullForAsLongAsTheLoudspeakersPlayTheSame) {
  EXPECT_EQ(Call(plain(), {with_noise(echo_of(plain()))}).run().canceller.wanted_depth(), 1);
}

TEST_F(Wanted, ReturnsWhenTheRoomOfAnyMicrophoneChangesAtOnceOrSlowly) {
  const Signal before = echo_of(played());
  const Signal after = echo_of(played(), 2);
  for (const double seconds : {0.001, 10.0}) {
    Signal heard = before;
    for (std::size_t n = at(28); n < heard.size(); ++n) {
      const double share = static_cast<double>(n - at(28)) / static_cast<double>(at(seconds));
      heard[n] = std::lerp(before[n], after[n], static_cast<float>(std::min(1.0, share)));
    }
    Call call(played(), {with_noise(before), with_noise(heard)});
    EXPECT_EQ(most(call, 27, 28), 0);
    EXPECT_EQ(call.run(seconds < 1 ? 29.8 : 33).canceller.wanted_depth(), 1) << seconds;
  }
}

TEST_F(Wanted, StaysNothingThroughAStepInVolume) {
  const Signal heard = with_noise(echo_of(played()));
  Call call(played(), {spliced(heard, scaled(heard, 0.3F), 29)});
  EXPECT_EQ(most(call, 27, 36), 0);
}

TEST_F(Wanted, IsNothingWithAHeadsetUntilItIsUnplugged) {
  const Planes far = far_end(12);
  Call call(far, {with_noise(spliced(voice(12, 2), echo_of(far), 9))});
  EXPECT_EQ(most(call, 7, 9), 0);
  EXPECT_EQ(call.run(10.8).canceller.wanted_depth(), 1);
}

TEST_F(Wanted, IsNothingForOneLoudspeaker) {
  EXPECT_EQ(Canceller({.loudspeakers = 1}).wanted_depth(), 0);
}

}  // namespace
}  // namespace stereodecorr::test
