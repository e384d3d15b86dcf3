// What listeners answered, from the files that the listening test's page saves.
// docs/listening-test.md describes their columns.

#ifndef STEREODECORR_EVAL_RATINGS_RESPONSES_H_
#define STEREODECORR_EVAL_RATINGS_RESPONSES_H_

#include <cstddef>
#include <map>
#include <string>
#include <vector>

#include "audio/files.h"

namespace stereodecorr::programs::eval {

struct Hits {
  std::size_t right = 0;
  std::size_t trials = 0;

  double rate() const { return static_cast<double>(right) / static_cast<double>(trials); }
};

/// One person on one kind of playback.
struct Listener {
  std::string name;
  std::string playback;  ///< "loudspeakers", "headphones", or empty.
  std::map<std::string, std::map<std::string, double>> ratings = {};  ///< By recording and method.
  std::map<std::string, Hits> forced_choices = {};                    ///< By method.
};

/// Joins the files, into an order that does not depend on theirs. `complain` hears of each file or
/// row that cannot be used, or could be read in two ways.
std::vector<Listener> read_responses(const std::vector<std::string>& paths, const Notify& notify,
                                     const Notify& complain);

}  // namespace stereodecorr::programs::eval

#endif  // STEREODECORR_EVAL_RATINGS_RESPONSES_H_
