#include "call/timeline/alignment.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "call/timeline/tuning.h"

namespace stereodecorr::call {
namespace {

namespace constants = tuning::alignment;

// The frame that would meet the microphones' buffer if both had just come.
double newest_frame(const Evidence& evidence, const Present& present) {
  return static_cast<double>(evidence.end - std::max(evidence.last_frames, present.frames));
}

}  // namespace

std::optional<Move> Alignment::decide(const Evidence& evidence, const Present& present) {
  const bool was_placed = placed_;
  const Move move = choose(evidence, present);
  trial_.note_move(move.frames);
  last_ = evidence;
  microphones_stepped_ = false;
  return move.frames != 0 || placed_ != was_placed ? std::optional(move) : std::nullopt;
}

void Alignment::note_microphone_step(std::int64_t frames, double from) {
  trial_.note_microphone_step(frames, from);
  microphones_stepped_ = true;
}

std::int64_t Alignment::retime(std::int64_t frames) {
  frames -= std::exchange(arrival_bias_, 0) + trial_.undone();
  trial_ = StepTrial(static_cast<int>(rate_hz_));
  seconds_astray_.reset();
  return frames;
}

Move Alignment::choose(const Evidence& evidence, const Present& present) {
  if (evidence.stamped && !std::exchange(placed_, true)) {
    const double late = evidence.guessed ? newest_frame(evidence, present) - *evidence.stamped : 0;
    late_start_ = std::llround(std::max(0.0, late));
    kept_at_ = present.frame;
    return {std::llround(error(evidence, present)), Move::kPlaced};
  }
  if (const std::int64_t frames = trial_.judge(evidence, present); frames != 0) {
    return {frames, Move::kFalseStep};
  }
  if (!evidence.stamped) {
    return {search_.judge(evidence, present), Move::kSearch};
  }
  if (const std::int64_t frames = follow_arrival(evidence, present); frames != 0) {
    return {frames, Move::kArrival};
  }
  const double off = error(evidence, present);
  const std::int64_t drift = follow_drift(off, evidence, present);
  return present.tracking.found ? Move{drift, Move::kDrift}
                                : Move{follow_creep(off, present), Move::kCreep};
}

// How far the timestamps lie ahead of the count, beyond what is known to be wrong with them.
double Alignment::error(const Evidence& evidence, const Present& present) const {
  const std::int64_t known = (evidence.guessed ? late_start_ : 0) + arrival_bias_ + trial_.undone();
  return evidence.stamped.value_or(0) + static_cast<double>(known) - present.frame;
}

std::int64_t Alignment::follow_arrival(const Evidence& evidence, const Present& present) {
  seconds_since_arrival_ += static_cast<double>(present.frames) / rate_hz_;
  if (present.tracking.sounding && present.tracking.fits &&
      present.frame < static_cast<double>(evidence.end)) {
    seconds_astray_.reset();
  }
  if (evidence.end == last_.end) {
    return 0;
  }
  // Neither a burst nor a stall counts for much: only a stream that flows beside the microphones.
  const double flowed = std::clamp(static_cast<double>(evidence.end - last_.end) / rate_hz_, 0.0,
                                   std::exchange(seconds_since_arrival_, 0));
  const auto earliest = static_cast<double>(evidence.earliest);
  const double newest = newest_frame(evidence, present);
  if (const double unbiased = present.frame - static_cast<double>(arrival_bias_);
      arrival_bias_ != 0 && unbiased >= earliest && unbiased <= newest) {
    return -std::exchange(arrival_bias_, 0);
  }
  const double late = present.frame - static_cast<double>(evidence.end - evidence.last_frames);
  if (present.frame >= earliest && late <= constants::kAstraySeconds * rate_hz_) {
    seconds_astray_.reset();
    return 0;
  }
  seconds_astray_ = seconds_astray_ ? *seconds_astray_ + flowed : 0;
  if (seconds_astray_ < constants::kAstrayPersistsSeconds) {
    return 0;
  }
  seconds_astray_.reset();
  // To undo a step is exact, and so keeps the room.
  if (const std::int64_t frames = trial_.change_place(); frames != 0) {
    return frames;
  }
  const std::int64_t frames = std::llround(newest - present.frame);
  arrival_bias_ += frames;
  return frames;
}

std::int64_t Alignment::follow_creep(double error, const Present& present) {
  if (arrival_bias_ != 0 || std::abs(error) <= constants::kMostErrorSeconds * rate_hz_ ||
      error * error_sum_ < 0) {
    seconds_off_ = error_sum_ = 0;
    return 0;
  }
  const double seconds = static_cast<double>(present.frames) / rate_hz_;
  seconds_off_ += seconds;
  error_sum_ += error * seconds;
  if (seconds_off_ < constants::kErrorPersistsSeconds) {
    return 0;
  }
  return std::llround(std::exchange(error_sum_, 0) / std::exchange(seconds_off_, 0));
}

// Timestamps measure a gap by a clock that is neither side's. But the echo comes as long after its
// timestamp as it did before, so the error must come out of the gap as it went in.
std::int64_t Alignment::follow_drift(double error, const Evidence& evidence,
                                     const Present& present) {
  const bool arrived = evidence.end != last_.end && !microphones_stepped_;
  const double before = std::exchange(last_error_, error);
  const double change = error - kept_error_;
  const double most = 1 + tuning::kFastestCreep * std::abs(present.frame - kept_at_);
  if (arrived && evidence.steps != last_.steps) {
    kept_error_ += error - before;
  } else if (arrived || !present.tracking.found || std::abs(change) > most) {
    kept_error_ = error;
    kept_at_ = present.frame;
  } else if ((present.quiet || microphones_stepped_) &&
             std::abs(change) > constants::kLeastMoveFrames + evidence.jitter_frames) {
    last_error_ -= std::round(change);
    return std::llround(change);
  }
  return 0;
}

}  // namespace stereodecorr::call
