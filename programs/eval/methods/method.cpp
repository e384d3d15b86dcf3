#include "methods/method.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <boost/algorithm/string/case_conv.hpp>
#include <charconv>
#include <sstream>
#include <stdexcept>

#include "methods/baselines.h"

namespace stereodecorr::programs::eval {
namespace {

const std::vector<std::string> kStandardMethods = {
    "none", "P1", "P2", "P3", "P4", "P5", "P6", "speex", "gentle", "default", "strong"};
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

Method with_changes(std::string name, Settings settings, const std::string& changes) {
  bool adaptive = true;
  std::istringstream list(changes);
  for (std::string change; std::getline(list, change, ',');) {
    const std::string key = change.substr(0, change.find('='));
    const std::string value = change.substr(std::min(key.size() + 1, change.size()));
    if (key == "tilt") {
      settings.tilt = parse_number(key, value, 1.0F);
    } else if (key == "noise-gain") {
      settings.noise_gain = parse_number(key, value, kMaxNoiseGain);
    } else if (key == "adaptive") {
      if (value != "true" && value != "false") {
        throw std::invalid_argument(fmt::format("adaptive must be true or false, not '{}'", value));
      }
      adaptive = value == "true";
    } else {
      throw std::invalid_argument(
          fmt::format("unknown setting '{}': there are tilt, noise-gain and adaptive", key));
    }
  }
  return core_method(std::move(name), settings, adaptive);
}

std::optional<Settings> core_settings(const std::string& name) {
  if (name == "mirrored") {
    return Settings{.method = CoreMethod::kMirrored};
  }
  const auto preset = find_preset(name == "scal" ? "paper-p2" : name);
  return preset ? preset : find_preset("paper-" + name);
}

Method baseline(std::string name, std::string description, int delay,
                decltype(Method::process) process) {
  return {std::move(name), std::move(description), std::nullopt, std::move(process),
          [delay](int /*rate_hz*/) { return delay; }};
}

}  // namespace

std::string_view method_name(CoreMethod method) {
  return method == CoreMethod::kScal ? "scal" : "mirrored";
}

Method core_method(std::string name, const Settings& settings, bool adaptive) {
  const auto process = [=](Audio stereo, std::uint32_t seed) {
    const std::array planes = {stereo.channels.at(0).data(), stereo.channels.at(1).data()};
    Decorrelator decorrelator({.rate_hz = stereo.rate_hz}, settings, seed);
    decorrelator.set_adaptive(adaptive);
    decorrelator.process(planes, stereo.frames());
    return stereo;
  };
  return {
      std::move(name),
      fmt::format("stereodecorr method={} tilt={} noise-gain={}{}", method_name(settings.method),
                  settings.tilt, settings.noise_gain, adaptive ? "" : " adaptive=false"),
      settings, process, std::bind_front(delay_frames, settings.method)};
}

Method parse_method(const std::string& text) {
  std::string name = boost::to_lower_copy(text);
  name.erase(0, name.starts_with("paper-p") ? name.find('-') + 1 : 0);
  const std::string base = name.substr(0, name.find(':'));
  const std::string changes = name.substr(std::min(base.size() + 1, name.size()));
  if (base.size() == 2 && base.front() == 'p') {
    name.front() = 'P';
  }
  if (const auto settings = core_settings(base)) {
    return with_changes(name, *settings, changes);
  }
  if (base == "speex") {
    const int strength =
        name == base ? kMaxSpeexStrength : parse_number("strength", changes, kMaxSpeexStrength);
    return baseline(name, fmt::format("speex_decorrelate, strength {}", strength),
                    kSpeexDelayFrames,
                    [=](auto in, auto seed) { return speex_decorrelated(in, strength, seed); });
  }
  if (name == kUnprocessed) {
    return baseline(name, "no decorrelation", 0, [](Audio in, auto /*seed*/) { return in; });
  }
  if (name == "P4" || name == "P5") {
    const double alpha = name == "P4" ? 0.3 : 0.6;
    return baseline(name, fmt::format("smoothed absolute value, alpha {}", alpha), 0,
                    [=](auto in, auto /*seed*/) { return smoothed_absolute_value(in, alpha); });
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
  for (const std::string& text : texts) {
    for (const std::string& one : text == "all" ? kStandardMethods : std::vector{text}) {
      const Method method = parse_method(one);
      if (std::ranges::count(methods, method.name, &Method::name) == 0) {
        methods.push_back(method);
      }
    }
  }
  return methods;
}

Audio process_aligned(const Method& method, const Audio& stereo, std::uint32_t seed) {
  const auto delay = static_cast<std::size_t>(method.delay_frames(stereo.rate_hz));
  return without_start(method.process(resized(stereo, stereo.frames() + delay), seed), delay);
}

}  // namespace stereodecorr::programs::eval
