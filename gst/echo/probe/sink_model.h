// Says when the sink behind a probe follows a step in the timestamps, and when it plays straight
// on.

#ifndef STEREODECORR_GST_ECHO_PROBE_SINK_MODEL_H_
#define STEREODECORR_GST_ECHO_PROBE_SINK_MODEL_H_

#include <gst/gst.h>

#include <optional>

namespace stereodecorr::gst {

/// The rules are those of GstAudioBaseSink in the GStreamer that runs. Its defaults stand in for
/// any other sink.
class SinkModel {
 public:
  SinkModel();

  /// Takes `alignment-threshold` and `discont-wait` from the element at the end, if it has them.
  void read_settings(GstElement* sink);

  struct Arrival {
    double seconds;         ///< Its running time,
    double played_seconds;  ///< and that of the frames before it, counted.
    double duration_seconds;
    bool announced;  ///< By DISCONT or RESYNC, or by a GAP event or a flush before it.
    bool starved;    ///< The sink has run out of those frames.
  };

  /// How many seconds of silence the sink puts before the buffer; negative if it goes back.
  double step_before(const Arrival& buffer);

 private:
  static constexpr double kThresholdSeconds = 0.04;
  static constexpr double kWaitSeconds = 1;

  bool has_waited(double seconds, double error);

  bool waits_from_expected_ = false;
  double threshold_seconds_ = kThresholdSeconds;
  double wait_seconds_ = kWaitSeconds;
  bool resynchronises_ = false;  // Whether it is known to follow timestamps that creep.
  double crept_seconds_ = 0;
  std::optional<double> astray_since_;
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_ECHO_PROBE_SINK_MODEL_H_
