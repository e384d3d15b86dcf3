#include "commands.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "output/report.h"
#include "output/text.h"
#include "peaq/peaq.h"

namespace stereodecorr::programs::eval {
namespace {

constexpr double kMaxPeaqSeconds = 600;

// On a terminal, one line that is rewritten; in a log, a line for each stage.
class ProgressLine {
 public:
  void show(double share, const std::string& stage) {
    const std::string line = fmt::format("[{:3.0f}%] {}", 100 * share, printable(stage));
    if (is_terminal_) {
      // Wrapping is off meanwhile, so that a long name cannot make it two lines.
      std::fputs(fmt::format("\r\033[K\033[?7l{}\033[?7h", line).c_str(), stderr);
    } else if (stage != stage_) {
      std::fputs((line + '\n').c_str(), stderr);
    }
    stage_ = stage;
  }

  void clear() {
    if (is_terminal_ && !stage_.empty()) {
      std::fputs("\r\033[K", stderr);
      stage_.clear();
    }
  }

 private:
  bool is_terminal_ = isatty(STDERR_FILENO) != 0;
  std::string stage_;
};

void print_result(const std::string& text) {
  if (std::fputs(text.c_str(), stdout) == EOF || std::fflush(stdout) != 0) {
    throw FileError("standard output", std::strerror(errno));
  }
}

// A long run should not end in finding that its results have nowhere to go.
void prepare_outputs(const StudyOptions& study, const OutputOptions& output) {
  for (const std::string& folder : {study.audio_folder, output.plots_folder}) {
    if (!folder.empty()) {
      make_folder(folder);
    }
  }
  if (!output.report_path.empty()) {
    check_output(output.report_path, kReportMark, named_files(study));
  }
}

// Writes what it can, and says whether that was everything.
bool write_outputs(const Results& results, const StudyOptions& study, const OutputOptions& output) {
  bool written = true;
  const auto write = [&](const std::string& path, std::string_view mark, const std::string& text) {
    written &= attempt([&] { check_output(path, mark, named_files(study)); }, print_message) &&
               attempt([&] { write_file(path, text); }, print_message);
  };
  if (!output.report_path.empty()) {
    write(output.report_path, kReportMark, html_report(results));
  }
  for (const Plot& plot :
       output.plots_folder.empty() ? std::vector<Plot>() : result_plots(results)) {
    write(output.plots_folder + "/" + plot.id + ".svg", kPlotMark, to_svg(plot));
  }
  return written;
}

Audio load_for_peaq(const std::string& path) {
  Audio audio = read_audio(path, kMaxPeaqSeconds, print_message);
  require_sound(audio, path);
  return peaq::at_model_rate(std::move(audio));
}

}  // namespace

int evaluate_command(const StudyOptions& study, const OutputOptions& output) {
  prepare_outputs(study, output);
  ProgressLine line;
  const auto progress = [&](auto... state) { output.quiet ? void() : line.show(state...); };
  const Results results = run_study(study, progress, [&](const std::string& message) {
    line.clear();
    print_message(message);
  });
  line.clear();
  if (study.inputs.empty() && results.recordings.size() < debian_recordings().size()) {
    print_message("name your own files, or install the packages alsa-utils and sonic-pi-samples");
  }
  if (results.recordings.empty()) {
    print_result(output.json ? to_json(results) : "");
    throw std::runtime_error("no recording could be scored");
  }
  // The files come first: a pager that is quit early ends this program.
  const bool written = write_outputs(results, study, output);
  print_result(output.json ? to_json(results) : text_report(results));
  if (const std::size_t errors = results.errors.size(); errors > 0) {
    throw std::runtime_error(fmt::format("finished with errors in {} of the files", errors));
  }
  return written ? EXIT_SUCCESS : EXIT_FAILURE;
}

int peaq_command(const std::string& reference_path, const std::string& test_path) {
  Audio reference;
  Audio test;
  const bool loaded = attempt([&] { reference = load_for_peaq(reference_path); }, print_message);
  if (!attempt([&] { test = load_for_peaq(test_path); }, print_message) || !loaded) {
    return EXIT_FAILURE;
  }
  if (reference.frames() != test.frames()) {
    print_message(fmt::format("the lengths differ: comparing the first {:.3f} s",
                              std::min(reference.seconds(), test.seconds())));
  }
  for (Audio* audio : {&reference, &test}) {
    const std::size_t channels = std::max(reference.channels.size(), test.channels.size());
    *audio = resized(*audio, std::min(reference.frames(), test.frames()));
    audio->channels.resize(channels, audio->channels.front());  // Mono is doubled to match stereo.
  }
  try {
    const peaq::Grade grade = peaq::grade(peaq::measure(reference, test));
    print_result(fmt::format("Objective Difference Grade: {}\nDistortion Index: {}\n",
                             decimal(grade.odg, 3), decimal(grade.distortion_index, 3)));
  } catch (const std::invalid_argument& error) {
    throw FileError(reference_path, error.what());
  }
  return EXIT_SUCCESS;
}

void print_message(const std::string& message) {
  std::fputs(fmt::format("stereodecorr-eval: {}\n", printable(message)).c_str(), stderr);
}

}  // namespace stereodecorr::programs::eval
