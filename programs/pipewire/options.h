// The command line.

#ifndef STEREODECORR_PIPEWIRE_OPTIONS_H_
#define STEREODECORR_PIPEWIRE_OPTIONS_H_

#include <stereodecorr_canceller.h>

#include <span>
#include <string>
#include <string_view>

#include "switches.h"

namespace stereodecorr::programs::desktop {

/// The one switch that follows the speakers, until the user sets it.
inline constexpr std::string_view kExpectEcho = "expect-echo";

struct Options {
  enum class Action { kRun, kList, kHelp, kVersion };

  Action action = Action::kRun;
  std::string speakers;  ///< Empty for the default device.
  std::string microphone;
  bool all_programs = false;
  bool make_default = false;
  Settings preset;
  cli::Switches switches = {.expect_echo = true};
  bool sets_expect_echo = false;
};

extern const char* const kUsage;

/// `words` begins with the program's name. Throws std::invalid_argument, which names the fault.
Options parse_options(std::span<char*> words);

}  // namespace stereodecorr::programs::desktop

#endif  // STEREODECORR_PIPEWIRE_OPTIONS_H_
