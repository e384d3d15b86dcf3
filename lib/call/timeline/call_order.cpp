#include "call/timeline/call_order.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "call/timeline/tuning.h"

namespace stereodecorr::call {
namespace {

std::int64_t whole_buffers(double frames, std::int64_t buffer_frames) {
  return buffer_frames * std::llround(frames / static_cast<double>(buffer_frames));
}

}  // namespace

std::int64_t CallOrder::lost_frames(const Evidence& evidence, const Present& present) {
  if (last_ && evidence.end == last_->end) {
    return 0;
  }
  const std::optional<Evidence> before = std::exchange(last_, evidence);
  if (!before || evidence.resumed != before->resumed) {
    last_reserve_.reset();
    return evidence.steps == 0 ? late_start(evidence, present) : 0;
  }
  return changed_reserve(static_cast<double>(before->end) - present.frame, evidence, present);
}

// Playback that began during a long buffer of the microphones was placed at that buffer's start.
std::int64_t CallOrder::late_start(const Evidence& evidence, const Present& present) const {
  const auto frames = static_cast<double>(present.frames);
  const double change =
      static_cast<double>(evidence.end) - (present.frame + frames) - usual_reserve_;
  const bool tells = frames > tuning::kUnevenSeconds * rate_hz_ &&
                     2 * evidence.last_frames <= present.frames && change < 0;
  return tells ? whole_buffers(std::max(change, -frames), evidence.last_frames) : 0;
}

std::int64_t CallOrder::changed_reserve(double reserve, const Evidence& evidence,
                                        const Present& present) {
  const double uneven = tuning::kUnevenSeconds * rate_hz_;
  const auto period = static_cast<double>(std::min(evidence.last_frames, present.frames));
  const std::optional<double> before = std::exchange(last_reserve_, reserve);
  if (!before || std::abs(reserve - *before) > period + uneven / 2) {
    return 0;
  }
  const double change = reserve - usual_reserve_;
  if (std::abs(change) <= period + uneven) {
    // No echo comes before its sound is handed over, so until one is found no reserve is best.
    usual_reserve_ = present.tracking.found ? reserve : 0;
    return 0;
  }
  // Beside short buffers of the microphones, playback that runs dry is seen as it is handed over.
  if (change < 0 && static_cast<double>(present.frames) <= uneven) {
    return 0;
  }
  last_reserve_.reset();
  return whole_buffers(change, change > 0 ? present.frames : evidence.last_frames);
}

}  // namespace stereodecorr::call
