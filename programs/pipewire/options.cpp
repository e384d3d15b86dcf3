#include "options.h"

#include <algorithm>
#include <stdexcept>
#include <string_view>

namespace stereodecorr::programs::desktop {

const char* const kUsage = R"(usage: stereodecorr-pipewire [OPTION...]

Removes the loudspeakers' echo from the microphone, until Ctrl-C. For most users:

  stereodecorr-pipewire --all-programs

It offers the sink stereodecorr_sink, and the source stereodecorr_source, which has no echo of what
the sink plays. Without one of the first two options, choose both for a call.

  --all-programs        pass all programs' sound through them; your devices stay the defaults
  --make-default        make them the defaults while it runs
  --speakers NODE       play on this device, not the default one
  --microphone NODE     record from this device, not the default one
  --list                name the devices
  --preset NAME         the decorrelator's: gentle, default, strong, or paper-p1 to paper-p3
  --suppression NUMBER  how hard the last of the echo is suppressed, 0 to 1 (0.5)
  --tail MS             how much reverberation is modelled, 20 to 500 (250)
  --expect-echo[=false] suppress whatever could be echo until that is known, so not even the first
                        word returns (on, but off for a headset or headphones)
  --noise-suppression   turn all but voices down
  --high-pass-filter    take out rumble and a DC offset
  --gain-control        bring speech to the target level
  --target-level DBFS   that level, -40 to -10 (-23)
  --voice-detection     show in the status line when the near end speaks
  --help, --version

Those from --suppression on can be changed while it runs:

  pw-cli set-param stereodecorr_source Props '{ params = [ noise-suppression true ] }'
)";

namespace {

Settings preset(std::string_view name) {
  std::string names;
  for (const Preset& each : presets()) {
    if (each.name == name) {
      return each.settings;
    }
    names += (names.empty() ? "one of " : ", ") + std::string(each.name);
  }
  cli::refuse("preset", names, name);
}

std::string device(std::string_view name, std::string_view text) {
  if (text.empty()) {
    cli::refuse(name, "a device's name", text);
  }
  return std::string(text);
}

}  // namespace

Options parse_options(std::span<char*> words) {
  using cli::Option;
  Options options;
  const auto action = [&options](Options::Action chosen) {
    return [&options, chosen](std::string_view) { options.action = chosen; };
  };
  std::vector<Option> known = options.switches.options();
  Option& expect_echo = *std::ranges::find(known, kExpectEcho, &Option::name);
  expect_echo.take = [&options, take = expect_echo.take](std::string_view text) {
    take(text);
    options.sets_expect_echo = true;
  };
  known.insert(known.end(),
               {{"speakers", Option::kValue,
                 [&](auto text) { options.speakers = device("speakers", text); }},
                {"microphone", Option::kValue,
                 [&](auto text) { options.microphone = device("microphone", text); }},
                {"all-programs", Option::kAlone, [&](auto) { options.all_programs = true; }},
                {"make-default", Option::kAlone, [&](auto) { options.make_default = true; }},
                {"preset", Option::kValue, [&](auto text) { options.preset = preset(text); }},
                {"list", Option::kAlone, action(Options::Action::kList)},
                {"help", Option::kAlone, action(Options::Action::kHelp)},
                {"version", Option::kAlone, action(Options::Action::kVersion)}});
  if (const std::vector<std::string> rest = cli::parse(words, known); !rest.empty()) {
    throw std::invalid_argument("unexpected argument '" + rest.front() + "'");
  }
  if (options.all_programs && options.make_default) {
    throw std::invalid_argument("give either --all-programs or --make-default");
  }
  return options;
}

}  // namespace stereodecorr::programs::desktop
