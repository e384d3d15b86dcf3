// The public header's promises about its arguments.

#include <gmock/gmock.h>

#include <array>
#include <limits>
#include <stdexcept>
#include <utility>

#include "signals.h"

namespace stereodecorr::test {
namespace {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

Planes short_noise() { return {2, white_noise(100 * kMs)}; }

TEST(Api, ABadFormatIsRefusedByName) {
  for (const int rate_hz : {-1, 0, kMinRateHz - 1, kMaxRateHz + 1}) {
    EXPECT_THAT([=] { Decorrelator({.rate_hz = rate_hz}); },
                ThrowsMessage<std::invalid_argument>(HasSubstr("rate_hz is")));
  }
  for (const int channels : {-1, 1, kMaxChannels + 1}) {
    EXPECT_THAT([=] { Decorrelator({.channels = channels}); },
                ThrowsMessage<std::invalid_argument>(HasSubstr("channels is")));
  }
}

TEST(Api, BadPlanesAreRefusedAndLeftAlone) {
  Decorrelator decorrelator({});
  float sample = 0.25F;
  EXPECT_FALSE(decorrelator.process(std::array{&sample}, 1));
  EXPECT_FALSE(decorrelator.process(std::array{&sample, &sample, &sample}, 1));
  EXPECT_FALSE(decorrelator.process(std::array<float*, 2>{&sample, nullptr}, 1));
  EXPECT_EQ(sample, 0.25F);
  EXPECT_TRUE(decorrelator.process(std::array<float*, 2>{}, 0));
}

TEST(Api, SettingsOutOfRangeHaveTheDocumentedMeaning) {
  constexpr float kNan = std::numeric_limits<float>::quiet_NaN();
  const auto same = [](const Settings& bad, const Settings& meant) {
    return same_bits(processed(short_noise(), bad), processed(short_noise(), meant));
  };
  EXPECT_TRUE(same({.tilt = -5, .noise_gain = HUGE_VALF}, {.tilt = 0, .noise_gain = 4}));
  EXPECT_TRUE(same({.tilt = 5, .noise_gain = -1}, {.tilt = 1, .noise_gain = 0}));
  EXPECT_TRUE(same({.method = static_cast<Method>(7), .tilt = kNan, .noise_gain = kNan}, {}));
}

TEST(Api, AMoveCarriesTheStreamOn) {
  Planes planes = short_noise();
  Decorrelator first({});
  play(first, planes, 0, 1000);
  Decorrelator second = std::move(first);
  play(second, planes, 1000, planes[0].size());
  EXPECT_TRUE(same_bits(planes, processed(short_noise(), {})));
  // NOLINTNEXTLINE(bugprone-use-after-move,clang-analyzer-cplusplus.Move): it is documented.
  EXPECT_FALSE(first.process(std::array{planes[0].data(), planes[1].data()}, 1));
}

TEST(Api, PresetsAreFoundByName) {
  std::vector<std::string_view> names;
  for (const Preset& preset : presets()) {
    names.push_back(preset.name);
    EXPECT_EQ(find_preset(preset.name), preset.settings);
  }
  EXPECT_THAT(names, ::testing::ElementsAre("gentle", "default", "strong", "paper-p1", "paper-p2",
                                            "paper-p3"));
  EXPECT_EQ(find_preset("default"), Settings{});
  EXPECT_EQ(find_preset("paper-p2"), (Settings{Method::kScal, 0.36F, 1.0F}));
  EXPECT_EQ(find_preset("Default"), std::nullopt);
}

TEST(Api, TheDelayIsWithinItsLimitAtEveryRate) {
  for (int rate_hz = kMinRateHz; rate_hz <= kMaxRateHz; ++rate_hz) {
    ASSERT_LE(1000 * delay_frames(Method::kMirrored, rate_hz), rate_hz);
    ASSERT_LE((rate_hz >= 44100 ? 4000 : 1000) * delay_frames(Method::kScal, rate_hz), rate_hz);
  }
  EXPECT_EQ(delay_frames(Method::kMirrored, -1), delay_frames(Method::kMirrored, kMinRateHz));
}

}  // namespace
}  // namespace stereodecorr::test
