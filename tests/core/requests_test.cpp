// What the decorrelator makes of a canceller's request: depths, copies and reasons.

#include <cmath>

#include "canceller/calls.h"
#include "decorrelator/kernels/copy.h"
#include "targets.h"

namespace stereodecorr::test {
namespace {

constexpr std::size_t kSecond = kRate;
constexpr std::size_t kDelay = 48;

Request lacking(std::uint64_t channels, float low = 0.5F, float high = 0.2F) {
  return {Reason::kLearning, low, high, channels};
}

struct Served {
  explicit Served(Planes source, const Settings& settings = {}, std::uint64_t lfe = 0)
      : input(std::move(source)),
        output(input),
        decorrelator({.channels = static_cast<int>(input.size()), .lfe_channels = lfe}, settings) {}

  // Goes on to this time, making each request every 100 ms.
  Served& run(double seconds, std::initializer_list<Request> requests,
              std::size_t piece = 100 * kMs) {
    for (; position < at(seconds, kRate); position += piece) {
      for (const Request& request : requests) {
        position % (100 * kMs) == 0 ? decorrelator.request(request) : void();
      }
      play(decorrelator, output, position, position + piece);
    }
    return *this;
  }

  // What a channel has beyond its delayed input, from this time until now.
  Signal change(std::size_t channel, double from = 0) const {
    const Signal all = minus(output[channel], delayed(input[channel], kDelay));
    return {&all[at(from, kRate)], all.data() + position};
  }
  double change_db(std::size_t channel, double from = 0) const {
    return level_db(change(channel, from)) - level_db(input[0]);
  }

