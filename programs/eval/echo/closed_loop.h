// A call in which the canceller tells the decorrelator how much it needs. The far end stays in one
// place, and moves shortly before the end.

#ifndef STEREODECORR_EVAL_ECHO_CLOSED_LOOP_H_
#define STEREODECORR_EVAL_ECHO_CLOSED_LOOP_H_

#include <optional>

#include "echo/experiment.h"

namespace stereodecorr::programs::eval {

inline constexpr double kLoopSeconds = 60;
inline constexpr double kLoopMoveSeconds = 55;

struct LoopResult {
  /// What silent loudspeakers play in the first 20 s.
  struct Copy {
    double db;  ///< The last one's level over the first loudspeaker's.
    /// PEAQ grades each channel alone, and would hear a copy with nothing to mask it. So this is
    /// the grade of the talker with the copies against the talker without, both at two ears.
    double odg;
  };

  std::string name;
  Curve depth = {};                  ///< Over seconds.
  double odg = 0;                    ///< Of the talker's loudspeakers, from 20 s to the move.
  double sway_deg = 0;               ///< Likewise.
  double removed_db = 0;             ///< By the linear filter, in the second after the move.
  double full_depth_removed_db = 0;  ///< The same if the decorrelator does not adapt.
  double learning_odg = 0;           ///< As `odg`, of the first 20 s.
  std::optional<Copy> copy = {};     ///< Where the talker leaves a loudspeaker silent.
};

/// With the default settings: a still room, one that changes at 30 s at once or over 10 s, a
/// headset, double talk from 25 to 50 s, a talker who moves from hard left to hard right, and one
/// who moves from the front to the rear of four loudspeakers.
std::vector<LoopResult> run_closed_loops(const EchoScene& scene);

}  // namespace stereodecorr::programs::eval

#endif  // STEREODECORR_EVAL_ECHO_CLOSED_LOOP_H_
