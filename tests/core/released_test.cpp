// What programs built against release 0.1.0 rely on: the types' binary layout and the functions'
// signatures. tests/install checks that the shared library exports them.

#include <gtest/gtest.h>

#include <cstddef>
#include <type_traits>

#include "stereodecorr.h"

namespace stereodecorr {
namespace {

// As that release declared them.
struct ReleasedFormat {
  int rate_hz;
  int channels;
  std::uint64_t lfe_channels;
};
struct ReleasedSettings {
  int method;
  float tilt;
  float noise_gain;
  bool bypass;
};
struct ReleasedPreset {
  std::string_view name;
  ReleasedSettings settings;
};

TEST(Released, TypesKeepTheirLayout) {
  EXPECT_EQ(sizeof(Format), sizeof(ReleasedFormat));
  EXPECT_EQ(offsetof(Format, channels), offsetof(ReleasedFormat, channels));
  EXPECT_EQ(offsetof(Format, lfe_channels), offsetof(ReleasedFormat, lfe_channels));
  EXPECT_EQ(sizeof(Settings), sizeof(ReleasedSettings));
  EXPECT_EQ(offsetof(Settings, tilt), offsetof(ReleasedSettings, tilt));
  EXPECT_EQ(offsetof(Settings, noise_gain), offsetof(ReleasedSettings, noise_gain));
  EXPECT_EQ(offsetof(Settings, bypass), offsetof(ReleasedSettings, bypass));
  EXPECT_EQ(sizeof(Preset), sizeof(ReleasedPreset));
  EXPECT_EQ(offsetof(Preset, settings), offsetof(ReleasedPreset, settings));
  EXPECT_EQ(sizeof(Decorrelator), sizeof(void*));
  EXPECT_EQ(static_cast<int>(Method::kScal), 0);
  EXPECT_EQ(static_cast<int>(Method::kMirrored), 1);
}

template <class Released>
bool is(Released function) {
  return function != nullptr;
}

TEST(Released, FunctionsKeepTheirSignatures) {
  EXPECT_TRUE(is<std::span<const Preset> (*)() noexcept>(presets));
  EXPECT_TRUE(is<std::optional<Settings> (*)(std::string_view) noexcept>(find_preset));
  EXPECT_TRUE(is<int (*)(Method, int) noexcept>(delay_frames));
  EXPECT_TRUE((is<bool (Decorrelator::*)(std::span<float* const>, std::size_t) noexcept>(
      &Decorrelator::process)));
  EXPECT_TRUE(is<void (Decorrelator::*)(const Settings&) noexcept>(&Decorrelator::configure));
  EXPECT_TRUE(is<void (Decorrelator::*)(std::uint32_t) noexcept>(&Decorrelator::reseed));
  EXPECT_TRUE(is<void (Decorrelator::*)() noexcept>(&Decorrelator::reset));
  EXPECT_TRUE(
      (std::is_constructible_v<Decorrelator, const Format&, const Settings&, std::uint32_t>));
}

}  // namespace
}  // namespace stereodecorr
