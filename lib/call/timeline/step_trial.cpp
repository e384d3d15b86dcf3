#include "call/timeline/step_trial.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "call/timeline/tuning.h"

namespace stereodecorr::call {

namespace constants = tuning::alignment;

double StepTrial::uneven_frames() const { return tuning::kUnevenSeconds * rate_hz_; }

void StepTrial::note_microphone_step(std::int64_t frames, double from) {
  if (last_) {
    suspect(-frames, std::max(from, from + static_cast<double>(frames)), true);
  }
}

void StepTrial::note_move(std::int64_t frames) {
  lead_ -= static_cast<double>(frames);
  resumed_lead_ -= static_cast<double>(frames);
}

// Steps that follow each other are tried as one. The canceller finds a small one by itself.
void StepTrial::suspect(std::int64_t move, double from, bool microphones) {
  if (suspect_ && suspect_->changes == 0) {
    move += suspect_->move;
  }
  if (std::abs(static_cast<double>(move)) > uneven_frames()) {
    suspect_ = Suspect{move, from, microphones};
  } else if (suspect_ && suspect_->changes == 0) {
    suspect_.reset();
  }
}

void StepTrial::note_arrival(const Evidence& evidence, const Present& present) {
  const double lead = static_cast<double>(evidence.end - evidence.last_frames) - present.frame;
  const double change = lead - std::exchange(lead_, lead);
  const std::int64_t step = last_ ? evidence.steps - last_->steps : 0;
  const auto resumed = static_cast<double>(evidence.resumed);
  if (step != 0 || !last_) {
    const double gained =
        resumed - present.frame - std::exchange(resumed_lead_, resumed - present.frame);
    const double slack = std::min(uneven_frames() + static_cast<double>(present.frames),
                                  std::abs(static_cast<double>(step)) / 2);
    if (std::abs(change - static_cast<double>(step)) < slack) {
      suspect(step, resumed, false);
    } else if (last_ && !suspect_ && present.tracking.found && gained > 0) {
      suspect(std::llround(gained), resumed, false);  // A real pause hides the false step.
    }
  }
  if (suspect_ && suspect_->microphones && suspect_->changes == 0 && !evidence.by_order &&
      std::abs(change) < std::abs(static_cast<double>(suspect_->move)) / 2) {
    suspect_.reset();  // The playback has gone on for as long.
  }
  last_ = evidence;
  idle_seconds_ = 0;
}

std::int64_t StepTrial::judge(const Evidence& evidence, const Present& present) {
  const double seconds = static_cast<double>(present.frames) / rate_hz_;
  idle_seconds_ += seconds;
  if (!last_ || evidence.end != last_->end) {
    note_arrival(evidence, present);
  }
  if (!suspect_) {
    return 0;
  }
  // Timestamps that step back to where the sound is need no trial.
  if (suspect_->changes == 0 &&
      std::abs(static_cast<double>(suspect_->move + undone_)) < uneven_frames()) {
    return change_place();
  }

  const echo::Tracking& tracking = present.tracking;
  if (present.heard < suspect_->from) {
    // Until the sound is due, its echo passes for a voice.
    const bool flowing = idle_seconds_ < tuning::kOverdueSeconds;
    suspect_->failing_seconds += flowing && tracking.voice ? seconds : 0;
  } else if (tracking.sounding) {
    suspect_->fitting_seconds = tracking.fits ? suspect_->fitting_seconds + seconds : 0;
    suspect_->failing_seconds += tracking.confirmed ? 0 : seconds;
  }
  if (suspect_->fitting_seconds > std::max(constants::kProofSeconds, seconds)) {
    suspect_.reset();
    return 0;
  }
  const double patience =
      tracking.found ? constants::kPatienceSeconds : constants::kFirstPatienceSeconds;
  return suspect_->failing_seconds > (1 + suspect_->changes) * patience ? change_place() : 0;
}

std::int64_t StepTrial::change_place() {
  if (!suspect_) {
    return 0;
  }
  const Suspect old = *suspect_;
  suspect_ = Suspect{.move = -old.move, .from = -HUGE_VAL, .changes = old.changes + 1};
  if (suspect_->changes == constants::kMostChanges) {
    suspect_.reset();
  }
  undone_ += old.move;
  return old.move;
}

}  // namespace stereodecorr::call
