// However a program hands its sound over, a call removes what it does with even steps.

#include "schedules.h"

#include <gtest/gtest.h>

#include <cstdlib>
#include <string>

#include "stereodecorr_call.h"

namespace stereodecorr::test {
namespace {

constexpr std::int64_t kStep = frames_in(0.02);
// The even schedule removes about 40 dB, down to the microphone's noise.
constexpr double kRemovedDb = 35;

constexpr Span seconds(double first, double end) { return {frames_in(first), frames_in(end)}; }

void expect_as_good_as_even(Timing timing) {
  const char* const asked = std::getenv("STEREODECORR_SCHEDULES");
  const unsigned count = asked != nullptr ? std::stoul(asked) : 8;
  for (unsigned seed = 1; seed <= count; ++seed) {
    const Schedule schedule = draw_schedule(timing, seed);
    SCOPED_TRACE("seed " + std::to_string(seed) + ": " + schedule.description);
    const Outcome outcome = run(schedule);
    const double even_db =
        run(even_schedule(schedule)).removed_db(seconds(4, 60), schedule.excused);
    EXPECT_GT(even_db, kRemovedDb);
    EXPECT_GT(outcome.removed_db(seconds(4, 60), schedule.excused), even_db - 3);
    EXPECT_EQ(outcome.refused, 0);
    EXPECT_EQ(outcome.lost_playback_ms, 0);
  }
}

TEST(Schedules, AnyWithExactTimestampsIsAsGoodAsTheEvenOne) {
  expect_as_good_as_even(Timing::kExact);
}
TEST(Schedules, SoIsAnyWithLateTimestamps) { expect_as_good_as_even(Timing::kLate); }
TEST(Schedules, SoIsAnyThatIsQueued) { expect_as_good_as_even(Timing::kQueued); }
TEST(Schedules, SoIsAnyWithoutTimestamps) { expect_as_good_as_even(Timing::kNone); }

TEST(Schedules, QueuedSoundIsFoundAgainAfterTheMicrophonesLoseFramesUnseen) {
  for (const double lost : {0.3, 1.3}) {
    Schedule schedule;
    schedule.hand_over(seconds(0.1, 4), kStep, frames_in(0.1), Timing::kQueued);
    schedule.hand_over(seconds(5, 15), kStep, frames_in(5), Timing::kQueued);
    schedule.hand_over(seconds(17, 19), kStep, frames_in(17), Timing::kQueued);
    schedule.record(seconds(0, 6), kStep, Timing::kNone);
    schedule.record(seconds(6 + lost, 19), kStep, Timing::kNone);
    const Outcome outcome = run(schedule);
    EXPECT_GT(outcome.removed_db(seconds(13.5, 15)), 20) << lost;
    EXPECT_GT(outcome.removed_db(seconds(18, 18.9)), 20) << lost;
  }
}

TEST(Schedules, AnAgentDoesNotHearAnAnswerThatStartsBetweenTwoRecordings) {
  Schedule schedule;
  std::vector<Span> answers;
  for (const double start : {0.1, 4.0187, 7.0021, 10.0133, 13.0005}) {
    answers.push_back(seconds(start, start + (answers.empty() ? 3 : 2)));
    schedule.hand_over(answers.back(), kStep, answers.back().first, Timing::kQueued);
  }
  schedule.record(seconds(0, 16), kStep, Timing::kNone);
  const Outcome outcome = run(schedule, true);
  for (const Span& answer : answers) {
    EXPECT_GT(outcome.removed_db(answer), 25) << answer.first;
  }
}

TEST(Schedules, AGreetingMayBeQueuedBeforeTheMicrophonesOpen) {
  Schedule schedule;
  schedule.hand_over(seconds(0.1, 9), kStep, frames_in(0.1), Timing::kQueued);
  schedule.record(seconds(0.5, 9), kStep, Timing::kExact);
  EXPECT_GT(run(schedule).removed_db(seconds(6, 8.9)), 20);
}

TEST(Schedules, AGapThatWasTooShortToSeeDoesNotCostTheNextSentence) {
  Schedule schedule;
  schedule.stream(seconds(0.1, 10), kStep, 0, Timing::kNone);
  schedule.stream(seconds(12, 14), kStep, 0, Timing::kNone);
  schedule.record(seconds(0, 5), kStep, Timing::kNone);
  schedule.record(seconds(5.02, 14), kStep, Timing::kNone);
  EXPECT_GT(run(schedule).removed_db(seconds(12, 13)), 25);
}

// Together the two are longer than the queue.
TEST(Schedules, LaterSoundReplacesWhatWasQueuedForItsTimeAndAfter) {
  Schedule schedule;
  schedule.hand_over(seconds(0.1, 4), kStep, 0, Timing::kExact);
  schedule.hand_over(seconds(5, 14), kStep, frames_in(4.9), Timing::kExact);
  schedule.hand_over(seconds(6.0123, 13), kStep, frames_in(5.2), Timing::kExact);
  schedule.sounded[1].end = schedule.sounded[2].first;
  schedule.hand_over(seconds(14.2, 15), kStep, frames_in(14), Timing::kExact);
  schedule.record(seconds(0, 15), kStep, Timing::kExact);
  const Outcome outcome = run(schedule);
  EXPECT_GT(outcome.removed_db(seconds(5, 15)), kRemovedDb);
  EXPECT_EQ(outcome.lost_playback_ms, 0);
}

TEST(Schedules, SentencesMayBeAnyTimeApartAndQueuedOnesFollow) {
  Schedule schedule;
  double start = 0.1;
  for (const double pause : {0.02, 2.0, 0.005, 2.0, 2.0, 2.0, 0.3, 2.0, 2.0, 2.0, 0.0}) {
    const Span sentence = seconds(start, start + 1.5);
    schedule.hand_over(sentence, sentence.end, sentence.first - kStep, Timing::kExact);
    start += 1.5 + pause;
  }
  schedule.hand_over(seconds(start, start + 1), kStep, frames_in(start - 1), Timing::kQueued);
  schedule.record(seconds(0, start + 1), kStep, Timing::kExact);
  EXPECT_GT(run(schedule).removed_db(seconds(2, 60)), kRemovedDb);
}

TEST(Schedules, PlaybackThatIsTooFarAheadIsCountedAsLostAndTheRestIsCancelled) {
  Schedule schedule;
  schedule.hand_over(seconds(0.5, 15.5), kStep, frames_in(0.48), Timing::kExact);
  schedule.record(seconds(0, 15.5), kStep, Timing::kExact);
  const Outcome outcome = run(schedule);
  EXPECT_EQ(outcome.refused, 0);
  EXPECT_GT(outcome.lost_playback_ms, 0);
  EXPECT_LE(outcome.lost_playback_ms, 1e3 * (15 - Call::kMaxAheadSeconds));
  EXPECT_GT(outcome.removed_db(seconds(2.5 + outcome.lost_playback_ms / 1e3, 15.5)), kRemovedDb);
}

TEST(Schedules, ARecordingThatPausesLosesNoPlayback) {
  Schedule schedule;
  schedule.stream(seconds(0, 26), kStep, kStep, Timing::kExact);
  schedule.record(seconds(0, 4), kStep, Timing::kExact);
  schedule.record(seconds(24, 26), kStep, Timing::kExact);
  const Outcome outcome = run(schedule);
  EXPECT_EQ(outcome.lost_playback_ms, 0);
  EXPECT_GT(outcome.removed_db(seconds(24, 26)), kRemovedDb);
}

// For the calls of one kind, from this time on.
void step_timestamps(Schedule& schedule, Schedule::Event::Kind kind, double from, double by) {
  for (Schedule::Event& event : schedule.events) {
    if (event.kind == kind && event.span.first >= frames_in(from)) {
      event.time_ns = event.time_ns.value_or(0) + static_cast<std::int64_t>(by * 1e9);
    }
  }
}

TEST(Schedules, AStepOfOneSidesTimestampsAloneIsOvercome) {
  for (const auto kind : {Schedule::Event::kPlay, Schedule::Event::kRecord}) {
    for (const double step : {0.5, -0.5, 0.15, -2.0, 3600.0, -3600.0}) {
      SCOPED_TRACE(testing::Message() << kind << ", " << step << " s");
      Schedule schedule;
      schedule.stream(seconds(0, 12), kStep, kStep, Timing::kExact);
      schedule.record(seconds(0, 12), kStep, Timing::kExact);
      step_timestamps(schedule, kind, 4, step);
      step_timestamps(schedule, kind, 10, -step);
      const Outcome outcome = run(schedule);
      EXPECT_GT(outcome.removed_db(seconds(7.5, 9.9)), kRemovedDb - 5);
      EXPECT_GT(outcome.removed_db(seconds(11, 12)), kRemovedDb - 5);
    }
  }
}

TEST(Schedules, SoIsOneThatAPauseBetweenSentencesHides) {
  for (const auto kind : {Schedule::Event::kPlay, Schedule::Event::kRecord}) {
    for (const double step : {0.5, -0.5}) {
      SCOPED_TRACE(testing::Message() << kind << ", " << step << " s");
      Schedule schedule;
      for (const int start : {1, 6, 11, 16}) {
        schedule.hand_over(seconds(start, start + 4), frames_in(4), frames_in(start) - kStep,
                           Timing::kExact);
      }
      schedule.record(seconds(0, 20), kStep, Timing::kExact);
      step_timestamps(schedule, kind, 5.5, step);
      EXPECT_GT(run(schedule).removed_db(seconds(11, 20)), kRemovedDb - 5);
    }
  }
}

// The lead changes just as it would with a false step.
TEST(Schedules, ARealGapIsKeptThoughTheCallsGoOnThroughIt) {
  Schedule schedule;
  schedule.stream(seconds(0, 4), kStep, kStep, Timing::kExact);
  schedule.stream(seconds(4.5, 12), kStep, kStep + frames_in(0.5), Timing::kExact);
  schedule.record(seconds(0, 12), kStep, Timing::kExact);
  EXPECT_GT(run(schedule).removed_db(seconds(3, 12)), kRemovedDb);
}

}  // namespace
}  // namespace stereodecorr::test
