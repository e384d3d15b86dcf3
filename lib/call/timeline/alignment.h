// Decides by timestamps which frame of the playback meets the microphones.

#ifndef STEREODECORR_CALL_TIMELINE_ALIGNMENT_H_
#define STEREODECORR_CALL_TIMELINE_ALIGNMENT_H_

#include <cstdint>
#include <optional>

#include "call/timeline/early_search.h"
#include "call/timeline/evidence.h"
#include "call/timeline/step_trial.h"

namespace stereodecorr::call {

/// Timestamps place the streams once. From then on frames are counted, since the canceller follows
/// drift and delay better than timestamps do. The playback moves only for a Move::Reason.
class Alignment {
 public:
  explicit Alignment(int rate_hz) : rate_hz_(rate_hz), trial_(rate_hz), search_(rate_hz) {}

  /// Returns the move for this buffer, which the caller must make.
  std::optional<Move> decide(const Evidence& evidence, const Present& present);

  /// The microphones make this step from the playback's frame `from`.
  void note_microphone_step(std::int64_t frames, double from);

  /// The host's timestamps now put the microphones this much later, and are trusted again. Returns
  /// the move for that.
  std::int64_t retime(std::int64_t frames);

  /// Whether the playback lies elsewhere than its timestamps say.
  bool mistimed() const { return arrival_bias_ != 0 || trial_.undone() != 0; }

 private:
  Move choose(const Evidence& evidence, const Present& present);
  double error(const Evidence& evidence, const Present& present) const;
  std::int64_t follow_arrival(const Evidence& evidence, const Present& present);
  std::int64_t follow_creep(double error, const Present& present);
  std::int64_t follow_drift(double error, const Evidence& evidence, const Present& present);

  double rate_hz_;
  StepTrial trial_;
  EarlySearch search_;
  bool placed_ = false;
  std::int64_t late_start_ = 0;  // Of microphones whose time is guessed.
  Evidence last_;
  bool microphones_stepped_ = false;

  std::int64_t arrival_bias_ = 0;
  double seconds_since_arrival_ = 0;
  std::optional<double> seconds_astray_;

  double seconds_off_ = 0;
  double error_sum_ = 0;  // Frames times seconds.

  double kept_error_ = 0;  // As it was when timestamps last followed each other...
  double kept_at_ = 0;     // ...at this frame.
  double last_error_ = 0;
};

}  // namespace stereodecorr::call

#endif  // STEREODECORR_CALL_TIMELINE_ALIGNMENT_H_
