// Screens the listeners of a test, and sums up what the rest answered.

#ifndef STEREODECORR_EVAL_RATINGS_ANALYSIS_H_
#define STEREODECORR_EVAL_RATINGS_ANALYSIS_H_

#include <optional>
#include <string>
#include <vector>

#include "measures/statistics.h"
#include "ratings/responses.h"

namespace stereodecorr::programs::eval {

/// BS.1534-3 leaves out a listener who rates the hidden reference below this...
inline constexpr int kLeastReferenceRating = 90;
/// ...for more than this share of the recordings.
inline constexpr int kMostMissedPercent = 15;

struct Screening {
  std::string name;
  std::string playback;
  std::size_t references = 0;  ///< How many hidden references the listener rated.
  std::size_t missed = 0;      ///< How many of those too low.

  bool left_out() const { return 100 * missed > kMostMissedPercent * references; }
};

struct MethodRatings {
  std::string method;
  std::size_t count = 0;
  double mean = 0;
  std::optional<Interval> interval;
};

/// Paired by listener and recording.
struct Comparison {
  std::string first;
  std::string second;
  std::size_t pairs = 0;
  TTest test;
};

struct ForcedChoices {
  std::string method;
  Hits hits;
  BinomialTest test;
};

inline constexpr std::string_view kAllListeners = "all";
inline constexpr std::string_view kUnstatedPlayback = "unstated";

/// The hidden reference comes first, and the anchors last.
struct Group {
  std::string playback;  ///< A listener's, or one of the two above.
  std::size_t listeners = 0;
  std::vector<MethodRatings> methods = {};
  std::vector<Comparison> comparisons = {};
  std::vector<ForcedChoices> forced_choices = {};
};

struct Analysis {
  std::vector<Screening> listeners;
  /// Of those who are not left out: all, and then each kind of playback if any listener has one.
  std::vector<Group> groups;
  std::vector<std::string> notices;
  std::vector<std::string> errors;  ///< With any, there are no listeners and no groups.
};

Analysis analyse_ratings(const std::vector<std::string>& paths);

}  // namespace stereodecorr::programs::eval

#endif  // STEREODECORR_EVAL_RATINGS_ANALYSIS_H_