  Planes input;
  Planes output;
  Decorrelator decorrelator;
  std::size_t position = 0;
};

// Noise with these gains.
Planes panned(std::initializer_list<float> gains, double seconds = 2) {
  Planes planes;
  for (const float gain : gains) {
    planes.push_back(scaled(white_noise(at(seconds, kRate)), gain));
  }
  return planes;
}

TEST(Requests, ForNothingLeaveEvenTheFirstFramesAlone) {
  for (const Reason reason : {Reason::kWaitingForEcho, Reason::kRoomKnown, Reason::kNoEcho}) {
    Served served(panned({1, 0.8F, 0}));
    served.run(2, {{.reason = reason}});
    EXPECT_EQ(served.decorrelator.reason(), reason);
    EXPECT_EQ(served.decorrelator.depth(), 0);
    for (std::size_t c = 0; c < 3; ++c) {
      EXPECT_EQ(peak(served.change(c)), 0);
    }
  }
}

TEST(Requests, ReachEachBandOnItsOwn) {
  const auto density_db = [](float low, float high, double from_hz, double to_hz) {
    const Signal change = Served(panned({1, 1})).run(2, {lacking(3, low, high)}).change(0);
    return CrossSpectrum(change, change).density_db(from_hz, to_hz);
  };
  EXPECT_LT(density_db(1, 0, 4000, 8000), density_db(1, 1, 4000, 8000) - 30);
  EXPECT_LT(density_db(0, 0.2F, 100, 500), density_db(1, 0.2F, 100, 500) - 10);
}

TEST(Requests, LeaveAPairAloneWhosePathsAreKnown) {
  Served served(panned({1, 1, 1, 1}));
  served.run(2, {lacking(0b1000)});
  EXPECT_EQ(peak(served.change(0)), 0);
  EXPECT_EQ(peak(served.change(1)), 0);
  EXPECT_GT(served.change_db(2), -20);
  EXPECT_EQ(served.decorrelator.depth(), 0.5F);
}

TEST(Requests, OfSeveralCancellersAreEachServed) {
  Served served(panned({1, 0, 0, 0}));
  served.run(2, {lacking(0b0100), {.reason = Reason::kNoEcho}, lacking(0b1000)});
  EXPECT_EQ(served.decorrelator.reason(), Reason::kLearning);
  EXPECT_EQ(peak(served.change(1)), 0);
  EXPECT_GT(served.change_db(2), -26);
  EXPECT_GT(served.change_db(3), -26);
}

TEST(Requests, LeaveSteadyTonesAloneUntilSomethingElsePlays) {
  const Signal sound = sine(1000, 7 * kSecond);
  Signal then_noise = white_noise(sound.size());
  std::copy_n(sound.begin(), 5 * kSecond, then_noise.begin());
  Served served({then_noise, scaled(then_noise, 0.3F)});
  served.run(5, {lacking(3)});
  EXPECT_EQ(peak(served.change(0, 4)) + peak(served.change(1, 4)), 0);
  EXPECT_EQ(served.decorrelator.reason(), Reason::kLearning);
  EXPECT_EQ(served.run(6, {lacking(3)}).decorrelator.depth(), 0.5F);
}

TEST(Requests, OutOfRangeAreClamped) {
  Served wild(panned({1, 1}));
  wild.run(2, {{static_cast<Reason>(99), NAN, 7, ~std::uint64_t{0}}});
  EXPECT_TRUE(same_bits(wild.output, Served(wild.input).run(2, {lacking(3, 1, 1)}).output));
  EXPECT_EQ(wild.decorrelator.reason(), Reason::kLearning);
}

TEST(Requests, ChangeNoBitUnlessTheDecorrelatorAdapts) {
  for (const Settings& settings : {Settings{}, {.method = Method::kScal}, {.bypass = true}}) {
    Served asked(panned({1, 0}), settings);
    Served alone(asked.input, settings);
    asked.decorrelator.set_adaptive(settings != Settings{});
    alone.decorrelator.set_adaptive(settings != Settings{});
    EXPECT_TRUE(same_bits(asked.run(2, {lacking(3)}).output, alone.run(2, {}).output));
    EXPECT_EQ(asked.decorrelator.reason(), settings.bypass ? Reason::kBypassed : Reason::kFixed);
  }
}

TEST(Reasons, TellTheCausesOfADepthApart) {
  const Planes unrelated = {white_noise(4 * kSecond, 1), scaled(white_noise(4 * kSecond, 2), 0.3F)};
  EXPECT_EQ(Served(panned({1, 1})).run(2, {}).decorrelator.reason(), Reason::kNoCanceller);
  EXPECT_EQ(Served(unrelated).run(2, {}).decorrelator.reason(), Reason::kChannelsDiffer);
  EXPECT_EQ(Served(panned({1, 0})).run(2, {lacking(3)}).decorrelator.reason(), Reason::kLearning);
  Served taught(unrelated);
  EXPECT_EQ(taught.run(4, {lacking(3)}).decorrelator.reason(), Reason::kChannelsDiffer);
  EXPECT_EQ(peak(taught.change(1, 1)), 0);
  Served left(panned({1, 1}, 3));
  EXPECT_EQ(left.run(1, {lacking(3)}).run(3, {}).decorrelator.reason(), Reason::kNoCanceller);
  EXPECT_EQ(left.decorrelator.depth(), 1);
}

TEST(Copy, IsFaintAndUnrelatedToItsSourceAndToTheOthers) {
  Served served(panned({1, 0, 0, 0, 0, 0, 0, 0}, 4));
  served.run(4, {lacking(0xFF, 0, 0)});
  EXPECT_EQ(peak(served.change(0)), 0);
  for (std::size_t c = 1; c < 8; ++c) {
    EXPECT_NEAR(served.change_db(c), -23.5, 2) << c;
    for (std::size_t other = 0; other < c; ++other) {
      EXPECT_LT(CrossSpectrum(served.output[c], served.output[other]).coherence(), 0.05) << c;
    }
  }
}

TEST(Copy, GoesOnlyToSoftChannelsThatAreUnknownAndNoLfe) {
  Served served(panned({1, 0.9F, 0, 0, 0.1F, 0}), {}, 0b001000);
  served.run(2, {lacking(0b011111, 0, 0)});
  for (const std::size_t c : {0, 1, 3, 5}) {
    EXPECT_EQ(peak(served.change(c)), 0) << c;
  }
  EXPECT_GT(served.change_db(2), -26);
  EXPECT_GT(served.change_db(4), -26);
}

TEST(Copy, IsNeverTakenFromLfe) {
  Served served(panned({0, 0, 1}), {}, 0b100);
  EXPECT_EQ(peak(served.run(2, {lacking(7)}).change(0)), 0);
}

TEST(Copy, FollowsTheTalkerAndAddsNothingToSilence) {
  Planes input = panned({1, 1}, 3);
  std::fill(&input[0][kSecond], input[0].data() + 3 * kSecond, 0.0F);
  std::fill_n(input[1].begin(), 2 * kSecond, 0.0F);
  Served served(input);
  served.run(2, {lacking(3)});
  EXPECT_EQ(peak(served.change(0, 1.05)), 0);
  EXPECT_EQ(peak(served.change(1, 1.05)), 0);
  served.run(3, {lacking(3)});
  EXPECT_GT(level_db(served.change(0, 2.2)), level_db(white_noise(kSecond)) - 26);
}

TEST(Copy, IsNoMoreThanTheSettingDoesToTheLowBand) {
  const auto copy_db = [](float tilt) {
    return Served(panned({1, 0}), {.tilt = tilt}).run(2, {lacking(3)}).change_db(1);
  };
  EXPECT_NEAR(copy_db(0), copy_db(Settings{}.tilt), 0.01);
  EXPECT_LT(copy_db(0.95F), copy_db(0) - 8);
  EXPECT_LT(copy_db(1), -150);
}

// A click would spread a tone's power far from it.
TEST(Copy, ComesAndGoesWithoutAClick) {
  for (const bool by_bypass : {false, true}) {
    Served served({sine(500, 3 * kSecond), Signal(3 * kSecond)});
    served.run(0.5, {{}}).run(1.5, {lacking(3)});
    served.decorrelator.configure({.bypass = by_bypass});
    served.run(3, {{.reason = Reason::kRoomKnown}});
    const CrossSpectrum copy(served.output[1], served.output[1]);
    EXPECT_LT(copy.density_db(3000, 20000), copy.density_db(400, 600) - 90);
    EXPECT_EQ(peak(served.change(1, by_bypass ? 1.55 : 2.4)), 0);
  }
}

TEST(Copy, TakesNoSampleBeyondFullScale) {
  Planes input = {scaled(white_noise(kSecond), 5), Signal(kSecond)};
  for (std::size_t n = 0; n < kSecond; n += 100) {
    input[1][n] = 1;
  }
  Served served(input);
  served.run(1, {lacking(3, 0, 0)});
  EXPECT_GT(served.change_db(1), -30);
  EXPECT_EQ(peak(served.output[1]), 1);
}

TEST(Copy, HasTheSameBitsHoweverTheStreamIsCutAndAfterAReset) {
  Served whole(panned({1, 0.2F, 0}));
  whole.run(0.5, {{}}).run(2, {lacking(7)});
  for (const std::size_t piece : {1, 75, 1600}) {
    Served cut(whole.input);
    cut.run(1, {lacking(7)}).decorrelator.reset();
    cut.output = cut.input;
    cut.position = 0;
    cut.run(0.5, {{}}, piece).run(2, {lacking(7)}, piece);
    EXPECT_TRUE(same_bits(cut.output, whole.output)) << piece;
  }
}

FOR_EACH_TARGET(CopyKernel);

TEST_P(CopyKernel, MatchesItsPlainStatement) {
  constexpr int kPast = 96;
  constexpr int kCount = 101;
  const Samples first = to_samples(white_noise(400, 1));
  const Samples second = to_samples(white_noise(400, 2));
  const Samples rise = to_samples(sine(50, 200));
  const CopyHop hop = {{first.data() + kPast, 0.1F, -0.2F},
                       {second.data() + kPast, 0.3F, 0.4F},
                       72,
                       kPast,
                       rise.data()};
  const Signal own = white_noise(kCount + 1, 3);
  Signal out = own;
  add_copy(hop, 7, kCount, out.data());
  for (int i = 0; i < kCount; ++i) {
    const auto of = [&](const Copy& copy) {
      return copy.early * copy.source[7 + i - 72] + copy.late * copy.source[7 + i - kPast];
    };
    EXPECT_NEAR(out[i], own[i] + std::lerp(of(hop.ending), of(hop.beginning), rise[7 + i]), 1e-6);
  }
  EXPECT_EQ(out[kCount], own[kCount]);
}

}  // namespace
}  // namespace stereodecorr::test
