#include "methods/method.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <sstream>
#include <stdexcept>

#include "methods/baselines.h"

namespace stereodecorr::eval {
namespace {

constexpr std::array kStandardMethods = {"none", "P1",    "P2",     "P3",      "P4",    "P5",
                                         "P6",   "speex", "gentle", "default", "strong"};
constexpr int kMaxSpeexStrength = 100;

template <typename Number>
Number parse_number(std::string_view name, std::string_view text, Number highest) {
  Number value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || end != text.data() + text.size() ||
      !(value >= 0 && value <= highest)) {
    throw std::invalid_argument(
        fmt::format("{} must be a number from 0 to {}, not '{}'", name, highest, text));
  }
  return value;
}

Settings with_changes(Settings settings, const std::string& changes) {
  std::istringstream list(changes);
  for (std::string change; std::getline(list, change, ',');) {
    const std::string key = change.substr(0, change.find('='));
    const std::string value = change.substr(std::min(key.size() + 1, change.size()));
    if (key == "tilt") {
      settings.tilt = parse_number(key, value, 1.0F);
    } else if (key == "noise-gain") {
      settings.noise_gain = parse_number(key, value, kMaxNoiseGain);
    } else {
      throw std::invalid_argument(
          fmt::format("unknown setting '{}': there are tilt and noise-gain", key));
    }
  }
  return settings;
}

std::optional<Settings> core_settings(const std::string& name) {
  if (name == "scal") {
    return find_preset("paper-p2");
  }
  if (name == "mirrored") {
    return Settings{.method = CoreMethod::kMirrored};
  }
  const auto preset = find_preset(name);
  return preset ? preset : find_preset("paper-" + name);
}

Method baseline(std::string name, std::string description, int delay,
                decltype(Method::process) process) {
  return {std::move(name), std::move(description), std::nullopt, std::move(process),
          [delay](int /*rate_hz*/) { return delay; }};
}

Method absolute_value_method(std::string name, double alpha) {
  return baseline(std::move(name), fmt::format("smoothed absolute value, alpha {}", alpha), 0,
                  [alpha](Audio stereo, std::uint32_t /*seed*/) {
                    return smoothed_absolute_value(std::move(stereo), alpha);
                  });
}

Method speex_method(std::string name, int strength) {
  return baseline(std::move(name), fmt::format("speex_decorrelate, strength {}", strength),
                  kSpeexDelayFrames, [strength](const Audio& stereo, std::uint32_t seed) {
                    return speex_decorrelated(stereo, strength, seed);
                  });
}

// Lower case, and "p1" for "paper-p1".
std::string normalised(std::string text) {
  std::transform(text.begin(), text.end(), text.begin(),
                 [](unsigned char letter) { return static_cast<char>(std::tolower(letter)); });
  constexpr std::string_view kPrefix = "paper-";
  return text.starts_with("paper-p") ? text.substr(kPrefix.size()) : text;
}

}  // namespace

std::string_view method_name(CoreMethod method) {
  return method == CoreMethod::kScal ? "scal" : "mirrored";
}

Method core_method(std::string name, const Settings& settings) {
  return {
      .name = std::move(name),
      .description = fmt::format("stereodecorr method={} tilt={} noise-gain={}",
                                 method_name(settings.method), settings.tilt, settings.noise_gain),
      .settings = settings,
      .process =
          [settings](Audio stereo, std::uint32_t seed) {
            Decorrelator decorrelator({.rate_hz = stereo.rate_hz, .channels = 2}, settings, seed);
            const std::array planes = {stereo.channels.at(0).data(), stereo.channels.at(1).data()};
            decorrelator.process(planes, stereo.frames());
            return stereo;
          },
      .delay_frames = [settings](int rate_hz) { return delay_frames(settings.method, rate_hz); },
  };
}

Method parse_method(const std::string& text) {
  std::string name = normalised(text);
  const std::string base = name.substr(0, name.find(':'));
  const std::string changes = name.substr(std::min(base.size() + 1, name.size()));
  if (base.size() == 2 && base.front() == 'p') {
    name.front() = 'P';
  }
  if (const auto settings = core_settings(base)) {
    return core_method(name, with_changes(*settings, changes));
  }
  if (base == "speex") {
    return speex_method(name, name == base ? kMaxSpeexStrength
                                           : parse_number("strength", changes, kMaxSpeexStrength));
  }
  if (name == kUnprocessed) {
    return baseline(name, "no decorrelation", 0,
                    [](Audio stereo, std::uint32_t /*seed*/) { return stereo; });
  }
  if (name == "P4" || name == "P5") {
    return absolute_value_method(name, name == "P4" ? 0.3 : 0.6);
  }
  if (name == "P6") {
    return baseline(name, "time-varying first-order all-pass filter", kWanderingAllpassDelayFrames,
                    wandering_allpass);
  }
  throw std::invalid_argument(fmt::format(
      "unknown method '{}': there are all, none, P1 to P6, speex, gentle, default, strong, scal "
      "and mirrored",
      text));
}

std::vector<Method> parse_methods(const std::vector<std::string>& texts) {
  std::vector<Method> methods;
  const auto add = [&](const std::string& text) {
    Method method = parse_method(text);
    if (std::none_of(methods.begin(), methods.end(),
                     [&](const Method& known) { return known.name == method.name; })) {
      methods.push_back(std::move(method));
    }
  };
  for (const std::string& text : texts) {
    if (text == "all") {
      std::for_each(kStandardMethods.begin(), kStandardMethods.end(), add);
    } else {
      add(text);
    }
  }
  return methods;
}

Audio process_aligned(const Method& method, const Audio& stereo, std::uint32_t seed) {
  const auto delay = static_cast<std::size_t>(method.delay_frames(stereo.rate_hz));
  return without_start(method.process(resized(stereo, stereo.frames() + delay), seed), delay);
}

}  // namespace stereodecorr::eval
