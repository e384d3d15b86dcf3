// Lets the echo decide whether a step was in the sound, or in the timestamps alone.

#ifndef STEREODECORR_CALL_TIMELINE_STEP_TRIAL_H_
#define STEREODECORR_CALL_TIMELINE_STEP_TRIAL_H_

#include <cstdint>
#include <optional>

#include "call/timeline/evidence.h"

namespace stereodecorr::call {

/// A real gap leaves the playback's lead as it was: how long before its time it is handed over. A
/// step that changes the lead is followed too, but it is on trial. If the echo is lost just there,
/// the step is undone; and if that does not bring the echo back, it is made again.
class StepTrial {
 public:
  explicit StepTrial(int rate_hz) : rate_hz_(rate_hz) {}

  /// The microphones make this step from the playback's frame `from`.
  void note_microphone_step(std::int64_t frames, double from);
  /// The playback has been moved, for whatever reason.
  void note_move(std::int64_t frames);

  /// Returns by how much to move it for this buffer.
  std::int64_t judge(const Evidence& evidence, const Present& present);

  /// There is other proof that the playback is misplaced. Returns a move if a step is on trial.
  std::int64_t change_place();

  /// The sum of those moves.
  std::int64_t undone() const { return undone_; }

 private:
  enum Source {
    kMicrophones,  // Made the step, and no playback has come since.
    kStream,       // The playback flows on through it.
    kPause,        // A real one may hide it, and only the lead shows that.
  };

  struct Suspect {
    std::int64_t move;  // To the other place.
    double from;        // The frame from which on the echo tells.
    Source source = kStream;
    int changes = 0;
    double fitting_seconds = 0;
    double failing_seconds = 0;
  };

  void note_arrival(const Evidence& evidence, const Present& present);
  void suspect(std::int64_t move, double from, Source source);
  double uneven_frames() const;

  double rate_hz_;
  std::optional<Evidence> last_;  // At the last arrival.
  double lead_ = 0;               // Of the last buffer then...
  double resumed_lead_ = 0;       // ...and of the first after a gap.
  double jump_ = 0;               // Of that lead, lately, with no step...
  double jumped_at_ = 0;          // ...at this frame.
  double idle_seconds_ = 0;
  std::optional<Suspect> suspect_;
  std::int64_t undone_ = 0;
};

}  // namespace stereodecorr::call

#endif  // STEREODECORR_CALL_TIMELINE_STEP_TRIAL_H_
