#include "report.h"

#include <fmt/core.h>

#include <cmath>

namespace stereodecorr::cancel {

void Median::add(double value) {
  ++tenths_[std::llround(10 * value)];
  ++count_;
}

double Median::value() const {
  std::int64_t below = 0;
  for (const auto& [tenths, count] : tenths_) {
    below += count;
    if (2 * below >= count_) {
      return static_cast<double>(tenths) / 10;
    }
  }
  return 0;
}

void Report::note_offset(double time, double offset) { offsets_.push_back({time, offset}); }

void Report::note(const Canceller::Stats& stats) {
  steps_with_far_end_ += stats.far_end ? 1 : 0;
  if (stats.far_end && stats.echo_found) {
    ++steps_with_echo_;
    removed_db_.add(stats.removed_db);
    drift_ppm_.add(stats.drift_ppm);
  }
}

std::string Report::text() const {
  std::string lines;
  for (const Offset& offset : offsets_) {
    lines += lines.empty()
                 ? fmt::format("Offset: {:+.3f} s (a sound comes that much {} in the microphone)\n",
                               offset.seconds, offset.seconds < 0 ? "earlier" : "later")
                 : fmt::format("Offset: {:+.3f} s, after a dropout at {:.1f} s\n", offset.seconds,
                               offset.time);
  }
  return lines + fmt::format(
                     "Drift: {:+.1f} ppm\n"
                     "Echo removed: {:.0f} dB (the median while the far end sounds; echo was found "
                     "for {}% of that time)\n",
                     drift_ppm_.value(), removed_db_.value(),
                     100 * steps_with_echo_ / steps_with_far_end_);
}

}  // namespace stereodecorr::cancel
