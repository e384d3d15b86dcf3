// The desktop program's sound with no server. tests/core has the core's Call.

#include "call.h"

#include <gtest/gtest.h>

#include <array>

#include "../core/signals.h"

namespace stereodecorr::desktop {
namespace {

using test::Planes;
using test::Signal;

TEST(DesktopCall, UnlessSomeoneListensTheSourceIsSilentAndThePlaybackOnlyDelayed) {
  Call call({});
  const Signal sound = test::white_noise(4800);
  Planes planes = {sound, sound};
  Signal heard = sound;
  call.record(std::array{heard.data()}, 4800, 1'000'000'000);
  call.play(std::array{planes[0].data(), planes[1].data()}, 4800, 1'000'000'000);
  EXPECT_EQ(test::peak(heard), 0);
  EXPECT_EQ(planes, Planes(2, test::delayed(sound, call.playback_delay_frames())));
}

}  // namespace
}  // namespace stereodecorr::desktop
