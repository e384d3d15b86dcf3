#include "progress.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <iostream>
#include <utility>

namespace stereodecorr::programs::cancel {

void warn(const std::string& message) { fmt::print(stderr, "stereodecorr-cancel: {}\n", message); }

Progress::Progress(std::string label)
    : label_(std::move(label)), on_terminal_(isatty(STDERR_FILENO) != 0) {
  show(0);
}

void Progress::show(double share) {
  constexpr int kWidth = 25;
  const int percent = std::clamp(static_cast<int>(100 * share), 0, 100);
  if (on_terminal_ && std::exchange(percent_, percent) != percent) {
    std::cerr << fmt::format("\r{:<22} [{:<{}}] {:3}%", label_,
                             std::string(percent * kWidth / 100, '#'), kWidth, percent);
  }
}

void Progress::clear() {
  if (std::exchange(percent_, -1) >= 0) {
    std::cerr << "\r\033[K";
  }
}

}  // namespace stereodecorr::programs::cancel
