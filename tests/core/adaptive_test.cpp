// The decorrelator does less where the signal, or a canceller, needs less.

#include <cmath>

#include "canceller/calls.h"

namespace stereodecorr::test {
namespace {

constexpr std::size_t kSecond = kRate;

// A decorrelator that is played its planes step by step.
struct Player {
  explicit Player(Planes source, const Settings& settings = {})
      : input(std::move(source)),
        output(input),
        decorrelator({.channels = static_cast<int>(input.size())}, settings) {}

  // Goes on to this time, making each request every 100 ms. Returns the depth then.
  float run(double seconds, std::initializer_list<float> requests = {}) {
    for (; position < at(seconds, kRate); position += 100 * kMs) {
      for (const float request : requests) {
        decorrelator.request_depth(request);
      }
      play(decorrelator, output, position, position + 100 * kMs);
    }
    return decorrelator.depth();
  }

  // What a channel has beyond its delayed input.
  Signal change(std::size_t channel = 0) const {
    return minus(output[channel], delayed(input[channel], delay_frames(Method::kMirrored, kRate)));
  }

  Planes input;
  Planes output;
  Decorrelator decorrelator;
  std::size_t position = 0;
};

Planes centred(const Signal& signal) { return {signal, signal}; }

Planes two_talkers(double seconds) { return {voice(seconds, 1, kRate), voice(seconds, 2, kRate)}; }

TEST(Request, ForNothingLeavesExactlyThePlainDelay) {
  Player player(centred(white_noise(2 * kSecond)));
  EXPECT_EQ(player.run(0.5), 1);
  EXPECT_NEAR(player.run(0.6, {0}), 0.5, 0.03);
  EXPECT_EQ(player.run(2, {0}), 0);
  EXPECT_EQ(peak(part(player.change(0), 1100 * kMs, 2 * kSecond)), 0);
  EXPECT_EQ(peak(part(player.change(1), 1100 * kMs, 2 * kSecond)), 0);
}

TEST(Request, ForHalfHalvesTheChange) {
  const auto change_db = [](float depth) {
    Player player(centred(white_noise(2 * kSecond)));
    player.run(2, {depth});
    return level_db(part(player.change(), kSecond, 2 * kSecond));
  };
  EXPECT_NEAR(change_db(1) - change_db(0.5F), 6, 1);
}

TEST(Request, LapsesWhenTheCancellerFallsSilent) {
  Player player(centred(white_noise(3 * kSecond)));
  player.run(1, {0});
  EXPECT_EQ(player.run(1.8), 0);
  EXPECT_EQ(player.run(2), 1);
}

TEST(Request, OfTheCancellerThatWantsMostWins) {
  Player player(centred(white_noise(4 * kSecond)));
  for (int tenth = 1; tenth <= 20; ++tenth) {
    EXPECT_EQ(player.run(tenth / 10.0, {tenth % 3 == 1 ? 1.0F : 0.0F}), 1);
  }
  EXPECT_EQ(player.run(3, {0}), 0);
  EXPECT_EQ(player.run(3.1, {0, 1, 0}), 1);
}

TEST(Request, OutOfRangeIsClampedAndNanIsFull) {
  for (const auto& [request, depth] : {std::pair{-3.0F, 0}, {7.0F, 1}, {NAN, 1}}) {
    EXPECT_EQ(Player(centred(white_noise(kSecond))).run(1, {request}), depth);
  }
}

TEST(Request, IsForgottenByAReset) {
  Player player(centred(white_noise(2 * kSecond)));
  player.run(1, {0});
  player.decorrelator.reset();
  EXPECT_EQ(player.run(1.1), 1);
}

// A click would spread a tone's power far from it.
TEST(Request, FadesWithoutAClick) {
  const auto splatter_db = [](float depth) {
    Player player(centred(sine(2500, 2 * kSecond)));
    player.run(0.5);
    player.run(1.5, {depth});
    player.run(2, {1});
    const Signal late(player.output[0].begin() + 200 * kMs, player.output[0].end());
    return CrossSpectrum(late, late).density_db(5000, 20000);
  };
  EXPECT_LT(splatter_db(0), splatter_db(1) + 3);
}

TEST(Adaptation, IsOffForScalAndWhenTurnedOff) {
  for (const Method method : {Method::kScal, Method::kMirrored}) {
    Player asked(two_talkers(2), {.method = method});
    Player fixed(two_talkers(2), {.method = method});
    asked.decorrelator.set_adaptive(method == Method::kScal);
    fixed.decorrelator.set_adaptive(false);
    EXPECT_EQ(asked.run(2, {0}), 1);
    EXPECT_EQ(fixed.run(2), 1);
    EXPECT_TRUE(same_bits(asked.output, fixed.output));
  }
}

TEST(Adaptation, ReportsNoDepthInBypass) {
  EXPECT_EQ(Player(centred(white_noise(kSecond)), {.bypass = true}).run(0.1), 0);
}

TEST(Likeness, UnrelatedOrSilentChannelsAreOnlyDelayed) {
  const Signal noise = white_noise(3 * kSecond);
  for (const Planes& input : {Planes{noise, white_noise(noise.size(), 2)},
                              Planes{Signal(noise.size()), sine(1000, noise.size())}}) {
    Player player(input);
    EXPECT_EQ(player.run(3), 0);
    EXPECT_EQ(peak(part(player.change(1), kSecond, 3 * kSecond)), 0);
  }
}

TEST(Likeness, TwoTalkersAtTheSidesAreHardlyEverTouched) {
  Player player(two_talkers(10));
  double sum = 0;
  for (int tenth = 11; tenth <= 100; ++tenth) {
    sum += player.run(tenth / 10.0);
  }
  EXPECT_LT(sum / 90, 0.05);
}

TEST(Likeness, OnePannedTalkerGetsTheSameBitsAsWithoutAdaptation) {
  const Signal talker = voice(4, 1, kRate);
  for (const float gain : {1.0F, -0.5F, 0.01F}) {
    Player adaptive({talker, scaled(talker, gain)});
    Player fixed(adaptive.input);
    fixed.decorrelator.set_adaptive(false);
    adaptive.run(4);
    fixed.run(4);
    EXPECT_TRUE(same_bits(adaptive.output, fixed.output)) << gain;
  }
}

TEST(Likeness, OneTalkerGetsFullDepthWithin200Milliseconds) {
  const Signal talker = voice(3, 3, kRate);
  const auto microphone = [&](unsigned room) {
    Signal heard = echo_of({talker}, room, kRate);
    heard.erase(heard.begin(), heard.begin() + 20 * kMs);
    return with_noise(heard);
  };
  for (const Planes& one :
       {Planes{talker, scaled(talker, 0.1F)}, Planes{microphone(1), microphone(2)}}) {
    Planes input = {white_noise(2 * kSecond, 1), white_noise(2 * kSecond, 2)};
    for (std::size_t c = 0; c < 2; ++c) {
      input[c].insert(input[c].end(), one[c].begin(), one[c].end());
    }
    Player player(input);
    EXPECT_EQ(player.run(2), 0);
    for (int tenth = 22; tenth < 49; ++tenth) {
      EXPECT_EQ(player.run(tenth / 10.0), 1) << tenth;
    }
  }
}

TEST(Likeness, EachBandGoesItsOwnWay) {
  // The bass is common to both channels, or else the treble.
  const auto band = [](unsigned seed, bool bass) {
    constexpr std::size_t kFrames = 1U << 17U;
    const Signal noise = white_noise(kFrames, seed);
    std::vector<Complex> bins = transformed({noise.begin(), noise.end()});
    for (std::size_t k = 0; k < kFrames; ++k) {
      const std::size_t hz = std::min(k, kFrames - k) * kSecond / kFrames;
      bins[k] *= (hz < (bass ? 1300 : 1700)) == bass ? 1.0 / kFrames : 0;
    }
    Signal signal;
    for (const Complex& value : transformed(bins, true)) {
      signal.push_back(static_cast<float>(value.real()));
    }
    return signal;
  };
  for (const bool bass : {true, false}) {
    const Signal rest = band(4, bass);
    Player adaptive({plus(plus(band(1, !bass), rest), scaled(white_noise(rest.size(), 5), 0.01F)),
                     plus(band(2, !bass), rest)},
                    {.tilt = 0.7F});
    Player fixed(adaptive.input, {.tilt = 0.7F});
    fixed.decorrelator.set_adaptive(false);
    adaptive.run(2.7);
    fixed.run(2.7);
    const auto spared_db = [&](double low_hz, double high_hz) {
      const auto density_db = [&](const Player& player) {
        const Signal change = player.change();
        const Signal late(change.begin() + kSecond, change.begin() + 2700 * kMs);
        return CrossSpectrum(late, late).density_db(low_hz, high_hz);
      };
      return density_db(fixed) - density_db(adaptive);
    };
    EXPECT_GT(bass ? spared_db(4000, 8000) : spared_db(100, 300), bass ? 20 : 1);
    EXPECT_LT(bass ? spared_db(100, 300) : spared_db(4000, 8000), 2);
  }
}

TEST(Likeness, IsNotJudgedInSurround) {
  const Signal left = white_noise(2 * kSecond, 1);
  const Signal right = white_noise(2 * kSecond, 2);
  EXPECT_EQ(Player({left, right, left, right}).run(2), 1);
  EXPECT_EQ(Player({left, right, left, right}).run(2, {0}), 0);
}

}  // namespace
}  // namespace stereodecorr::test
