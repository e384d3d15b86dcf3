// Everything that one run of the evaluation finds. It holds figures and curves, never audio.

#ifndef STEREODECORR_EVAL_STUDY_RESULTS_H_
#define STEREODECORR_EVAL_STUDY_RESULTS_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "echo/closed_loop.h"
#include "measures/coherence.h"
#include "measures/statistics.h"
#include "methods/method.h"
#include "study/illustrations.h"
#include "study/scores.h"

namespace stereodecorr::programs::eval {

struct RecordingResult {
  std::string name;
  int rate_hz = 0;
  double seconds = 0;
  std::vector<Scores> scores;  ///< For each method.
};

struct EchoResults {
  std::vector<std::string> talkers;
  std::vector<std::string> room;       ///< Its files; none if it is simulated.
  std::vector<std::string> far_rooms;  ///< None if the talkers are panned.
  std::vector<EchoResult> by_method;
};

struct Results {
  std::vector<Method> methods;
  std::uint32_t seeds = 1;
  bool keep_stereo = false;
  std::vector<RecordingResult> recordings;
  std::vector<CoherenceByFrequency> coherence;  ///< For each method, over the recordings.
  std::optional<EchoResults> echo;
  std::vector<LoopResult> closed_loops;
  Masking masking;
  std::vector<std::string> notices;
  std::vector<std::string> errors;

  /// The index of the method of that name, if it was scored.
  std::optional<std::size_t> find(std::string_view name) const;

  /// One measure of one method, for each recording.
  std::vector<double> column(std::size_t method, Measure measure) const;

  /// Each measure over the recordings, of which there must be one at least. The worst grade
  /// is the lowest, and the worst of any other measure the highest.
  Scores mean_scores(std::size_t method) const;
  Scores worst_scores(std::size_t method) const;

  std::optional<TTest> t_test(std::size_t first, std::size_t second, Measure measure) const;
};

}  // namespace stereodecorr::programs::eval

#endif  // STEREODECORR_EVAL_STUDY_RESULTS_H_
