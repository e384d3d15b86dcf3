#include "echo/probe/sink_model.h"

#include <gst/audio/audio.h>

#include <algorithm>
#include <cmath>

#include "call/timeline/tuning.h"
#include "echo/link/running_time.h"

namespace stereodecorr::gst {

SinkModel::SinkModel() {
  guint major = 0;
  guint minor = 0;
  guint micro = 0;
  guint nano = 0;
  gst_version(&major, &minor, &micro, &nano);
  waits_from_expected_ = major > 1 || minor > 22;
}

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

// Whether the error has been over the threshold for as long as the sink allows. Up to
// GStreamer 1.22 that counts from the first such timestamp, and ends at any earlier one. Since 1.24
// it counts from the time that was expected in its place, and in either direction.
bool SinkModel::has_waited(double seconds, double error) {
  if (std::abs(error) < threshold_seconds_) {
    astray_since_.reset();
    return false;
  }
  astray_since_ = astray_since_.value_or(waits_from_expected_ ? seconds - error : seconds);
  const double waited = seconds - *astray_since_;
  const bool over =
      std::abs(waited) > wait_seconds_ - 1e-6 || (waited < 0 && !waits_from_expected_);
  astray_since_ = over ? std::nullopt : astray_since_;
  return over;
}

double SinkModel::step_before(const Arrival& buffer) {
  const double error = buffer.seconds - buffer.played_seconds - crept_seconds_;
  if ((buffer.announced && std::isfinite(threshold_seconds_)) ||
      has_waited(buffer.seconds, error) || (buffer.starved && error > 0)) {
    return std::abs(error) < call::tuning::kRoundingSeconds ? 0 : error;
  }
  if (!resynchronises_ && std::abs(error) < kStreamHabits.least_step_seconds) {
    const double most = call::tuning::kFastestCreep * buffer.duration_seconds;
    crept_seconds_ += std::clamp(error, -most, most);
  }
  return 0;
}

}  // namespace stereodecorr::gst
