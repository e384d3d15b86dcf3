#include "commands.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "listening/test_folder.h"
#include "output/ratings_report.h"
#include "output/report.h"
#include "output/text.h"
#include "peaq/peaq.h"

namespace stereodecorr::programs::eval {
namespace {

constexpr double kMaxPeaqSeconds = 600;
constexpr std::size_t kMaxShownErrors = 20;

// On a terminal, one line that is rewritten; in a log, a line for each stage.
class ProgressLine {
 public:
  ~ProgressLine() { clear(); }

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
void prepare_outputs(const OutputOptions& output, const std::vector<std::string>& inputs) {
  if (!output.plots_folder.empty()) {
    make_folder(output.plots_folder);
  }
  if (!output.report_path.empty()) {
    check_output(output.report_path, kReportMark, inputs);
  }
}

// Writes what it can, and says whether that was everything. The files come first: a pager that is
// quit early ends this program.
bool write_outputs(const auto& results, const OutputOptions& output,
                   const std::vector<std::string>& inputs) {
  const Document document = to_document(results);
  bool written = true;
  const auto write = [&](const std::string& path, std::string_view mark, const std::string& text) {
    written &= attempt([&] { check_output(path, mark, inputs); }, print_message) &&
               attempt([&] { write_file(path, text); }, print_message);
  };
  if (!output.report_path.empty()) {
    write(output.report_path, kReportMark, to_html(document));
  }
  if (!output.plots_folder.empty()) {
    for (const Figure& figure : document.figures) {
      write(output.plots_folder + "/" + figure.id + ".svg", kPlotMark, figure.svg);
    }
  }
  print_result(output.json ? to_json(results) : to_text(document));
  return written;
}

// Runs `work`, which takes a Progress and a Notify, and shows what it tells those.
auto with_progress(bool quiet, const auto& work) {
  ProgressLine line;
  return work(
      [&](double share, const std::string& stage) { quiet ? void() : line.show(share, stage); },
      [&](const std::string& message) {
        line.clear();
        print_message(message);
      });
}

void advise_on_missing_packages(const StudyOptions& study, std::size_t recordings) {
  if (study.inputs.empty() && recordings < debian_recordings().size()) {
    print_message("name your own files, or install the packages alsa-utils and sonic-pi-samples");
  }
}

void require_no_errors(std::size_t errors) {
  if (errors > 0) {
    throw std::runtime_error(fmt::format("finished with errors in {} of the files", errors));
  }
}

Audio load_for_peaq(const std::string& path) {
  Audio audio = read_audio(path, kMaxPeaqSeconds, print_message);
  require_sound(audio, path);
  return peaq::at_model_rate(std::move(audio));
}

}  // namespace

int evaluate_command(const StudyOptions& study, const OutputOptions& output) {
  if (!study.audio_folder.empty()) {
    make_folder(study.audio_folder);
  }
  prepare_outputs(output, named_files(study));
  const Results results = with_progress(output.quiet, std::bind_front(run_study, study));
  advise_on_missing_packages(study, results.recordings.size());
  if (results.recordings.empty()) {
    print_result(output.json ? to_json(results) : "");
    throw std::runtime_error("no recording could be scored");
  }
  const bool written = write_outputs(results, output, named_files(study));
  require_no_errors(results.errors.size());
  return written ? EXIT_SUCCESS : EXIT_FAILURE;
}

int listening_test_command(const std::string& folder, const StudyOptions& study, bool quiet) {
  const WrittenTest test =
      with_progress(quiet, std::bind_front(write_listening_test, folder, study));
  advise_on_missing_packages(study, test.recordings);
  if (test.recordings == 0) {
    throw std::runtime_error("no recording could be used");
  }
  print_result(fmt::format(
      "Recordings to rate: {}, each with {} sounds. Forced choices: {}.\n"
      "Each listener opens {} in a browser, and saves a file at the end.\n"
      "Then run: stereodecorr-eval ratings FILE...\n",
      test.recordings, test.conditions, test.forced_choices, printable(test.page_path)));
  require_no_errors(test.errors);
  return EXIT_SUCCESS;
}

int ratings_command(const std::vector<std::string>& paths, const OutputOptions& output) {
  prepare_outputs(output, paths);
  const Analysis analysis = analyse_ratings(paths);
  const std::size_t shown = std::min(analysis.errors.size(), kMaxShownErrors);
  std::ranges::for_each(analysis.notices, print_message);
  std::ranges::for_each(std::span(analysis.errors).first(shown), print_message);
  if (shown > 0) {
    print_result(output.json ? to_json(analysis) : "");
    throw std::runtime_error(fmt::format(
        "no result, as part of the answers would mislead; errors: {}{}", analysis.errors.size(),
        shown < analysis.errors.size() ? " (--json lists all)" : ""));
  }
  const bool written = write_outputs(analysis, output, paths);
  if (analysis.groups.front().listeners == 0) {
    throw std::runtime_error("no result: the screening left out every listener");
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
