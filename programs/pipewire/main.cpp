// stereodecorr-pipewire: a sink and a source without echo, for any program's calls.
// docs/desktop.md is the manual.

#include <pipewire/pipewire.h>

#include <iostream>

#include "options.h"
#include "program.h"

namespace stereodecorr::programs::desktop {
namespace {

void act(const Options& options) {
  if (options.action == Options::Action::kHelp) {
    std::cout << kUsage;
  } else if (options.action == Options::Action::kVersion) {
    std::cout << "stereodecorr-pipewire " STEREODECORR_VERSION "\n";
  } else {
    pw_init(nullptr, nullptr);
    if (Program program(options); options.action == Options::Action::kList) {
      std::cout << program.list();
    } else {
      program.run();
    }
    pw_deinit();
  }
}

}  // namespace
}  // namespace stereodecorr::programs::desktop

int main(int argc, char** argv) {
  namespace desktop = stereodecorr::programs::desktop;
  return stereodecorr::programs::cli::run("stereodecorr-pipewire", [&] {
    desktop::act(desktop::parse_options({argv, argv + argc}));
  });
}
