// What stereodecorr-eval does once its command line is parsed. Results go to standard output,
// messages and progress to standard error. A command returns the exit status, or throws its
// failure.

#ifndef STEREODECORR_EVAL_COMMANDS_H_
#define STEREODECORR_EVAL_COMMANDS_H_

#include <string>

#include "study/study.h"

namespace stereodecorr::programs::eval {

struct OutputOptions {
  bool json = false;
  bool quiet = false;
  std::string report_path;
  std::string plots_folder;
};

int evaluate_command(const StudyOptions& study, const OutputOptions& output);

int listening_test_command(const std::string& folder, const StudyOptions& study, bool quiet);

int ratings_command(const std::vector<std::string>& paths, const OutputOptions& output);

int peaq_command(const std::string& reference_path, const std::string& test_path);

/// One line on standard error, after the program's name.
void print_message(const std::string& message);

}  // namespace stereodecorr::programs::eval

#endif  // STEREODECORR_EVAL_COMMANDS_H_
