// The whole evaluation: every method on every recording, one recording in memory at a time, and
// then the echo experiment.

#ifndef STEREODECORR_EVAL_STUDY_STUDY_H_
#define STEREODECORR_EVAL_STUDY_STUDY_H_

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "methods/method.h"
#include "study/recordings.h"
#include "study/results.h"

namespace stereodecorr::programs::eval {

struct StudyOptions {
  std::vector<std::string> inputs;  ///< Files and folders; with none, Debian's recordings.
  std::vector<Method> methods;
  LoadOptions load;
  std::uint32_t seeds = 1;
  bool echo = true;
  bool closed_loop = false;            ///< Part of the echo experiment.
  std::vector<std::string> talkers;    ///< With none, the first recordings.
  std::vector<std::string> room;       ///< With none, it is simulated.
  std::vector<std::string> far_rooms;  ///< One for each place; with none, talkers are panned.
  std::string audio_folder;            ///< Where to write audio for listening, if anywhere.
};

/// The files and folders that the options give to be read.
std::vector<std::string> named_files(const StudyOptions& options);

/// Hears the share of the work that is done, 0 to 1, and what comes next.
using Progress = std::function<void(double, const std::string&)>;

/// A file that cannot be read or written adds to Results::errors, and the rest goes on. `message`
/// hears each notice and error as it arises.
Results run_study(const StudyOptions& options, const Progress& progress, const Notify& message);

}  // namespace stereodecorr::programs::eval

#endif  // STEREODECORR_EVAL_STUDY_STUDY_H_
