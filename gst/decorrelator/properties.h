// The element's GObject properties.

#ifndef STEREODECORR_GST_DECORRELATOR_PROPERTIES_H_
#define STEREODECORR_GST_DECORRELATOR_PROPERTIES_H_

#include <gst/gst.h>
#include <stereodecorr.h>

#include <atomic>
#include <cstdint>

#include "decorrelator/report.h"

namespace stereodecorr::gst {

// The properties that make up the sound, and so a preset.
inline constexpr const char* kMethodProperty = "method";
inline constexpr const char* kTiltProperty = "tilt";
inline constexpr const char* kNoiseGainProperty = "noise-gain";
inline constexpr const char* kAdaptiveProperty = "adaptive";

/// Any thread may call any member. Each value is an atomic of its own, so the streaming thread
/// never waits for a setter; the core fades between whatever combinations it is given.
class Properties {
 public:
  static void install(GObjectClass* object_class);

  void set(GObject* owner, guint id, const GValue* value, GParamSpec* spec);
  void get(GObject* owner, guint id, GValue* value, GParamSpec* spec) const;

  /// Takes note of the negotiated rate, on which `delay` depends.
  void set_rate(GObject* owner, int rate_hz);

  Settings settings() const {
    return {.method = method_, .tilt = tilt_, .noise_gain = noise_gain_, .bypass = bypass_};
  }
  std::uint32_t seed() const { return seed_; }
  bool adaptive() const { return adaptive_; }

  /// Takes note of the depth in use, and why. It is not notified, which would allocate.
  void set_status(Status status) { status_.store(status, std::memory_order_relaxed); }

 private:
  guint64 delay_ns() const;
  void notify_if_delay_changed(GObject* owner);

  std::atomic<Method> method_ = Settings{}.method;
  std::atomic<float> tilt_ = Settings{}.tilt;
  std::atomic<float> noise_gain_ = Settings{}.noise_gain;
  std::atomic<bool> bypass_ = Settings{}.bypass;
  std::atomic<std::uint32_t> seed_ = 0;
  std::atomic<bool> adaptive_ = true;
  std::atomic<Status> status_;
  std::atomic<int> rate_hz_ = 0;  // 0 until caps are set.
  std::atomic<guint64> notified_delay_ns_ = 0;
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_DECORRELATOR_PROPERTIES_H_
