// The class for a whole call: two simulated drivers, and a room between them.

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <numeric>
#include <thread>

#include "dsp/random.h"
#include "scoped_thread.h"
#include "signals.h"
#include "stereodecorr_call.h"

namespace stereodecorr {
namespace {

using test::kRate;
using test::Planes;
using test::Signal;

constexpr double kRemovedDb = 25;

// Time is counted in the microphone's frames. The canceller is its linear filter alone, which shows
// any misalignment.
class Desk {
 public:
  explicit Desk(double ppm = 0) : speed_(1 + ppm * 1e-6) {
    call_.configure_canceller({.suppression = 0});
  }

  // Returns the echo removed, in decibels.
  double run(double seconds) {
    double heard = 0;
    double left = 0;
    for (const auto end = recorded_ + std::llround(seconds * kRate); recorded_ < end;) {
      while (static_cast<double>(played_) / speed_ <
             static_cast<double>(recorded_ + capture_quantum)) {
        play();
      }
      Signal samples(capturing ? capture_quantum : 0);
      std::ranges::generate(samples, [&, frame = recorded_]() mutable { return hear(frame++); });
      heard += energy(samples);
      if (capturing) {
        call_.record(std::array{samples.data()}, capture_quantum,
                     time_of(static_cast<double>(recorded_)));
      }
      left += energy(samples);
      recorded_ += capture_quantum;
    }
    return 10 * std::log10(heard / left);
  }

  // Neither side runs.
  void sleep(double seconds) { asleep_ns_ += std::llround(seconds * 1e9); }

  // Sooner than the room could be learned again.
  void expect_cancelling_at_once() {
    run(0.15);
    EXPECT_GT(run(0.3), kRemovedDb);
  }

  Call& call() { return call_; }

  bool stamped = true;
  float jitter_ns = 0;
  bool playing = true;
  bool capturing = true;
  int playback_quantum = 1024;
  int capture_quantum = 1024;
  float volume_before = 1;
  float volume_behind = 1;

 private:
  static constexpr std::int64_t kAirFrames = 1 << 16;

  static double energy(const Signal& samples) {
    return std::inner_product(samples.begin(), samples.end(), samples.begin(), 1e-9);
  }

  std::optional<std::int64_t> time_of(double frame) {
    return stamped ? std::optional(asleep_ns_ + std::llround(frame * 1e9 / kRate +
                                                             jitter_ns * random_.symmetric()))
                   : std::nullopt;
  }

  void play() {
    Planes planes(2, Signal(playback_quantum));
    for (int n = 0; playing && n < playback_quantum; ++n) {
      planes[0][n] = planes[1][n] = volume_before * talker_[(played_ + n) % talker_.size()];
    }
    if (playing) {
      call_.play(std::array{planes[0].data(), planes[1].data()}, playback_quantum,
                 time_of(static_cast<double>(played_) / speed_));
    }
    for (int n = 0; n < playback_quantum; ++n, ++played_) {
      air_[played_ % kAirFrames] = volume_behind * (0.6F * planes[0][n] + 0.3F * planes[1][n]);
    }
  }

  // After 30 ms, and once more after 37.
  float hear(std::int64_t frame) const {
    const auto air_at = [&](double lag) {
      const double place = static_cast<double>(frame) * speed_ - lag + kAirFrames;
      const auto whole = static_cast<std::int64_t>(place);
      return std::lerp(air_[whole % kAirFrames], air_[(whole + 1) % kAirFrames],
                       static_cast<float>(place - static_cast<double>(whole)));
    };
    return air_at(1440) - 0.3F * air_at(1776) + 1e-4F * talker_[(frame * 7919) % talker_.size()];
  }

  // Noise with little treble, so that a straight line between two samples is near enough.
  static Signal talker() {
    Signal sound = test::white_noise(std::size_t{5} * kRate);
    for (int pass = 0; pass < 2; ++pass) {
      std::ranges::transform(sound, sound.begin(),
                             [last = 0.0F](float x) mutable { return last += 0.25F * (x - last); });
    }
    return sound;
  }

