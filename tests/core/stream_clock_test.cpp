// Gaps against jitter, in timestamps alone.

#include "call/timeline/stream_clock.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "call/playback_queue.h"

namespace stereodecorr::call {
namespace {

constexpr int kRateHz = 16000;
constexpr std::int64_t kBuffer = 320;

// A source of buffers, whose clock is read in a thread that may be late, but never goes back.
struct Source {
  explicit Source(const StreamClock::Habits& habits) : clock(kRateHz, habits) {}

  StreamClock::Step next(double late_seconds = 0) {
    read_at = std::max(read_at, 1e6 + static_cast<double>(frame) / kRateHz + late_seconds);
    frame += kBuffer;
    const StreamClock::Step step = clock.advance({read_at}, kBuffer);
    steps += step.frames;
    return step;
  }

  // Returns for how many of the buffers the steps were not `right_steps`.
  int run(int buffers, double mean_late_seconds, std::int64_t right_steps = 0) {
    int wrong = 0;
    for (int buffer = 0; buffer < buffers; ++buffer) {
      next(-mean_late_seconds * std::log((static_cast<double>(random()) + 0.5) / 0x1p32));
      wrong += steps == right_steps ? 0 : 1;
    }
    return wrong;
  }

  StreamClock clock;
  std::mt19937 random{1};
  std::int64_t frame = 0;
  std::int64_t steps = 0;
  double read_at = 0;
};

TEST(StreamClock, ExactTimestampsShowEveryGapAtOnceAndToTheFrame) {
  for (const auto& habits : {kPlayHabits, kRecordHabits}) {
    Source source(habits);
    source.run(50, 0);
    for (int round = 0; round < 20; ++round) {
      for (const std::int64_t gap : {17, 320, 32001, 4000, 57'600'000}) {
        source.frame += gap;
        EXPECT_EQ(source.next().frames, gap);
        source.run(5, 0);
      }
    }
  }
}

TEST(StreamClock, AnHourOfLateTimestampsMovesNothingForLong) {
  for (const auto& habits : {kPlayHabits, kRecordHabits}) {
    for (const double mean_seconds : {0.0003, 0.005, 0.02}) {
      Source source(habits);
      source.run(50, mean_seconds);
      EXPECT_LT(source.run(180'000, mean_seconds, source.steps), 10) << mean_seconds;
    }
  }
}

TEST(StreamClock, AStallAfterExactTimestampsIsTakenBackAndTheNextMovesNothing) {
  Source source(kRecordHabits);
  source.run(100, 0);
  EXPECT_EQ(source.next(0.5).frames, 8000);
  EXPECT_EQ(source.next().frames, -8000);
  EXPECT_EQ(source.run(100, 0), 0);
  EXPECT_EQ(source.next(1).frames, 0);
  EXPECT_EQ(source.run(100, 0), 0);
}

TEST(StreamClock, BuffersThatAreLostAmongLateTimestampsAreCountedWithinAFew) {
  for (const auto& habits : {kPlayHabits, kRecordHabits}) {
    Source source(habits);
    source.run(500, 0.002);
    for (const std::int64_t lost : {1, 2, 10, 1, 300, 3}) {
      const std::int64_t right = source.steps + lost * kBuffer;
      source.next(0.015);  // An outlier just before it must not hide it.
      source.frame += lost * kBuffer;
      EXPECT_LT(source.run(300, 0.002, right), 10) << lost;
    }
  }
}

}  // namespace
}  // namespace stereodecorr::call
