#include "call/timeline/step_trial.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "call/timeline/tuning.h"

namespace stereodecorr::call {

namespace constants = tuning::alignment;

double StepTrial::uneven_frames() const { return tuning::kUnevenSeconds * rate_hz_; }

void StepTrial::note_microphone_step(std::int64_t frames, double from) {
  const auto length = static_cast<double>(frames);
  if (std::abs(std::exchange(jump_, 0) - length) < std::abs(length) / 2) {
    // The playback has gone on meanwhile, so this only sets its lead right again.
    lead_ -= length;
    suspect_ = suspect_ && suspect_->changes > 0 ? suspect_ : std::nullopt;
  } else if (last_) {
    suspect(-frames, std::max(from, from + length), kMicrophones);
  }
}

void StepTrial::note_move(std::int64_t frames) {
  lead_ -= static_cast<double>(frames);
  resumed_lead_ -= static_cast<double>(frames);
}

// Steps that follow each other are tried as one. The canceller finds a small one by itself.
void StepTrial::suspect(std::int64_t move, double from, Source source) {
  if (suspect_ && suspect_->changes == 0) {
    move += suspect_->move;
  }
  if (std::abs(static_cast<double>(move)) > uneven_frames()) {
    suspect_ = Suspect{move, from, source};
  } else if (suspect_ && suspect_->changes == 0) {
    suspect_.reset();
  }
}

void StepTrial::note_arrival(const Evidence& evidence, const Present& present) {
  const double lead = static_cast<double>(evidence.end - evidence.last_frames) - present.frame;
  const double change = lead - std::exchange(lead_, lead);
  const std::int64_t step = last_ ? evidence.steps - last_->steps : 0;
  const auto resumed = static_cast<double>(evidence.resumed);
  const double reach = uneven_frames() + static_cast<double>(present.frames);
  if (step == 0 && last_ && std::abs(change) > uneven_frames()) {
    jump_ = change;
    jumped_at_ = present.frame;
  } else if (present.frame - jumped_at_ >
             tuning::jitter::kAgreeingCount * reach + tuning::jitter::kWatchSeconds * rate_hz_) {
    jump_ = 0;
  }
  if (step != 0 || !last_) {
    const double gained =
        resumed - present.frame - std::exchange(resumed_lead_, resumed - present.frame);
    const double slack = std::min(reach, std::abs(static_cast<double>(step)) / 2);
    if (std::abs(change - static_cast<double>(step)) < slack) {
      suspect(step, resumed, kStream);
    } else if (last_ && !suspect_ && present.tracking.found && gained > reach) {
      suspect(std::llround(gained), resumed, kPause);
    }
  }
  if (suspect_ && suspect_->source == kMicrophones) {
    suspect_->source = kStream;
    if (std::abs(change) < std::abs(static_cast<double>(suspect_->move)) / 2) {
      suspect_.reset();  // The playback has gone on for as long.
    }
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
  const bool flowing = idle_seconds_ < tuning::kOverdueSeconds;
  if (tracking.found && flowing && present.heard > static_cast<double>(evidence.end)) {
    // The sound keeps coming after its echo.
    suspect_->failing_seconds += seconds;
  } else if (present.heard < suspect_->from) {
    // Until the sound is due, its echo passes for a voice.
    suspect_->failing_seconds +=
        flowing && tracking.voice && suspect_->source != kPause ? seconds : 0;
  } else if (tracking.sounding) {
    suspect_->fitting_seconds = tracking.fits ? suspect_->fitting_seconds + seconds : 0;
    suspect_->failing_seconds = tracking.confirmed ? 0 : suspect_->failing_seconds + seconds;
  }
  if (suspect_->fitting_seconds > std::max(constants::kProofSeconds, seconds)) {
    suspect_.reset();
    return 0;
  }
  const double patience =
      tracking.found ? constants::kPatienceSeconds : constants::kFirstPatienceSeconds;
  return suspect_->failing_seconds > (1 + suspect_->changes) * patience + seconds ? change_place()
                                                                                  : 0;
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
