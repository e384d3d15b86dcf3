#include "status.h"

#include <algorithm>
#include <cmath>
#include <string_view>
#include <utility>

#include "graph.h"

namespace stereodecorr::programs::desktop {
namespace {

constexpr std::int64_t kIdleNs = 1'000'000'000;

constexpr std::string_view kFound = "echo found";
constexpr std::string_view kNotFound = "no echo found";
constexpr std::string_view kSilent = "silent";

// Whole characters of UTF-8.
std::string cut(const std::string& text, std::size_t characters) {
  const auto end = std::ranges::find_if(
      text, [&](unsigned char byte) { return (byte & 0xC0U) != 0x80 && characters-- == 0; });
  return printable({text.begin(), end});
}

bool is_cancelling(const Status& status) {
  return status.recorded && status.now_ns - status.call.recorded_ns <= kIdleNs;
}

std::string_view state_of(const Status& status) {
  if (status.link != Status::Link::kWhole) {
    return status.link == Status::Link::kNoServer ? "waiting for the PipeWire server"
                                                  : "waiting for the session manager";
  }
  if (!is_cancelling(status)) {
    return status.recorded ? kSilent : "nobody records";
  }
  if (!status.played) {
    return "nothing plays through it";
  }
  return status.call.echo_found ? kFound : kNotFound;
}

}  // namespace

std::string status_line(const Status& status, std::size_t columns) {
  std::string state(state_of(status));
  if (status.link != Status::Link::kWhole) {
    return cut(state, columns);
  }
  if (state == kFound) {
    state +=
        ", " + std::to_string(std::max(0L, std::lround(status.call.removed_db))) + " dB removed";
  }
  state += status.call.voice && is_cancelling(status) ? ", voice" : "";
  const std::string separator = " | ";
  const std::size_t share = (columns - std::min(columns, state.size() + 2 * separator.size())) / 2;
  std::string line;
  for (const Role role : kRoles) {
    const std::string& device = status.devices[role];
    line += cut(device.empty() ? std::string("no ") + kRoleNames[role] : device, share) + separator;
  }
  return cut(line + state, columns);
}

std::vector<std::string> EventLog::events(const Status& status) {
  std::vector<std::string> lines;
  for (const Role role : kRoles) {
    const std::string& device = status.devices[role];
    const std::string line =
        std::string(kRoleNames[role]) + ": " + (device.empty() ? "none" : device);
    if (status.link == Status::Link::kWhole && std::exchange(devices_[role], line) != line) {
      lines.push_back(line);
    }
  }
  // Every recording is silent for a moment, until the microphone runs.
  const std::string_view state = state_of(status);
  if (state != state_ && (state != kSilent || status.devices[kMicrophone].empty())) {
    lines.emplace_back(state_ == kFound && state == kNotFound ? "echo lost" : state);
    state_ = state;
  }
  return lines;
}

std::string printable(std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char byte) { return byte < ' '; }, ' ');
  return text;
}

}  // namespace stereodecorr::programs::desktop
