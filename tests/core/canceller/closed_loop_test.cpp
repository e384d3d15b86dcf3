// What the canceller asks for while a decorrelator answers. tests/eval has this on real speech.

#include <algorithm>
#include <array>

#include "canceller/calls.h"

namespace stereodecorr::test {
namespace {

constexpr std::size_t kStep = at(0.2);  // As long as the room.

// One talker, with a gain for each loudspeaker.
class Loop {
 public:
  explicit Loop(std::vector<float> talker_gains, std::uint64_t lfe = 0)
      : gains(std::move(talker_gains)),
        volumes(gains.size(), 1),
        decorrelator({kCallRate, static_cast<int>(gains.size()), lfe}),
        canceller({.rate_hz = kCallRate, .loudspeakers = static_cast<int>(gains.size())}),
        sounded_(gains.size(), Signal(2 * kStep)) {
    canceller.configure(kLinear);
    canceller.set_lfe_channels(lfe);
  }

  // Returns the echo removed in this much more time.
  double run(double seconds) {
    Signal heard;
    Signal left;
    for (const std::size_t end = position_ + at(seconds); position_ < end; position_ += kStep) {
      const Planes played = play_step();
      const Signal echo = echo_of(sounded_);
      Signal samples = plus({echo.begin() + kStep, echo.end()},
                            scaled(white_noise(kStep, position_), 10 * noise_rms));
      heard.insert(heard.end(), samples.begin(), samples.end());
      std::vector<const float*> planes;
      for (const Signal& plane : played) {
        planes.push_back(plane.data());
      }
      canceller.process(planes, std::array{samples.data()}, kStep);
      left.insert(left.end(), samples.begin(), samples.end());
      deepest = std::max(deepest, canceller.request().low_depth);
    }
    return level_db(heard) - level_db(left);
  }

  // Returns the seconds until it asks for nothing.
  double learn() {
    for (run(2); canceller.request().reason == Reason::kLearning && position_ < at(40);) {
      const float readiness = canceller.readiness();
      EXPECT_TRUE(readiness >= 0 && readiness < 1) << readiness;
      run(0.2);
    }
    EXPECT_EQ(canceller.request(), Request{.reason = Reason::kRoomKnown});
    EXPECT_EQ(canceller.readiness(), 1);
    EXPECT_EQ(canceller.wanted_depth(), 0);
    return static_cast<double>(position_) / kCallRate;
  }

  std::vector<float> gains;
  std::vector<float> volumes;  // Of the loudspeakers.
  float noise_rms = 1e-4F;
  float limit = 1e3F;
  float deepest = 0;
  Decorrelator decorrelator;
  Canceller canceller;

 private:
  Planes play_step() {
    static const Signal talker = voice(45, 1);
    Planes played;
    for (const float gain : gains) {
      played.push_back(scaled({&talker[position_], &talker[position_ + kStep]}, gain));
    }
    decorrelator.request(canceller.request());
    play(decorrelator, played, 0, kStep);
    for (std::size_t c = 0; c < played.size(); ++c) {
      std::shift_left(sounded_[c].begin(), sounded_[c].end(), kStep);
      std::ranges::transform(played[c], &sounded_[c][kStep], [&](float sample) {
        return volumes[c] * std::clamp(sample, -limit, limit);
      });
    }
    return played;
  }

  Planes sounded_;
  std::size_t position_ = 0;
};

TEST(ClosedLoop, NothingIsAskedForUntilEchoIsFound) {
  Loop headset({1, 1});
  headset.volumes = {0, 0};
  headset.run(3);
  EXPECT_EQ(headset.canceller.request(), Request{});
  EXPECT_EQ(headset.canceller.readiness(), 0);
  headset.run(5);
  EXPECT_EQ(headset.canceller.request(), Request{.reason = Reason::kNoEcho});
  EXPECT_EQ(headset.canceller.readiness(), 1);
  EXPECT_EQ(headset.deepest, 0);
}

TEST(ClosedLoop, ALoudspeakerThatNeverPlayedIsKnownWhenTheTalkerMovesThere) {
  Loop taught({1, 0});
  Loop untaught({1, 0});
  untaught.decorrelator.set_adaptive(false);
  const double seconds = taught.learn();
  EXPECT_LT(seconds, 30);
  untaught.run(seconds);
  EXPECT_EQ(untaught.canceller.request().unknown_channels, 0b10U);
  EXPECT_LT(untaught.canceller.readiness(), 0.2);
  taught.gains = untaught.gains = {0, 1};
  EXPECT_GT(taught.run(0.6), untaught.run(0.6) + 12);
}

TEST(ClosedLoop, ADeadLoudspeakerAndLfeDoNotKeepItAsking) {
  Loop loop({1, 0, 0}, 0b100);
  loop.volumes[1] = 0;
  loop.run(2);
  EXPECT_EQ(loop.canceller.request().unknown_channels, 0b011U);
  EXPECT_LT(loop.learn(), 30);
}

TEST(ClosedLoop, AMutedMicrophoneOrAHeadsetThatIsPluggedInAsksForNothing) {
  for (const float noise_rms : {0.0F, 1e-4F}) {
    Loop loop({1, 1});
    loop.run(5);
    ASSERT_GT(loop.canceller.request().low_depth, 0);
    loop.volumes = {0, 0};
    loop.noise_rms = noise_rms;
    loop.run(2);
    EXPECT_EQ(loop.canceller.request(), Request{.reason = Reason::kLearning}) << noise_rms;
  }
}

TEST(ClosedLoop, OnlyNoiseOrDistortionRaisesTheDepth) {
  Loop quiet({1, 1});
  Loop noisy({1, 1});
  Loop distorting({1, 1});
  noisy.noise_rms = 3e-3F;
  distorting.limit = 0.08F;
  for (Loop* loop : {&quiet, &noisy, &distorting}) {
    loop->run(12);
  }
  EXPECT_LT(quiet.deepest, 0.6);
  EXPECT_GT(noisy.deepest, 0.9);
  EXPECT_GT(distorting.deepest, 0.9);
}

TEST(ClosedLoop, ABandThatIsKnownGetsNoDepth) {
  Loop loop({1, 1});
  bool one_band = false;
  for (int step = 0; step < 150 && loop.canceller.readiness() < 1; ++step) {
    loop.run(0.2);
    const Request request = loop.canceller.request();
    one_band = one_band || (request.low_depth > 0) != (request.high_depth > 0);
  }
  EXPECT_TRUE(one_band);
}

}  // namespace
}  // namespace stereodecorr::test
