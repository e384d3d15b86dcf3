// A call in which the canceller tells the decorrelator how much it needs. The far end stays in one
// place, and moves shortly before the end.

#ifndef STEREODECORR_EVAL_ECHO_CLOSED_LOOP_H_
#define STEREODECORR_EVAL_ECHO_CLOSED_LOOP_H_

#include "echo/experiment.h"

namespace stereodecorr::eval {

inline constexpr double kLoopSeconds = 60;
inline constexpr double kLoopMoveSeconds = 55;

struct LoopResult {
  std::string name;
  Curve depth = {};                  ///< Over seconds.
  double odg = 0;                    ///< Of what the loudspeakers play, from 20 s to the move.
  double sway_deg = 0;               ///< Likewise.
  double removed_db = 0;             ///< By the linear filter, in the second after the move.
  double full_depth_removed_db = 0;  ///< The same if the decorrelator does not adapt.
};

/// With the default settings: a still room, one that changes at 30 s at once or over 10 s, a
/// headset, and double talk from 25 to 50 s.
std::vector<LoopResult> run_closed_loops(const EchoScene& scene);

}  // namespace stereodecorr::eval

#endif  // STEREODECORR_EVAL_ECHO_CLOSED_LOOP_H_
