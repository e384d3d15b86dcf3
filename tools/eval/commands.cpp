#include "commands.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <filesystem>

#include "output/contents.h"
#include "output/report.h"
#include "output/text.h"
#include "peaq/peaq.h"

namespace stereodecorr::eval {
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

bool print_result(const std::string& text) {
  const bool printed = std::fputs(text.c_str(), stdout) != EOF && std::fflush(stdout) == 0;
  if (!printed) {
    print_message(FileError("standard output", std::strerror(errno)).what());
  }
  return printed;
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

bool publish(const Results& results, const StudyOptions& study, const OutputOptions& output) {
  if (results.recordings.empty()) {
    print_message("no recording could be scored");
    print_result(output.json ? to_json(results) : "");
    return false;
  }
  bool written = true;
  const auto write = [&](const std::string& path, std::string_view mark, const std::string& text) {
    const auto action = [&] {
      check_output(path, mark, named_files(study));
      write_file(path, text);
    };
    written = attempt(action, print_message) && written;
  };
  // The files come first: a pager that is quit early ends this program.
  if (!output.report_path.empty()) {
    write(output.report_path, kReportMark, html_report(results));
  }
  for (const Plot& plot :
       output.plots_folder.empty() ? std::vector<Plot>() : result_plots(results)) {
    write(std::filesystem::path(output.plots_folder) / (plot.id + ".svg"), kPlotMark, to_svg(plot));
  }
  return print_result(output.json ? to_json(results) : text_report(results)) && written;
}

std::optional<Audio> load_for_peaq(const std::string& path) {
  std::optional<Audio> loaded;
  const auto load = [&] {
    Audio audio = read_audio(path, kMaxPeaqSeconds, print_message);
    require_sound(audio, path);
    loaded = peaq::at_model_rate(std::move(audio));
  };
  attempt(load, print_message);
  return loaded;
}

}  // namespace

int evaluate_command(const StudyOptions& study, const OutputOptions& output) {
  if (!attempt([&] { prepare_outputs(study, output); }, print_message)) {
    return EXIT_FAILURE;
  }
  ProgressLine progress;
  Observer observer;
  if (!output.quiet) {
    observer.progress = [&](double share, const std::string& stage) {
      progress.show(share, stage);
    };
  }
  observer.message = [&](const std::string& message) {
    progress.clear();
    print_message(message);
  };
  const Results results = run_study(study, observer);
  progress.clear();
  if (study.inputs.empty() && results.recordings.size() < debian_recordings().size()) {
    print_message("name your own files, or install the packages alsa-utils and sonic-pi-samples");
  }
  const bool published = publish(results, study, output);
  if (published && !results.errors.empty()) {
    print_message(
        fmt::format("finished with errors in {} of the files; see above", results.errors.size()));
  }
  return published && results.errors.empty() ? EXIT_SUCCESS : EXIT_FAILURE;
}

int peaq_command(const std::string& reference_path, const std::string& test_path) {
  std::optional<Audio> reference = load_for_peaq(reference_path);
  std::optional<Audio> test = load_for_peaq(test_path);
  if (!reference || !test) {
    return EXIT_FAILURE;
  }
  const std::size_t frames = std::min(reference->frames(), test->frames());
  const std::size_t channels = std::max(reference->channels.size(), test->channels.size());
  if (reference->frames() != test->frames()) {
    print_message(fmt::format("the lengths differ: comparing the first {:.3f} s",
                              std::min(reference->seconds(), test->seconds())));
  }
  for (Audio* audio : {&*reference, &*test}) {
    *audio = resized(std::move(*audio), frames);
    if (audio->channels.size() < channels) {
      *audio = on_both_channels(audio->channels.front(), audio->rate_hz);
    }
  }
  try {
    const peaq::Grade grade = peaq::grade(peaq::measure(*reference, *test));
    return print_result(fmt::format("Objective Difference Grade: {}\nDistortion Index: {}\n",
                                    decimal(grade.odg, 3), decimal(grade.distortion_index, 3)))
               ? EXIT_SUCCESS
               : EXIT_FAILURE;
  } catch (const std::invalid_argument& error) {
    print_message(FileError(reference_path, error.what()).what());
    return EXIT_FAILURE;
  }
}

void print_message(const std::string& message) {
  std::fputs(fmt::format("stereodecorr-eval: {}\n", printable(message)).c_str(), stderr);
}

}  // namespace stereodecorr::eval
