#include "report.h"

#include <fmt/core.h>

#include <cmath>
#include <utility>

#include "audio/audio.h"
#include "canceller/tuning.h"

namespace stereodecorr::programs::cancel {
namespace {

constexpr int kStepsPerSecond = 20;
constexpr int kLeastSteps = 5;
// Voice detection is late by up to this many.
constexpr std::size_t kOnsetSteps = 3;
// A codec's noise can pass for a voice, but not for as long as a phrase, and it does not stand out
// from the sound that causes it for as long as a syllable.
constexpr int kPhraseSteps = 2 * kStepsPerSecond;
constexpr int kSyllableSteps = 3;
// Even a faint echo loses this much now and then, and noise does not.
constexpr double kSomeRemovedDb = 3;

// The canceller's estimate stops at a limit, and wavers just below it.
std::string drift_line(double ppm) {
  constexpr double kLimitPpm = 1e6 * echo::tuning::alignment::kMaxDrift;
  return std::abs(ppm) < 0.99 * kLimitPpm
             ? fmt::format("Drift: {:+.1f} ppm\n", ppm)
             : fmt::format(
                   "Drift: {:+.0f} ppm or beyond, which is too much to measure or follow; the near "
                   "voice may suffer\n",
                   std::copysign(kLimitPpm, ppm));
}

}  // namespace

double Levels::removed_db() const {
  constexpr double kFloor = 1e-12;  // A step of the rounding noise of 16 bits has a little more.
  return power_ratio_db(heard + kFloor, left + kFloor);
}

void Quantiles::add(double value, double weight) {
  tenths_[std::llround(10 * value)] += weight;
  weight_ += weight;
}

double Quantiles::at(double share) const {
  double below = 0;
  for (const auto& [tenths, weight] : tenths_) {
    below += weight;
    if (below >= share * weight_) {
      return static_cast<double>(tenths) / 10;
    }
  }
  return 0;
}

// A second counts by its level, so that pauses, in which there is nothing to remove, count little.
void Removal::add(const Levels& step) {
  sum_ += step;
  if (++steps_ == kStepsPerSecond) {
    seconds_db_.add(sum_.removed_db(), std::sqrt(sum_.heard));
    sum_ = {};
    steps_ = 0;
  }
}

std::optional<double> Removal::db() const {
  if (!seconds_db_.empty()) {
    return seconds_db_.median();
  }
  return steps_ < kLeastSteps ? std::nullopt : std::optional(sum_.removed_db());
}

void Report::note_offset(double time, double offset, bool reused) {
  offsets_.push_back({time, offset, reused});
}

void Report::note(const Canceller::Stats& stats, const Levels& levels, bool speaks) {
  steps_with_far_end_ += stats.far_end ? 1 : 0;
  if (stats.far_end && stats.echo_found) {
    ++steps_with_echo_;
    drift_ppm_.add(stats.drift_ppm);
    removal_.add(levels);
    maybe_voice_.push_back(levels);
    steps_in_doubt_ = levels.removed_db() > kSomeRemovedDb ? 0 : steps_in_doubt_ + 1;
  } else if (!stats.echo_found) {
    steps_after_echo_ += std::exchange(steps_in_doubt_, 0);
  }
  note_voice(levels, speaks);
  if (speaks) {
    maybe_voice_.clear();
  } else if (maybe_voice_.size() > kOnsetSteps) {
    removal_without_voice_.add(maybe_voice_.front());
    maybe_voice_.pop_front();
  }
}

void Report::note_voice(const Levels& levels, bool speaks) {
  const bool clear = levels.heard > 0 && !levels.lost_echo();
  voice_steps_ = speaks ? voice_steps_ + 1 : 0;
  clear_voice_steps_ = speaks ? clear_voice_steps_ + (clear ? 1 : 0) : 0;
  voice_found_ =
      voice_found_ || voice_steps_ >= kPhraseSteps || clear_voice_steps_ >= kSyllableSteps;
}

std::string Report::text() const {
  std::string lines;
  for (const Offset& offset : offsets_) {
    lines += fmt::format("Offset: {:+.3f} s", offset.seconds);
    if (&offset == offsets_.data()) {
      lines += fmt::format(" (a sound comes that much {} in the microphone)\n",
                           offset.seconds < 0 ? "earlier" : "later");
    } else if (offset.reused) {
      lines +=
          fmt::format(", from {:.1f} s, where FAR is over but its sound repeats\n", offset.time);
    } else {
      lines += fmt::format(", after a dropout at {:.1f} s\n", offset.time);
    }
  }
  const std::optional<double> alone = removal_without_voice_.db();
  return lines + drift_line(drift_ppm_.median()) +
         fmt::format("Echo removed: {:.0f} dB ({}; echo was found for {}% of the far end's time)\n",
                     std::max(0.0, alone.value_or(removal_.db().value_or(0))),
                     alone ? "the median while the far end sounds alone"
                           : "or more, since the near end is never silent",
                     100 * (steps_with_echo_ - steps_after_echo_) / steps_with_far_end_);
}

}  // namespace stereodecorr::programs::cancel