  double speed_;
  Call call_{{.tail_ms = 40}};
  Random random_;
  Signal talker_ = talker();
  Signal air_ = Signal(kAirFrames);
  std::int64_t asleep_ns_ = 12'345'000'000'000;
  std::int64_t played_ = 0;
  std::int64_t recorded_ = 0;
};

TEST(WholeCall, AnyQuantumWorksAndMayChange) {
  Desk desk;
  desk.run(4);
  for (const auto& [playback, capture] :
       {std::pair{1024, 1024}, {32, 32}, {441, 2048}, {8192, 128}}) {
    desk.playback_quantum = playback;
    desk.capture_quantum = capture;
    EXPECT_GT(desk.run(0.5), kRemovedDb) << playback;
  }
}

TEST(WholeCall, TheRoomOutlastsLostCyclesAndPausesOfEitherSide) {
  Desk desk;
  desk.run(4);
  for (const double seconds : {0.02, 0.15, 4.0}) {
    for (const auto& [playing, capturing] :
         {std::pair{false, true}, {true, false}, {false, false}}) {
      SCOPED_TRACE(testing::Message() << seconds << " s, " << playing << capturing);
      desk.playing = playing;
      desk.capturing = capturing;
      desk.run(seconds);
      desk.playing = desk.capturing = true;
      desk.expect_cancelling_at_once();
    }
  }
}

TEST(WholeCall, TheRoomOutlastsAnHourWhicheverSideResumesFirst) {
  Desk desk;
  desk.run(4);
  for (const bool playback_first : {false, true}) {
    desk.playing = desk.capturing = false;
    desk.run(0.2);
    desk.sleep(3600.0007);
    (playback_first ? desk.playing : desk.capturing) = true;
    desk.run(1);
    desk.playing = desk.capturing = true;
    desk.expect_cancelling_at_once();
  }
}

TEST(WholeCall, TwoClocksMayDriftAlsoThroughPauses) {
  for (const double ppm : {-200.0, 200.0}) {
    SCOPED_TRACE(ppm);
    Desk desk(ppm);
    desk.capture_quantum = 480;
    desk.run(10);
    EXPECT_GT(desk.run(1), kRemovedDb);
    for (bool* side : {&desk.playing, &desk.capturing}) {
      *side = false;
      desk.run(10);
      *side = true;
      desk.run(1.5);
      EXPECT_GT(desk.run(0.5), kRemovedDb);
    }
  }
}

// Far more drift than any clock has, so that seconds do what hours would.
TEST(WholeCall, DriftWithoutEchoDoesNotPileUp) {
  for (const double ppm : {-1e4, 1e4}) {
    Call call({});
    const Signal noise = test::white_noise(std::size_t{34} * kRate);
    double playback_ns = 0;
    for (std::size_t from = 4800; from < noise.size() - 480; from += 480) {
      const bool drifting = from < std::size_t{30} * kRate;
      const auto now_ns = static_cast<double>(from) * 1e9 / kRate;
      playback_ns = std::max(playback_ns, now_ns - 1e7);
      while (playback_ns <= now_ns) {
        Planes planes(2, Signal(&noise[from], &noise[from + 480]));
        call.play(std::array{planes[0].data(), planes[1].data()}, 480, std::llround(playback_ns));
        playback_ns += drifting ? 1e7 - 10 * ppm : 1e7;
      }
      Signal heard =
          drifting ? Signal(480, 1e-4F) : Signal(&noise[from - 1440], &noise[from - 960]);
      call.record(std::array{heard.data()}, 480, std::llround(now_ns));
    }
    EXPECT_TRUE(call.stats().echo_found) << ppm;
  }
}

TEST(WholeCall, TheVolumeMayStepBeforeItOrBehindIt) {
  Desk desk;
  desk.run(4);
  desk.volume_before = 3;
  desk.expect_cancelling_at_once();
  desk.volume_behind = 0.25F;
  desk.run(0.5);
  desk.expect_cancelling_at_once();
}

TEST(WholeCall, JitteryTimestampsMoveNothing) {
  Desk desk;
  desk.jitter_ns = 3'000'000;
  desk.run(4);
  for (int part = 0; part < 8; ++part) {
    EXPECT_GT(desk.run(0.5), kRemovedDb) << part;
  }
}

TEST(WholeCall, WithoutTimestampsAnyPeriodsAndDriftAreFollowed) {
  for (const auto& [playback, capture] : {std::pair{960, 960}, {441, 2048}, {4096, 128}}) {
    Desk desk(150);
    desk.stamped = false;
    desk.playback_quantum = playback;
    desk.capture_quantum = capture;
    desk.run(8);
    EXPECT_GT(desk.run(2), kRemovedDb) << playback;
  }
}

TEST(WholeCall, WithoutTimestampsALongGapCostsNothingAndAShortOneLittle) {
  Desk desk;
  desk.stamped = false;
  desk.run(4);
  for (const double seconds : {0.5, 15.0, 0.02, 0.06}) {
    for (bool* side : {&desk.playing, &desk.capturing}) {
      SCOPED_TRACE(testing::Message() << seconds << " s, " << (side == &desk.playing));
      *side = false;
      desk.run(seconds);
      *side = true;
      desk.run(seconds < 0.1 ? 3 : 0);
      desk.expect_cancelling_at_once();
    }
  }
}

TEST(WholeCall, SecondsMayBePlayedAndRecordedAtOnce) {
  for (const bool stamped : {false, true}) {
    Call call({.rate_hz = 8000, .loudspeakers = 1});
    const std::optional<std::int64_t> time_ns =
        stamped ? std::optional(std::int64_t{-5}) : std::nullopt;
    Signal played = test::white_noise(std::size_t{8000} * Call::kMaxAheadSeconds);
    ASSERT_TRUE(call.play(std::array{played.data()}, played.size(), time_ns));
    Signal heard = test::delayed(played, 800);
    ASSERT_TRUE(call.record(std::array{heard.data()}, heard.size(), time_ns));
    EXPECT_LT(test::level_db(test::part(heard, 16000, heard.size())), test::level_db(played) - 30);
    EXPECT_NEAR(call.stats().delay_ms, 100, 1);
  }
}

// For how many seconds of 2 s, handed over at once, the two channels differ.
double decorrelated_seconds(Call& call, std::size_t piece, std::optional<std::int64_t> time_ns) {
  constexpr std::size_t kFrames = 16000;
  Planes planes(2, test::white_noise(kFrames));
  for (std::size_t at = 0; at < kFrames; at += piece) {
    call.play(std::array{&planes[0][at], &planes[1][at]}, piece,
              time_ns > 0
                  ? std::optional(time_ns.value_or(0) + static_cast<std::int64_t>(at) * 125'000)
                  : time_ns);
  }
  return std::inner_product(planes[0].begin(), planes[0].end(), planes[1].begin(), 0, std::plus(),
                            std::not_equal_to()) /
         8000.0;
}

TEST(WholeCall, ABurstIsDecorrelatedBeforeItsEchoCanBeFound) {
  for (const auto time_ns : {std::optional<std::int64_t>(100'000'000), {Call::kQueued}, {}}) {
    for (const std::size_t piece : {16000, 160}) {
      Call call({.rate_hz = 8000});
      Signal quiet(160);
      call.record(std::array{quiet.data()}, quiet.size(), 80'000'000);
      // Its first 0.3 s may be a device's buffer.
      EXPECT_GT(decorrelated_seconds(call, piece, time_ns), piece == 160 ? 1.6 : 1.95) << piece;
    }
  }
}

TEST(WholeCall, WhatNobodyRecordsIsOnlyDelayed) {
  Call call({.rate_hz = 8000});
  EXPECT_EQ(decorrelated_seconds(call, 160, {}), 0);
  Signal quiet(160);
  call.record(std::array{quiet.data()}, quiet.size());
  for (int seconds = 0; seconds < Call::kMaxAheadSeconds; seconds += 2) {
    decorrelated_seconds(call, 160, {});
  }
  EXPECT_EQ(decorrelated_seconds(call, 160, {}), 0);
}

TEST(WholeCall, BadArgumentsAreRefusedAndWildTimesHarmNothing) {
  EXPECT_THROW(Call({.microphones = 9}), std::invalid_argument);
  Desk desk;
  float sample = 0;
  float other = 0;
  EXPECT_FALSE(desk.call().play(std::array{&sample}, 1));
  EXPECT_FALSE(desk.call().record(std::array<float*, 1>{}, 1));
  for (const std::int64_t time_ns : {INT64_MAX, INT64_MIN, INT64_MAX, std::int64_t{0}}) {
    EXPECT_TRUE(desk.call().play(std::array{&sample, &other}, 1, time_ns));
    EXPECT_TRUE(desk.call().record(std::array{&sample}, 1, -1 - time_ns));
  }
  desk.run(4);
  EXPECT_GT(desk.run(1), kRemovedDb);
  const Call moved = std::move(desk.call());
  EXPECT_FALSE(desk.call().record(std::array{&sample}, 1));
  EXPECT_TRUE(moved.stats().echo_found);
}

TEST(WholeCall, ASilentLoudspeakerGetsACopyAndLfeNeitherGetsNorGivesOne) {
  constexpr std::size_t kStep = 320;
  Call call({.rate_hz = 16000, .loudspeakers = 4}, 0, 0b1100);
  const Signal talker = test::scaled(test::white_noise(32000), 0.1F);
  const Planes input = {talker, Signal(32000), Signal(32000), test::sine(60, 32000, 16000)};
  Planes played = input;
  Signal heard = test::delayed(talker, kStep + 16);
  for (std::size_t n = 0; n < talker.size(); n += kStep) {
    call.play(std::array{&played[0][n], &played[1][n], &played[2][n], &played[3][n]}, kStep);
    call.record(std::array{&heard[n]}, kStep);
  }
  EXPECT_NEAR(test::level_db(test::part(played[1], 24000, 32000)), test::level_db(talker) - 23, 3);
  EXPECT_EQ(test::peak(played[2]), 0);
  EXPECT_EQ(played[3], test::delayed(input[3], 16));
}

TEST(WholeCall, EachSwitchReachesTheCanceller) {
  const Signal sound = test::white_noise(16000);
  Call call({.rate_hz = 8000});
  Canceller canceller({.rate_hz = 8000});
  const auto switch_on = [](auto& each) {
    each.set_noise_suppression(true);
    each.set_high_pass_filter(true);
    each.set_gain_control(true, -30);
  };
  switch_on(call);
  switch_on(canceller);
  Signal ours = sound;
  Signal theirs = sound;
  call.record(std::array{ours.data()}, ours.size());
  canceller.process(std::array{theirs.data()}, theirs.size());
  EXPECT_EQ(ours, theirs);
  EXPECT_EQ(call.voice_probability(), canceller.voice_probability());
  EXPECT_EQ(call.microphone_delay_frames(), canceller.delay_frames());
}

// The threads keep within 0.1 s of each other, as two devices would, but share nothing else.
TEST(WholeCallThreads, PlayRecordAndSetAtOnce) {
  constexpr int kPeriod = 80;
  constexpr int kPeriods = 500;
  Call call({.rate_hz = 8000, .loudspeakers = 1, .tail_ms = 40});
  Signal played = test::white_noise(std::size_t{kPeriod} * kPeriods);
  Signal heard = test::delayed(played, 400);
  std::array<std::atomic<int>, 2> done{};
  const auto run = [&](int side, int lead, Signal& sound, auto member) {
    for (std::int64_t period = 0; period < kPeriods; ++period) {
      while (std::min<std::int64_t>(period - lead, kPeriods) >
             done[1 - side].load(std::memory_order_relaxed)) {
        std::this_thread::yield();
      }
      (call.*member)(std::array{&sound[period * kPeriod]}, kPeriod, period * 10'000'000);
      done[side].fetch_add(1, std::memory_order_relaxed);
    }
  };
  {
    const test::ScopedThread playback([&] { run(0, 10, played, &Call::play); });
    const test::ScopedThread capture([&] { run(1, -1, heard, &Call::record); });
    while (done[1] < kPeriods) {
      call.set_expect_echo(call.stats().echo_found);
      std::this_thread::yield();
    }
  }
  EXPECT_LT(test::level_db(test::part(heard, heard.size() / 2, heard.size())),
            test::level_db(played) - 30);
}

// Whichever call the discards fall between, they leave the queue in order.
TEST(WholeCallThreads, AnyThreadMayDiscard) {
  Call call({.rate_hz = 8000, .loudspeakers = 1, .tail_ms = 40});
  const auto repeat = [](const auto& act) {
    return test::ScopedThread([act] {
      for (int turn = 0; turn < 300; ++turn) {
        Signal sound = test::white_noise(80);
        act(std::array{sound.data()});
        std::this_thread::yield();
      }
    });
  };
  {
    const auto playback = repeat([&](auto planes) { call.play(planes, 80, Call::kQueued); });
    const auto capture = repeat([&](auto planes) { call.record(planes, 80); });
    const auto control = repeat([&](auto) { call.discard_playback(); });
  }
  call.discard_playback();
  Signal answer = test::white_noise(32000);
  ASSERT_TRUE(call.play(std::array{answer.data()}, answer.size(), Call::kQueued));
  Signal heard = test::delayed(answer, 400);
  call.record(std::array{heard.data()}, heard.size());
  EXPECT_LT(test::level_db(test::part(heard, 24000, 32000)), test::level_db(answer) - 30);
}

}  // namespace
}  // namespace stereodecorr
