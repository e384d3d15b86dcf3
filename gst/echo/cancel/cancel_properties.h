// The canceller's GObject properties, and what it tells the user of its state.

#ifndef STEREODECORR_GST_ECHO_CANCEL_CANCEL_PROPERTIES_H_
#define STEREODECORR_GST_ECHO_CANCEL_CANCEL_PROPERTIES_H_

#include <gst/gst.h>
#include <stereodecorr_canceller.h>

#include <array>
#include <atomic>
#include <mutex>
#include <string>

#include "echo/cancel/reference.h"
#include "echo/link/directory.h"

namespace stereodecorr::gst {

/// Any thread may call any member but report(). Each value is an atomic of its own, so the
/// streaming thread never waits for a setter or a getter.
class CancelProperties {
 public:
  /// The boolean properties, which are all off at first.
  enum Switch {
    kBypass,
    kNoiseSuppression,
    kExpectEcho,
    kHighPassFilter,
    kGainControl,
    kVoiceDetection,
    kSwitches
  };

  static void install(GObjectClass* object_class);

  void set(GObject* owner, guint id, const GValue* value, GParamSpec* spec);
  void get(GObject* owner, guint id, GValue* value, GParamSpec* spec) const;

  void configure(Canceller& core) const;
  bool detects_voice() const { return switches_[kVoiceDetection]; }
  int tail_ms() const { return tail_ms_; }
  /// This takes a lock, so the streaming thread asks only when the version has changed.
  std::string dump() const;
  unsigned dump_version() const { return dump_version_; }
  Subscription& subscription() { return subscription_; }

  /// For the streaming thread: renews `stats`, and warns once of each trouble that begins.
  void report(GstElement* element, const Canceller& core, const Reference& reference);

  /// For when there is no streaming thread.
  void clear_report();

 private:
  void set_stats(const Canceller::Stats& stats, ProbeState state);
  void warn_of_missing_probe(GstElement* element) const;
  GstStructure* new_stats() const;

  Subscription subscription_;
  std::atomic<float> suppression_ = Canceller::Settings{}.suppression;
  std::array<std::atomic<bool>, kSwitches> switches_{};
  std::atomic<float> target_level_ = Canceller::kDefaultTargetDbfs;
  std::atomic<int> tail_ms_ = Canceller::Format{}.tail_ms;
  std::atomic<unsigned> dump_version_ = 0;
  mutable std::mutex dump_mutex_;
  std::string dump_;

  std::atomic<ProbeState> probe_state_ = ProbeState::kIdle;
  std::atomic<bool> far_end_ = false;
  std::atomic<bool> echo_found_ = false;
  std::atomic<float> removed_db_ = 0;
  std::atomic<float> delay_ms_ = 0;
  std::atomic<float> drift_ppm_ = 0;
  std::atomic<float> voice_probability_ = 0;
  std::atomic<float> readiness_ = 0;

  // The troubles of the last report.
  bool probe_missing_ = false;
  bool too_many_channels_ = false;
  bool gave_up_ = false;
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_ECHO_CANCEL_CANCEL_PROPERTIES_H_
