#include "console.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <iostream>
#include <utility>

namespace stereodecorr::programs::desktop {

Console::Console() : is_terminal_(isatty(STDOUT_FILENO) != 0) {}

Console::~Console() {
  if (!shown_.empty()) {
    std::cout << '\n';
  }
}

void Console::show(const Status& status) {
  if (!is_terminal_) {
    for (const std::string& event : log_.events(status)) {
      tell(event);
    }
    return;
  }
  winsize size{};
  const bool sized = ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
  const std::string line = status_line(status, (sized ? size.ws_col : 80) - 1);
  if (std::exchange(shown_, line) != line) {
    std::cout << '\r' << line << "\033[K" << std::flush;
  }
}

void Console::tell(const std::string& event) {
  clear_status();
  std::cout << printable(event) << std::endl;
}

void Console::error(const std::string& text) {
  clear_status();
  std::cerr << "stereodecorr-pipewire: " + printable(text) + '\n';
}

void Console::warn(const std::string& topic, const std::string& text) {
  if (std::exchange(warnings_[topic], text) != text && !text.empty()) {
    error(text);
  }
}

void Console::clear_status() {
  if (!std::exchange(shown_, "").empty()) {
    std::cout << "\r\033[K" << std::flush;
  }
}

}  // namespace stereodecorr::programs::desktop
