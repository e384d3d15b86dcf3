#include "call/timeline/stream_clock.h"

#include <algorithm>
#include <cmath>

#include "call/timeline/tuning.h"

namespace stereodecorr::call {

namespace constants = tuning::jitter;

StreamClock::Step StreamClock::advance(const Stamp& stamp, std::size_t frames) {
  const double passed = static_cast<double>(last_frames_) / rate_hz_;
  seconds_ += passed;
  since_stamp_ += passed;
  peak_jitter_ /= 1 + passed / constants::kPeakSeconds;
  if (late_) {
    late_->frames_ago += last_frames_;
  }
  if (recent_) {
    recent_->step.frames_ago += last_frames_;
    if (recent_->agreeing > 0 && static_cast<double>(recent_->step.frames_ago) >
                                     constants::kLongestStallSeconds * rate_hz_) {
      recent_.reset();
    }
  }

  Step step;
  if (stamp.seconds) {
    if (!started()) {
      seconds_ = *stamp.seconds;
    } else if (stamp.kind == Stamp::kAnnounced) {
      step = follow_announced(read(*stamp.seconds));
    } else if (stamp.kind == Stamp::kArrival) {
      step = follow_arrival(read(*stamp.seconds));
    } else {
      step = follow_timestamp(read(*stamp.seconds), frames);
    }
    ++stamps_;
    last_stamp_ = *stamp.seconds;
    since_stamp_ = 0;
  }
  last_frames_ = static_cast<std::int64_t>(frames);
  return step;
}

void StreamClock::move(std::int64_t frames) {
  if (frames != 0) {
    seconds_ += static_cast<double>(frames) / rate_hz_;
    late_.reset();
    recent_.reset();
  }
}

bool StreamClock::is_sentence(double seconds) const {
  return habits_.pauses && seconds > constants::kMostSeconds;
}

double StreamClock::spread() const {
  return mean_jitter_ + habits_.first_jitter_seconds / std::max(1.0, stamps_);
}

StreamClock::Reading StreamClock::read(double seconds) const {
  const double tolerance =
      std::max({habits_.least_step_seconds, tuning::kFastestCreep * since_stamp_,
                constants::kToleratedMeans * spread()});
  const double advance = seconds - last_stamp_;
  return {.seconds = seconds,
          .error = seconds - seconds_,
          .tolerance = tolerance,
          .catching_up =
              !is_sentence(since_stamp_) && advance > -tolerance && advance < since_stamp_ / 2};
}

// How late jitter may make the timestamp of a buffer of this length.
double StreamClock::reach(std::size_t frames) const {
  if (habits_.stalls && peak_jitter_ > constants::kWaverSeconds) {
    return constants::kLongestStallSeconds;
  }
  const double factor =
      std::clamp(peak_jitter_ / spread(), constants::kLeastReach, constants::kMostReach);
  return std::min(factor * peak_jitter_, is_sentence(static_cast<double>(frames) / rate_hz_)
                                             ? constants::kUsualSeconds
                                             : constants::kMostSeconds);
}

StreamClock::Step StreamClock::follow_timestamp(const Reading& reading, std::size_t frames) {
  if (disproves_step(reading)) {
    return take_back(reading);
  }
  const double error = reading.error;
  if (error < -reading.tolerance) {
    // The timestamp that made the last step may have been late itself.
    if (recent_ && recent_->agreeing < constants::kAgreeingCount &&
        (reading.catching_up || error > -constants::kUsualSeconds)) {
      return make_step(error, 0, recent_->step.frames_ago);
    }
    if (!reading.catching_up) {
      return make_step(error, mean_jitter_, 0);
    }
  }
  if (error <= reading.tolerance) {
    absorb(reading);
    return {};
  }
  if (error - (late_ ? late_->least_error : 0) > std::max(reading.tolerance, reach(frames))) {
    return make_step(error, mean_jitter_, 0);
  }
  return follow_run(reading);
}

StreamClock::Step StreamClock::follow_run(const Reading& reading) {
  // Timestamps that disagree prove nothing. The earlier ones may have been jitter before a gap.
  if (late_ && reading.error - late_->least_error > reading.tolerance) {
    late_->frames_ago = reading.error > 2 * late_->least_error ? 0 : late_->frames_ago;
    late_->least_error = reading.error;
    late_->count = 0;
  }
  const LateRun run = extend_run(reading);
  if (run.count < constants::kAgreeingCount || reading.catching_up) {
    return {};
  }
  const double seconds = static_cast<double>(run.frames_ago) / rate_hz_;
  if (seconds >= constants::kAgreeingSeconds &&
      run.least_error >= std::min(peak_jitter_, constants::kSmallSeconds) &&
      (run.count - 1) * run.least_error >= constants::kAgreeingMeans * spread()) {
    return confirm(run);
  }
  // By now the canceller has followed it, if it was a step.
  if (seconds > constants::kLongestStallSeconds && run.least_error < constants::kUsualSeconds) {
    shift(run.least_error);
    late_.reset();
  }
  return {};
}

StreamClock::Step StreamClock::follow_announced(const Reading& reading) {
  if (std::abs(reading.error) <
      std::max(tuning::kRoundingSeconds, constants::kToleratedMeans * mean_jitter_)) {
    absorb(reading);
    return {};
  }
  const Step step = make_step(reading.error, mean_jitter_, 0);
  recent_.reset();
  return step;
}

// The clock may stand still, so arrivals move the count no faster than it runs.
StreamClock::Step StreamClock::follow_arrival(const Reading& reading) {
  if (reading.error <= constants::kLostSeconds) {
    const double most = tuning::kFastestCreep * std::max(0.0, reading.seconds - last_stamp_);
    shift(std::clamp(reading.error, -most, most));
    late_.reset();
    return {};
  }
  const LateRun run = extend_run(reading);
  const bool sure =
      !reading.catching_up && reading.seconds - run.first_seconds >= constants::kWatchSeconds;
  return sure ? confirm(run) : Step{};
}

bool StreamClock::disproves_step(const Reading& reading) const {
  if (!recent_ || reading.error * recent_->offset_seconds >= 0) {
    return false;
  }
  const double length = std::abs(recent_->offset_seconds);
  const double back = std::abs(reading.error);
  const bool unsure = recent_->agreeing < constants::kAgreeingCount;
  const double most_left =
      unsure && !is_sentence(since_stamp_) ? length / 2 : std::min(reading.tolerance, length / 4);
  const bool returned = length - back <= most_left && back - length <= constants::kUsualSeconds;
  const bool wavers = length <= constants::kUsualSeconds && back > reading.tolerance &&
                      back <= constants::kUsualSeconds;
  return length <= constants::kLongestStallSeconds &&
         (unsure ? returned || wavers || reading.catching_up
                 : returned && back <= constants::kUsualSeconds);
}

// What is left of the step may still prove real.
StreamClock::Step StreamClock::take_back(const Reading& reading) {
  const auto [step, offset, agreeing] = recent_.value_or(RecentStep{});
  recent_.reset();
  seconds_ -= offset;
  late_ = LateRun{reading.seconds, std::abs(offset), std::abs(offset), step.frames_ago, 1};
  mean_jitter_ = std::max(mean_jitter_, std::min(std::abs(offset), constants::kSmallSeconds) / 4);
  const Reading again = read(reading.seconds);
  if (again.error > again.tolerance) {
    extend_run(again);
  } else {
    absorb(again);
  }
  return {-step.frames, step.frames_ago};
}

// Buffers get lost whole, which tells a step's length better than a jittery timestamp does.
StreamClock::Step StreamClock::make_step(double error, double usual_error,
                                         std::int64_t frames_ago) {
  const double buffer = static_cast<double>(std::max<std::int64_t>(1, last_frames_)) / rate_hz_;
  const double whole = buffer * std::round((error - usual_error) / buffer);
  const bool near =
      std::abs(error - usual_error - whole) < constants::kToleratedMeans * mean_jitter_;
  const double seconds = near ? whole : error;
  const Step step = {std::llround(seconds * rate_hz_), frames_ago};

  // Steps that come thick and fast stand or fall together.
  const bool joins =
      recent_ && recent_->agreeing < constants::kAgreeingCount &&
      (frames_ago == recent_->step.frames_ago ||
       std::abs(recent_->offset_seconds) + std::abs(seconds) <= constants::kUsualSeconds);
  if (joins) {
    recent_->step.frames += step.frames;
    recent_->step.frames_ago += frames_ago == 0 ? step.frames : 0;
  } else {
    recent_ = RecentStep{step, 0};
  }
  shift(seconds);
  late_.reset();
  return step;
}

StreamClock::Step StreamClock::confirm(const LateRun& run) {
  recent_.reset();
  const Step step = make_step(run.least_error, mean_jitter_ / run.count, run.frames_ago);
  recent_ = RecentStep{step, static_cast<double>(step.frames) / rate_hz_, run.count};
  return step;
}

StreamClock::LateRun StreamClock::extend_run(const Reading& reading) {
  if (!late_) {
    late_ = LateRun{reading.seconds, reading.error, reading.error};
  }
  late_->least_error = std::min(late_->least_error, reading.error);
  late_->most_error = std::max(late_->most_error, reading.error);
  late_->count += reading.catching_up ? 0 : 1;
  return *late_;
}

void StreamClock::absorb(const Reading& reading) {
  if (late_) {
    note_jitter(late_->most_error, reading.tolerance);
    late_.reset();
  }
  const double most_creep = tuning::kFastestCreep * since_stamp_;
  const double creep = std::clamp(reading.error, -most_creep, most_creep);
  const double rest = reading.error - creep;
  note_jitter(std::abs(rest), reading.tolerance);
  shift(creep +
        (rest < 0 ? rest : rest * since_stamp_ / (since_stamp_ + constants::kFollowSeconds)));
  if (recent_) {
    ++recent_->agreeing;
  }
}

// An outlier belongs in the peak, and would leave the mean of no use.
void StreamClock::note_jitter(double seconds, double tolerance) {
  peak_jitter_ = std::max(peak_jitter_, seconds);
  const double weight = std::min(1 / constants::kMeanCount, since_stamp_ / constants::kMeanSeconds);
  mean_jitter_ += std::max(weight, 1 / stamps_) * (std::min(seconds, 2 * tolerance) - mean_jitter_);
}

void StreamClock::shift(double seconds) {
  seconds_ += seconds;
  if (recent_) {
    recent_->offset_seconds += seconds;
  }
}

}  // namespace stereodecorr::call
