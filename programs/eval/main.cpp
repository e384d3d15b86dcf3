// The command line of stereodecorr-eval. docs/evaluation.md is its manual.

#include <stereodecorr.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <cstdlib>
#include <optional>
#include <string_view>

#include "commands.h"
#include "listening/conditions.h"
#include "listening/test_folder.h"

namespace stereodecorr::programs::eval {
namespace {

constexpr int kUsageError = 2;
constexpr int kMaxSeconds = 300;
constexpr int kMaxSeeds = 100;

constexpr const char* kFooter = R"(Methods:
  all                       none, P1 to P6, speex, gentle, default and strong
  none                      no decorrelation
  gentle, default, strong   stereodecorr's presets
  P1, P2, P3                its presets paper-p1 to paper-p3
  scal, mirrored            its methods; these and the presets take settings, as in
                            mirrored:tilt=0.5,noise-gain=1.2,adaptive=false
  P4, P5                    smoothed absolute value
  P6                        time-varying first-order all-pass filter
  speex, speex:STRENGTH     speexdsp's speex_decorrelate, at 100 or from 0 to 100

To sum up the files that the listeners of a --listening-test saved:
  stereodecorr-eval ratings FILE...

To grade one file against another:
  stereodecorr-eval peaq REFERENCE TEST

The exit status is 1 if any file could not be read or written, and 2 for wrong usage.)";

int usage_error(const std::string& message) {
  print_message(message + " (see --help)");
  return kUsageError;
}

// Gives the exit status if there is nothing more to do.
std::optional<int> parse(CLI::App& app, int argc, char** argv) {
  std::vector<std::string> reversed_words;
  for (int i = argc - 1; i > 0; --i) {
    const std::string word = argv[i];
    // CLI11 would take a file named "[a,b]" for a list of two.
    reversed_words.push_back(word.starts_with('[') && word.ends_with(']') ? "./" + word : word);
  }
  try {
    app.parse(reversed_words);
    return std::nullopt;
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    return usage_error(error.what());
  }
}

// An option that may be repeated, with one value each time, so that files can follow it.
CLI::Option* add_list(CLI::App& app, const std::string& name, std::vector<std::string>& values,
                      const std::string& description) {
  return app.add_option(name, values, description)->allow_extra_args(false)->type_name("FILE");
}

CLI::Option* add_number(CLI::App& app, const std::string& name, auto& value, int low, int high,
                        const std::string& description) {
  const std::string range = std::to_string(low) + " to " + std::to_string(high);
  return app.add_option(name, value, description + ", " + range)
      ->check(CLI::Range(low, high).description(""))
      ->type_name("N");
}

void add_outputs(CLI::App& app, OutputOptions& output) {
  app.add_flag("--json", output.json, "Print JSON in place of the tables");
  app.add_option("--report", output.report_path, "Write an HTML page")->type_name("FILE");
  app.add_option("--plots", output.plots_folder, "Write each plot as SVG")->type_name("FOLDER");
}

// Gives `study` the methods and the length of a listening test. Throws std::invalid_argument.
void settle_listening_test(const CLI::App& app, const std::string& folder,
                           std::vector<std::string> methods, StudyOptions& study) {
  if (folder.empty()) {
    throw std::invalid_argument("--listening-test needs the name of a folder");
  }
  for (const std::string name : {"--seeds", "--closed-loop", "--talker", "--far-room", "--json",
                                 "--report", "--plots", "--write-audio"}) {
    if (app.count(name) > 0) {
      throw std::invalid_argument(name + " is for scoring: run that without --listening-test");
    }
  }
  if (methods.empty()) {
    methods = {"default", "P2", "speex"};
  }
  // Every test has it.
  std::erase_if(methods, [](auto& name) { return name == kCallCondition; });
  study.methods = parse_methods(methods);
  if (app.count("--seconds") == 0) {
    study.load.max_seconds = kListeningSeconds;
  }
}

int run_evaluation(int argc, char** argv) {
  StudyOptions study;
  OutputOptions output;
  std::vector<std::string> methods;
  std::string test_folder;

  CLI::App app(
      "Scores channel decorrelators on your audio: can they be heard, and do they help an echo "
      "canceller?",
      "stereodecorr-eval");
  app.footer(kFooter);
  app.set_version_flag("--version", "stereodecorr-eval " STEREODECORR_VERSION);
  app.add_option("FILE", study.inputs,
                 "Audio files, or folders of them (default: recordings from Debian's\n"
                 "alsa-utils and sonic-pi-samples)")
      ->type_name("");
  add_list(app, "-m,--method", methods, "Score this method; repeat it for more (default: all)")
      ->type_name("METHOD");
  app.add_flag("--stereo", study.load.keep_stereo,
               "Keep a file's two channels (default: its downmix on both)");
  add_number(app, "--rate", study.load.rate_hz, kMinRateHz, kMaxRateHz, "Resample to N Hz first");
  add_number(app, "--seconds", study.load.max_seconds, static_cast<int>(kMinSeconds), kMaxSeconds,
             "Use the first N seconds of a file")
      ->capture_default_str();
  add_number(app, "--seeds", study.seeds, 1, kMaxSeeds, "Average N runs")->capture_default_str();
  app.option_defaults()->group("Echo experiment");
  app.add_flag_callback(
      "--no-echo", [&] { study.echo = false; }, "Skip the echo experiment");
  app.add_flag("--closed-loop", study.closed_loop,
               "Add calls in which the canceller sets the default's depth")
      ->excludes("--no-echo");
  add_list(app, "--talker", study.talkers, "A far-end talker (default: the first recordings)");
  add_list(app, "--room", study.room,
           "Impulse responses from the two loudspeakers to the microphone:\n"
           "one stereo file, or two mono ones (default: simulated)");
  add_list(app, "--far-room", study.far_rooms,
           "A stereo impulse response from one place at the far end;\n"
           "repeat it for each place (default: panning)");
  app.option_defaults()->group("Output");
  add_outputs(app, output);
  app.add_option("--write-audio", study.audio_folder,
                 "Write each method's audio, aligned and level-matched")
      ->type_name("FOLDER");
  app.add_option("--listening-test", test_folder,
                 "Write a blind listening test, and score nothing (default: 10 s\n"
                 "of each file; the methods default, P2 and speex)")
      ->type_name("FOLDER");
  app.add_flag("-q,--quiet", output.quiet, "Show no progress");
  if (const auto status = parse(app, argc, argv)) {
    return *status;
  }

  const bool listening = app.count("--listening-test") > 0;
  try {
    if (listening) {
      settle_listening_test(app, test_folder, methods, study);
    } else {
      study.methods = parse_methods(methods.empty() ? std::vector<std::string>{"all"} : methods);
    }
  } catch (const std::invalid_argument& error) {
    return usage_error(error.what());
  }
  return listening ? listening_test_command(test_folder, study, output.quiet)
                   : evaluate_command(study, output);
}

int run_ratings(int argc, char** argv) {
  std::vector<std::string> paths;
  OutputOptions output;
  CLI::App app("Screens the listeners of a listening test, and sums up their answers.",
               "stereodecorr-eval ratings");
  app.add_option("FILE", paths, "CSV files with the columns listener, recording, method and rating")
      ->required()
      ->type_name("");
  add_outputs(app, output);
  app.add_flag("-q,--quiet", output.quiet)->group("");  // There is no progress to show.
  const auto status = parse(app, argc, argv);
  return status ? *status : ratings_command(paths, output);
}

int run_peaq(int argc, char** argv) {
  std::string reference;
  std::string test;
  CLI::App app("Grades TEST against REFERENCE by PEAQ (ITU-R BS.1387), basic version.",
               "stereodecorr-eval peaq");
  app.add_option("REFERENCE", reference, "The original")->required()->type_name("");
  app.add_option("TEST", test, "The processed audio, aligned with it")->required()->type_name("");
  const auto status = parse(app, argc, argv);
  return status ? *status : peaq_command(reference, test);
}

}  // namespace
}  // namespace stereodecorr::programs::eval

int main(int argc, char** argv) {
  namespace eval = stereodecorr::programs::eval;
  try {
    // Only the first word can be the command, so that any later one can be a file.
    const std::string_view command = argc > 1 ? argv[1] : "";
    if (command == "ratings") {
      return eval::run_ratings(argc - 1, argv + 1);
    }
    return command == "peaq" ? eval::run_peaq(argc - 1, argv + 1)
                             : eval::run_evaluation(argc, argv);
  } catch (const std::exception& error) {
    eval::print_message(error.what());
    return EXIT_FAILURE;
  }
}
