// Playback that is placed, steps of the microphone, and a drain.

#include <array>

#include "canceller/calls.h"

namespace stereodecorr::test {
namespace {

// The room is learned in the first 4 s.
class Timeline : public ::testing::Test {
 protected:
  Timeline() {
    canceller.configure(kLinear);
    run(0, at(4));
  }

  // Hears these frames, after playing from a little before them on. `shift` is their position.
  Signal run(std::size_t first, std::size_t frames, std::int64_t shift = 0) {
    Signal output(&heard[first], &heard[first + frames]);
    for (std::size_t done = 0; done < frames; done += 100) {
      const std::size_t from = first + done - std::min(first + done, done == 0 ? at(0.3) : 0);
      canceller.play_at(static_cast<std::int64_t>(from) + shift, std::array{&played[from]},
                        first + done + at(0.15) - from);
      canceller.process(std::array{&output[done]}, std::min<std::size_t>(100, frames - done));
    }
    return output;
  }

  const Signal played = white_noise(at(9));
  const Signal heard = with_noise(echo_of({played}));
  Canceller canceller{{.rate_hz = kCallRate, .loudspeakers = 1}};
};

TEST_F(Timeline, AfterAnyStepTheEchoIsCancelledAtOnce) {
  std::size_t next = at(4);
  for (const std::int64_t step : {1, 160, -37, 4000, 40001, -70000}) {
    canceller.skip(step);
    next += step;
    EXPECT_EQ(canceller.playback_position(), next);
    EXPECT_LT(level_db(run(next, 1601)), level_db(heard) - 25) << step;
    next += 1601;
  }
}

TEST_F(Timeline, AStepMayBeOfAnyLength) {
  std::int64_t shift = 0;
  for (const std::int64_t step : {std::int64_t{1} << 50U, -(std::int64_t{1} << 55U)}) {
    canceller.skip(step - (shift != 0 ? 1600 : 0));
    shift += step;
    EXPECT_LT(level_db(run(at(4), 1600, shift)), level_db(heard) - 25);
  }
  for (const std::int64_t wild : {INT64_MAX, INT64_MAX, INT64_MIN, INT64_MIN, INT64_MIN}) {
    canceller.skip(wild);
    EXPECT_TRUE(canceller.play_at(wild, std::array{played.data()}, 10));
    EXPECT_LT(peak(run(0, 300)), 1);
  }
}

TEST(Steps, LoseNoFrameAndADrainGivesThoseThatAreHeld) {
  const Signal sound = white_noise(1000);
  Canceller canceller({.rate_hz = kCallRate});
  const std::size_t delay = canceller.delay_frames();
  Signal output = sound;
  output.resize(sound.size() + delay);
  for (std::size_t done = 0; done < sound.size(); done += 50) {
    canceller.skip(done % 150 == 0 ? 0 : 77);
    canceller.process(std::array{&output[done]}, 50);
  }
  const std::int64_t position = canceller.playback_position();
  EXPECT_FALSE(canceller.drain(std::array<float*, 1>{}));
  EXPECT_TRUE(canceller.drain(std::array{&output[sound.size()]}));
  EXPECT_EQ(Signal(output.begin() + canceller.delay_frames(), output.end()), sound);
  EXPECT_EQ(canceller.playback_position(), position);
}

}  // namespace
}  // namespace stereodecorr::test
