// The two tests for echo alone: the trial of a forecast, and the search by magnitudes.

#include <array>
#include <cmath>

#include "canceller/alignment/magnitude_search.h"
#include "canceller/calls.h"
#include "canceller/kernels/vectors.h"
#include "canceller/recovery/trial.h"
#include "canceller/suppressor/magnitude_model.h"

namespace stereodecorr::test {
namespace {

class Trials : public ::testing::Test {
 protected:
  // `rival` is the estimate of the filter in use.
  const echo::Trial& after(double seconds, const Signal& heard, const Signal& forecast,
                           const Signal& rival) {
    const int frames = workspace.blocks.frames;
    const Signal left = minus(heard, rival);
    trial.reset();
    for (std::size_t from = 0; from < at(seconds); from += frames) {
      trial.update(&heard[from], &forecast[from], echo::dot(&left[from], &left[from], frames));
    }
    return trial;
  }

  echo::Workspace workspace{kCallRate};
  echo::Trial trial{workspace};
  const Signal sound = voice(2, 1);
  const Signal nothing = Signal(at(2));
};

TEST_F(Trials, AForecastProvesAnEchoUnderALouderVoiceAndNotByChance) {
  EXPECT_TRUE(after(1, plus(sound, scaled(voice(2, 2), 3)), sound, nothing).proves_echo(true));
  for (unsigned seed = 2; seed < 12; ++seed) {
    EXPECT_FALSE(after(1, voice(2, seed), sound, nothing).proves_echo(false)) << seed;
  }
}

TEST_F(Trials, AToneIsProvenByItsRemovalAndNotByANearPitch) {
  const Signal tone = sine(440, at(2), kCallRate);
  EXPECT_TRUE(after(0.3, tone, scaled(tone, 0.9F), nothing).proves_echo(false));
  EXPECT_FALSE(after(1, tone, sine(443, at(2), kCallRate), nothing).proves_echo(false));
}

TEST_F(Trials, TheRivalGivesWayOnlyToABetterForecast) {
  const Signal forecast = scaled(sound, 0.9F);
  EXPECT_TRUE(after(1, sound, forecast, scaled(sound, 0.3F)).finds_missed_echo());
  EXPECT_FALSE(after(1, sound, forecast, scaled(sound, 0.8F)).finds_missed_echo());
  EXPECT_TRUE(trial.halves_error());
  EXPECT_FALSE(after(1, sound, forecast, scaled(sound, 0.88F)).halves_error());
  EXPECT_FALSE(after(0.1, sound, forecast, nothing).halves_error());
}

class Magnitudes : public ::testing::TestWithParam<int> {
 protected:
  static constexpr double kSeconds = 8;

  // Calls `each` with every block of the microphone, once the history has come that far.
  template <class Each>
  void run(const Signal& played, const Signal& heard, const Each& each) {
    echo::Playback playback(blocks, 1, static_cast<int>(played.size()));
    playback.append(std::array{played.data()}, 0, played.size());
    history.reset();
    for (std::ptrdiff_t number = 0; (number + 1) * blocks.frames <= std::ssize(heard); ++number) {
      history.advance(playback, number, 0);
      each(static_cast<double>(number) * blocks.seconds, &heard[number * blocks.frames]);
    }
  }

  struct Found {
    double first_seconds = HUGE_VAL;
    double last_seconds = 0;
    double delay_seconds = 0;
  };

  Found search(const Signal& played, const Signal& heard) {
    echo::MagnitudeSearch magnitudes(blocks);
    Found found;
    run(played, heard, [&](double seconds, const float* block) {
      magnitudes.listen(history, block);
      if (const std::optional<double> arrival = magnitudes.arrival(1)) {
        found = {std::min(found.first_seconds, seconds), seconds, *arrival / rate_hz};
      }
    });
    return found;
  }

  const int rate_hz = GetParam();
  echo::Workspace workspace{rate_hz};
  const echo::Blocks& blocks = workspace.blocks;
  echo::PlayedHistory history{workspace, 1};
  const Signal far = voice(kSeconds, 1, rate_hz);
};
INSTANTIATE_TEST_SUITE_P(, Magnitudes, ::testing::Values(8000, 16000, 44100),
                         ::testing::PrintToStringParamName());

TEST_P(Magnitudes, ShowAnEchoWithoutPhaseAndItsDelayUntilItEnds) {
  for (const double seconds : {0.0, 0.7}) {
    Signal heard =
        delayed(wandering(echo_of({far}, 1, rate_hz), 0.0005, rate_hz), at(seconds, rate_hz));
    std::fill(heard.begin() + static_cast<std::ptrdiff_t>(at(6, rate_hz)), heard.end(), 0.0F);
    const Found found = search(far, with_noise(heard));
    EXPECT_LT(found.first_seconds, seconds + 1.5);
    EXPECT_NEAR(found.last_seconds, 6.5, 0.7);
    EXPECT_NEAR(found.delay_seconds, seconds + 0.02, 0.025);
  }
}

TEST_P(Magnitudes, ShowNoEchoBetweenOtherVoicesOrBetweenBeepsWithOneRhythm) {
  for (unsigned seed = 2; seed < 5; ++seed) {
    EXPECT_EQ(search(far, with_noise(voice(kSeconds, seed, rate_hz))).last_seconds, 0) << seed;
    EXPECT_EQ(search(tones(kSeconds, seed, rate_hz), with_noise(tones(kSeconds, seed + 9, rate_hz)))
                  .last_seconds,
              0)
        << seed;
  }
}

TEST_P(Magnitudes, AreModelledWithALateSecondArrival) {
  echo::MagnitudeModel model(blocks);
  double miss_db = 0;
  run(with_noise(far, 30), far, [&](double seconds, const float* /*block*/) {
    const echo::RecentPlayback& played = history.recent(0, 0);
    echo::Banded heard = played.spans[1];
    echo::add_values(played.spans[9].data(), echo::kBands, heard.data());
    if (seconds < 0.2) {
      model.start(played, heard);
    }
    const double ratio = echo::speech_level(heard) / echo::speech_level(model.predict(played));
    miss_db += seconds > kSeconds - 1 ? blocks.seconds * std::abs(10 * std::log10(ratio)) : 0;
    model.learn(heard, {}, true);
  });
  EXPECT_LT(miss_db, 3);
}

}  // namespace
}  // namespace stereodecorr::test
