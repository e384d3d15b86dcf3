#include "echo/probe/sink_model.h"

#include <gst/audio/audio.h>

#include <algorithm>
#include <cmath>

#include "call/timeline/tuning.h"
#include "echo/link/running_time.h"

namespace stereodecorr::gst {

void SinkModel::read_settings(GstElement* sink) {
  resynchronises_ = GST_IS_AUDIO_BASE_SINK(sink);
  threshold_seconds_ = kThresholdSeconds;
  wait_seconds_ = kWaitSeconds;
  if (resynchronises_) {
    GstAudioBaseSink* const audio_sink = GST_AUDIO_BASE_SINK(sink);
    threshold_seconds_ =
        static_cast<double>(gst_audio_base_sink_get_alignment_threshold(audio_sink)) / 1e9;
    wait_seconds_ = static_cast<double>(gst_audio_base_sink_get_discont_wait(audio_sink)) / 1e9;
    if (!gst_base_sink_get_sync(GST_BASE_SINK(sink))) {
      threshold_seconds_ = HUGE_VAL;
    }
  }
}

double SinkModel::step_before(const Arrival& buffer) {
  const double error = buffer.seconds - buffer.played_seconds - crept_seconds_;
  const bool astray = std::abs(error) >= threshold_seconds_;
  const double since = astray_since_.value_or(buffer.seconds);
  astray_since_ = astray ? std::optional(since) : std::nullopt;
  if ((buffer.announced && std::isfinite(threshold_seconds_)) || (buffer.starved && error > 0) ||
      (astray && (buffer.seconds < since || buffer.seconds - since > wait_seconds_ - 1e-6))) {
    astray_since_.reset();
    return std::abs(error) < call::tuning::kRoundingSeconds ? 0 : error;
  }
  if (!resynchronises_ && std::abs(error) < kStreamHabits.least_step_seconds) {
    const double most = call::tuning::kFastestCreep * buffer.duration_seconds;
    crept_seconds_ += std::clamp(error, -most, most);
  }
  return 0;
}

}  // namespace stereodecorr::gst
