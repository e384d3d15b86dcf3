#include "status_line.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <iostream>
#include <utility>

namespace stereodecorr::desktop {
namespace {

constexpr std::int64_t kIdleNs = 1'000'000'000;

// Whole characters of UTF-8, and none that would control the terminal.
std::string cut(const std::string& text, std::size_t characters) {
  std::string result;
  for (const unsigned char byte : text) {
    if ((byte & 0xC0U) != 0x80 && characters-- == 0) {
      break;
    }
    result += byte < ' ' ? ' ' : static_cast<char>(byte);
  }
  return result;
}

}  // namespace

std::string describe_status(const Graph* graph, const Call::Status& status, std::int64_t now_ns,
                            std::size_t columns) {
  if (graph == nullptr) {
    return cut("waiting for the PipeWire server", columns);
  }
  std::string state = "no echo found";
  if (now_ns - status.recorded_ns > kIdleNs) {
    state = graph->is_recorded() ? "silent" : "nobody records";
  } else if (status.echo_found) {
    state = "echo found, " + std::to_string(std::max(0L, std::lround(status.removed_db))) +
            " dB removed";
  }
  state += status.voice && now_ns - status.recorded_ns <= kIdleNs ? ", voice" : "";
  const std::string separator = " | ";
  const std::size_t share = (columns - std::min(columns, state.size() + 2 * separator.size())) / 2;
  std::string line;
  for (const Role role : kRoles) {
    const Node* const device = graph->device_in_use(role);
    const std::string none = role == kSpeakers ? "no speakers" : "no microphone";
    line += cut(device == nullptr             ? none
                : device->description.empty() ? device->name
                                              : device->description,
                share) +
            separator;
  }
  return cut(line + state, columns);
}

StatusLine::StatusLine() : visible_(isatty(STDOUT_FILENO) != 0) {}

StatusLine::~StatusLine() {
  if (!shown_.empty()) {
    std::cout << '\n';
  }
}

void StatusLine::show(const Graph* graph, const Call::Status& status) {
  if (!visible_) {
    return;
  }
  winsize size{};
  const bool sized = ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
  const std::chrono::nanoseconds now = std::chrono::steady_clock::now().time_since_epoch();
  const std::string line =
      describe_status(graph, status, now.count(), (sized ? size.ws_col : 80) - 1);
  if (std::exchange(shown_, line) != line) {
    std::cout << '\r' << line << "\033[K" << std::flush;
  }
}

}  // namespace stereodecorr::desktop
