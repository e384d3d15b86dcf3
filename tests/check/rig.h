// An element in a GstHarness, with a bus to catch its messages.

#ifndef STEREODECORR_TESTS_CHECK_RIG_H_
#define STEREODECORR_TESTS_CHECK_RIG_H_

#include <gst/check/gstharness.h>

#include <string>

#include "audio.h"

namespace stereodecorr::check {

/// Registers the plugin that is linked into the program. A Rig does so by itself.
void register_plugin();

class Rig {
 public:
  /// Playing, but without caps.
  explicit Rig(const char* factory = "stereodecorr");
  explicit Rig(const Shape& shape);
  ~Rig();
  Rig(const Rig&) = delete;
  Rig& operator=(const Rig&) = delete;

  GstHarness* harness() const { return harness_; }
  GstElement* element() const { return harness_->element; }

  /// The harness would queue a probe's events, which stereodecorr takes at once.
  void drop_upstream_events() const;
  GstBus* bus() const { return bus_; }
  const Shape& shape() const { return shape_; }

  /// Sets a property from text, as gst-launch-1.0 does.
  void set(const char* property, const std::string& value) const;
  void set(const Settings& settings) const;
  Settings settings() const;

  template <class T>
  T get(const char* property) const {
    T value{};
    g_object_get(element(), property, &value, nullptr);
    return value;
  }

  /// Sends caps and a new time segment.
  void set_shape(const Shape& shape);
  bool send(GstEvent* event) const;
  void send_segment(double rate = 1, GstClockTime start = 0,
                    GstClockTime stop = GST_CLOCK_TIME_NONE) const;
  /// As a flushing seek does.
  void flush() const;
  /// Goes down to a state and up to PLAYING, then starts a new stream of the same shape.
  void restart_from(GstState state);

  /// The buffer that leaves during the push, or null.
  Buffer push(Buffer buffer);
  GstFlowReturn last_flow() const { return last_flow_; }

  /// Pushes audio in buffers of up to `buffer_frames`, and returns what leaves.
  Audio play(const Audio& audio, std::size_t buffer_frames = 480);

  /// All that has left and has not been taken yet.
  Audio take_audio() const;

  /// The text of the messages of this type since the last call, a line each.
  std::string take_messages(GstMessageType type) const;

 private:
  GstHarness* harness_;
  GstBus* bus_;
  Shape shape_;
  GstFlowReturn last_flow_ = GST_FLOW_OK;
};

}  // namespace stereodecorr::check

#endif  // STEREODECORR_TESTS_CHECK_RIG_H_
