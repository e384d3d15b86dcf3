#include <algorithm>
#include <array>

#include "stereodecorr.h"

namespace stereodecorr {
namespace {

constexpr std::array<Preset, 6> kPresets = {{
    {"gentle", {.tilt = 0.95F, .noise_gain = 0.7F}},
    {"default", {}},
    {"strong", {.tilt = 0.3F, .noise_gain = 1.2F}},
    {"paper-p1", {.method = Method::kScal, .tilt = 0.62F, .noise_gain = 0.6F}},
    {"paper-p2", {.method = Method::kScal, .tilt = 0.36F, .noise_gain = 1.0F}},
    {"paper-p3", {.method = Method::kScal, .tilt = 0.18F, .noise_gain = 1.67F}},
}};

}  // namespace

std::span<const Preset> presets() noexcept { return kPresets; }

std::optional<Settings> find_preset(std::string_view name) noexcept {
  const auto* const found = std::ranges::find(kPresets, name, &Preset::name);
  return found == kPresets.end() ? std::nullopt : std::optional(found->settings);
}

}  // namespace stereodecorr
