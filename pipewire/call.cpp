#include "call.h"

#include <algorithm>

namespace stereodecorr::desktop {

Call::Call(const Options& options)
    : core_(
          {.rate_hz = kRateHz, .loudspeakers = kLoudspeakers, .tail_ms = options.switches.tail_ms}),
      detects_voice_(options.switches.voice_detection) {
  core_.configure_decorrelator(options.preset);
  core_.configure_canceller({.suppression = options.switches.suppression});
  options.switches.apply(core_);
}

void Call::play(std::span<float* const> planes, int frames, std::int64_t now_ns) {
  core_.play(planes, frames, now_ns);
}

void Call::record(std::span<float* const> planes, int frames, std::int64_t now_ns) {
  if (listening_) {
    core_.record(planes, frames, now_ns);
    recorded_ns_ = now_ns;
  } else {
    std::fill_n(planes[0], frames, 0.0F);
  }
}

Call::Status Call::status() const {
  const Canceller::Stats stats = core_.stats();
  return {recorded_ns_, stats.echo_found, stats.removed_db, detects_voice_ && core_.voice_active()};
}

}  // namespace stereodecorr::desktop
