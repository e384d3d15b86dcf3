#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "methods/baselines.h"
#include "methods/method.h"
#include "study/listening.h"
#include "study/scores.h"
#include "support.h"

namespace stereodecorr::programs::eval {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

std::vector<std::string> names_of(const std::vector<std::string>& texts) {
  std::vector<std::string> names;
  for (const Method& method : parse_methods(texts)) {
    names.push_back(method.name);
  }
  return names;
}

// The lag, within 100 frames either way, at which `output` is most like `input`.
int best_lag(const Signal& input, const Signal& output) {
  constexpr int kReach = 100;
  std::vector<double> sums;
  for (int lag = -kReach; lag <= kReach; ++lag) {
    sums.push_back(std::inner_product(input.begin() + kReach, input.end() - kReach,
                                      output.begin() + kReach + lag, 0.0));
  }
  return static_cast<int>(std::max_element(sums.begin(), sums.end()) - sums.begin()) - kReach;
}

TEST(ParseMethods, ExpandsAllAndDropsRepeats) {
  EXPECT_THAT(names_of({"paper-p2", "all", "p4", "speex:50"}),
              ElementsAre("P2", "none", "P1", "P3", "P4", "P5", "P6", "speex", "gentle", "default",
                          "strong", "speex:50"));
}

TEST(ParseMethod, TakesEveryPresetOfTheCore) {
  for (const Preset& preset : presets()) {
    EXPECT_EQ(parse_method(std::string(preset.name)).settings, preset.settings) << preset.name;
  }
  EXPECT_EQ(parse_method("P3").settings, find_preset("paper-p3"));
}

TEST(ParseMethod, TakesAnySetting) {
  EXPECT_EQ(parse_method("scal:tilt=0.25,noise-gain=2").settings,
            (Settings{CoreMethod::kScal, 0.25F, 2}));
  EXPECT_EQ(parse_method("mirrored:noise-gain=0").settings,
            (Settings{.method = CoreMethod::kMirrored, .noise_gain = 0}));
  EXPECT_EQ(parse_method("P1:tilt=1").settings, (Settings{CoreMethod::kScal, 1, 0.6F}));
}

TEST(ParseMethod, WithoutAdaptingUnrelatedChannelsAreChangedToo) {
  const Audio input = {48000, {noise(2, 1, 48000), noise(2, 2, 48000)}};
  const auto change = [&](const char* method) {
    Signal difference = process_aligned(parse_method(method), input, 1).channels[0];
    add_to(difference, input.channels[0], -1);
    return power(std::span(difference).last(24000));
  };
  EXPECT_GT(change("default:adaptive=false"), 100 * change("default:adaptive=true"));
}

TEST(ParseMethod, NamesWhatIsWrong) {
  for (const auto& wrong : std::vector<std::pair<std::string, std::string>>{
           {"", "unknown method"},
           {"p7", "unknown method 'p7'"},
           {"P4:tilt=1", "unknown method"},
           {"scal:beta=1", "unknown setting 'beta'"},
           {"scal:tilt", "tilt must be"},
           {"scal:tilt=1.1", "from 0 to 1, not '1.1'"},
           {"scal:tilt=nan", "tilt must be"},
           {"default:noise-gain=-1", "noise-gain must be"},
           {"default:noise-gain=1x", "noise-gain must be"},
           {"default:adaptive=2", "adaptive must be true or false"},
           {"speex:101", "strength must be"}}) {
    EXPECT_THAT([&] { parse_method(wrong.first); },
                ThrowsMessage<std::invalid_argument>(HasSubstr(wrong.second)));
  }
}

TEST(ProcessAligned, LeavesNoDelayInAnyMethod) {
  for (const int rate_hz : {16000, 44100}) {
    const Audio input = on_both_channels(noise(1, 1, rate_hz), rate_hz);
    for (const Method& method : parse_methods({"all"})) {
      const Audio output = process_aligned(method, input, 1);
      ASSERT_EQ(output.frames(), input.frames());
      EXPECT_EQ(best_lag(input.channels[0], downmix(output)), 0) << method.name << " " << rate_hz;
    }
  }
}

TEST(ProcessAligned, DependsOnTheSeedAlone) {
  const Audio input = on_both_channels(noise(0.2), kRateHz);
  for (const Method& method : parse_methods({"P2", "default", "P6", "speex"})) {
    const auto first = process_aligned(method, input, 1).channels;
    EXPECT_TRUE(process_aligned(method, input, 2).channels != first) << method.name;
    EXPECT_TRUE(process_aligned(method, input, 1).channels == first) << method.name;
  }
}

TEST(SmoothedAbsoluteValue, IsThePapersEquationWithOppositeSigns) {
  // σ is 1, so the root is of 1 + 0.65².
  const Audio output = smoothed_absolute_value(stereo({1, -1}, {1, -1}), 0.5);
  const double added = 0.5 * std::sqrt(1.4225);
  EXPECT_NEAR(output.channels[0][0], 1 + added, 1e-6);
  EXPECT_NEAR(output.channels[0][1], -1 + added, 1e-6);
  EXPECT_NEAR(output.channels[1][0], 1 - added, 1e-6);
}

TEST(WanderingAllpass, KeepsTheLevel) {
  const Audio input = on_both_channels(noise(1), kRateHz);
  EXPECT_NEAR(power_ratio_db(variance(wandering_allpass(input, 1)), variance(input)), 0, 0.5);
}

TEST(RunTrial, FindsNothingWrongWithoutProcessing) {
  const Scores scores =
      run_trial(parse_method("none"), on_both_channels(noise(1), kRateHz), 2).scores;
  EXPECT_GT(scores.odg, 0.1);
  EXPECT_NEAR(scores.coherence, 1, 1e-9);
  EXPECT_EQ(scores.sway_deg + scores.sway_db + scores.downmix_loss_db, 0);
  EXPECT_EQ(scores.clipped_share + scores.peak_rise_db, 0);
}

TEST(RunTrial, CountsClippingAtTheRecordingsOwnLevel) {
  Signal limited = sine(100, 2, 1);
  for (float& sample : limited) {
    sample = std::clamp(sample, -0.99F, 0.99F);
  }
  const Audio loud = on_both_channels(limited, kRateHz);
  const Method speex = parse_method("speex");
  const Scores scores = run_trial(speex, loud, 1).scores;
  const Scores quieter = run_trial(speex, scaled(loud, 0.25), 1).scores;
  EXPECT_GT(scores.clipped_share, 0.001);
  EXPECT_EQ(quieter.clipped_share, 0);
  EXPECT_NEAR(scores.peak_rise_db, quieter.peak_rise_db, 0.01);
}

TEST(LevelMatched, UndoesAGainAndAnOffset) {
  const Audio reference = stereo(noise(1, 1), noise(1, 2));
  Audio changed = scaled(reference, 3);
  changed.channels[0] = mixed(changed.channels[0], Signal(kRateHz, 1), 0.2);
  const Audio matched = level_matched(changed, reference);
  for (std::size_t c = 0; c < 2; ++c) {
    EXPECT_LT(power(mixed(matched.channels[c], reference.channels[c], -1)), 1e-12);
  }
}

}  // namespace
}  // namespace stereodecorr::programs::eval
