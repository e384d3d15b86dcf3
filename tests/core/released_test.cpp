// What programs built against a release rely on: the types' binary layout and the functions'
// signatures. tests/install checks that the shared library exports them.

#include <gtest/gtest.h>

#include <bit>
#include <cstddef>
#include <tuple>
#include <type_traits>

#include "stereodecorr.h"
#include "stereodecorr_c.h"
#include "stereodecorr_call.h"
#include "stereodecorr_canceller.h"

namespace stereodecorr {
namespace {

// As the releases declared them.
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

struct ReleasedCancellerFormat {
  int rate_hz;
  int loudspeakers;
  int microphones;
  int tail_ms;
};
struct ReleasedCancellerSettings {
  float suppression;
  bool bypass;
};
struct ReleasedStats {
  bool far_end;
  bool echo_found;
  float removed_db;
  float delay_ms;
  float drift_ppm;
};

TEST(Released, TheCancellersTypesKeepTheirLayout) {
  const auto format = std::bit_cast<Canceller::Format>(ReleasedCancellerFormat{1, 2, 3, 4});
  EXPECT_EQ(std::tuple(format.rate_hz, format.loudspeakers, format.microphones, format.tail_ms),
            std::tuple(1, 2, 3, 4));
  const auto settings = std::bit_cast<Canceller::Settings>(ReleasedCancellerSettings{0.25F, true});
  EXPECT_EQ(std::tuple(settings.suppression, settings.bypass), std::tuple(0.25F, true));
  const auto stats = std::bit_cast<Canceller::Stats>(ReleasedStats{true, false, 1, 2, 3});
  EXPECT_EQ(std::tuple(stats.far_end, stats.echo_found, stats.removed_db, stats.delay_ms,
                       stats.drift_ppm),
            std::tuple(true, false, 1.0F, 2.0F, 3.0F));
  EXPECT_EQ(sizeof(Canceller), sizeof(void*));
}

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

TEST(Released, TheCInterfaceKeepsItsNumbers) {
  EXPECT_EQ(STEREODECORR_OK, 0);
  EXPECT_EQ(STEREODECORR_ERROR_NULL, -1);
  EXPECT_EQ(STEREODECORR_ERROR_MEMORY, -2);
  EXPECT_EQ(STEREODECORR_ERROR_RATE, -3);
  EXPECT_EQ(STEREODECORR_ERROR_CHANNELS, -4);
  EXPECT_EQ(STEREODECORR_ERROR_TAIL, -5);
  EXPECT_EQ(STEREODECORR_ERROR_PRESET, -6);
  EXPECT_EQ(STEREODECORR_ERROR_RANGE, -7);
  EXPECT_EQ(STEREODECORR_ERROR_FULL, -8);
  EXPECT_EQ(STEREODECORR_METHOD_SCAL, 0);
  EXPECT_EQ(STEREODECORR_METHOD_MIRRORED, 1);
  EXPECT_EQ(STEREODECORR_DEFAULT_TAIL_MS, 250);
  EXPECT_EQ(STEREODECORR_NO_TIME, -1);
  EXPECT_EQ(STEREODECORR_QUEUED, -2);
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
  EXPECT_TRUE(is<void (Decorrelator::*)(bool) noexcept>(&Decorrelator::set_adaptive));
  EXPECT_TRUE(is<void (Decorrelator::*)(float) noexcept>(&Decorrelator::request_depth));
  EXPECT_TRUE(is<float (Decorrelator::*)() const noexcept>(&Decorrelator::depth));
}

TEST(Released, TheCancellersFunctionsKeepTheirSignatures) {
  using Played = std::span<const float* const>;
  using Heard = std::span<float* const>;
  using std::size_t;
  EXPECT_TRUE((is<bool (Canceller::*)(Played, Heard, size_t) noexcept>(&Canceller::process)));
  EXPECT_TRUE((is<bool (Canceller::*)(Heard, size_t) noexcept>(&Canceller::process)));
  EXPECT_TRUE((is<bool (Canceller::*)(Played, size_t) noexcept>(&Canceller::play)));
  EXPECT_TRUE(is<size_t (Canceller::*)(size_t) const noexcept>(&Canceller::frames_wanted));
  EXPECT_TRUE(is<int (Canceller::*)() const noexcept>(&Canceller::delay_frames));
  EXPECT_TRUE(is<void (Canceller::*)(const Canceller::Settings&) noexcept>(&Canceller::configure));
  EXPECT_TRUE(is<void (Canceller::*)(bool) noexcept>(&Canceller::set_noise_suppression));
  EXPECT_TRUE(is<Canceller::Stats (Canceller::*)() const noexcept>(&Canceller::stats));
  EXPECT_TRUE(is<float (Canceller::*)() const noexcept>(&Canceller::wanted_depth));
  EXPECT_TRUE(is<void (Canceller::*)() noexcept>(&Canceller::reset));
  EXPECT_TRUE((std::is_constructible_v<Canceller, const Canceller::Format&>));
}

TEST(Released, ACallsFunctionsKeepTheirSignatures) {
  using Side =
      bool (Call::*)(std::span<float* const>, std::size_t, std::optional<std::int64_t>) noexcept;
  EXPECT_TRUE(is<Side>(&Call::play));
  EXPECT_TRUE(is<Side>(&Call::record));
  EXPECT_TRUE(is<void (Call::*)(const Settings&) noexcept>(&Call::configure_decorrelator));
  EXPECT_TRUE(is<void (Call::*)(const Canceller::Settings&) noexcept>(&Call::configure_canceller));
  EXPECT_TRUE(is<Canceller::Stats (Call::*)() const noexcept>(&Call::stats));
  EXPECT_EQ(sizeof(Call), sizeof(void*));
}

}  // namespace
}  // namespace stereodecorr
