#include "rig.h"

#include <gststereodecorr.h>

#include <algorithm>
#include <mutex>
#include <stdexcept>

namespace stereodecorr::check {

void register_plugin() {
  static std::once_flag once;
  std::call_once(once, [] { GST_PLUGIN_STATIC_REGISTER(stereodecorr); });
}

Rig::Rig(const char* factory) : bus_(gst_bus_new()) {
  register_plugin();
  harness_ = gst_harness_new(factory);
  gst_element_set_bus(element(), bus_);
}

Rig::Rig(const Shape& shape) : Rig() { set_shape(shape); }

Rig::~Rig() {
  gst_bus_set_flushing(bus_, TRUE);
  gst_harness_teardown(harness_);
  // A message that was in a sync handler meanwhile is still queued, and holds the element.
  gst_bus_set_flushing(bus_, TRUE);
  gst_object_unref(bus_);
}

void Rig::set(const char* property, const std::string& value) const {
  gst_util_set_object_arg(G_OBJECT(element()), property, value.c_str());
}

void Rig::set(const Settings& settings) const {
  g_object_set(element(), "method", static_cast<gint>(settings.method), "tilt", settings.tilt,
               "noise-gain", settings.noise_gain, "bypass", static_cast<gboolean>(settings.bypass),
               nullptr);
}

Settings Rig::settings() const {
  return {.method = static_cast<Method>(get<gint>("method")),
          .tilt = get<gfloat>("tilt"),
          .noise_gain = get<gfloat>("noise-gain"),
          .bypass = get<gboolean>("bypass") != FALSE};
}

void Rig::set_shape(const Shape& shape) {
  shape_ = shape;
  gst_harness_set_src_caps(harness_, shape.new_caps());
}

void Rig::drop_upstream_events() const {
  gst_pad_set_event_function(harness_->srcpad,
                             [](GstPad*, GstObject*, GstEvent* event) -> gboolean {
                               gst_event_unref(event);
                               return TRUE;
                             });
}

bool Rig::send(GstEvent* event) const { return gst_harness_push_event(harness_, event) != FALSE; }

void Rig::send_segment(double rate, GstClockTime start, GstClockTime stop) const {
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  segment.rate = rate;
  segment.start = start;
  segment.stop = stop;
  send(gst_event_new_segment(&segment));
}

void Rig::flush() const {
  send(gst_event_new_flush_start());
  send(gst_event_new_flush_stop(TRUE));
  send_segment();
}

void Rig::restart_from(GstState state) {
  gst_element_set_state(element(), state);
  gst_element_set_state(element(), GST_STATE_PLAYING);
  send(gst_event_new_stream_start("again"));
  set_shape(shape_);
}

Buffer Rig::push(Buffer buffer) {
  last_flow_ = gst_harness_push(harness_, buffer.release());
  return Buffer(gst_harness_try_pull(harness_));
}

Audio Rig::play(const Audio& audio, std::size_t buffer_frames) {
  Audio output;
  const std::size_t frames = audio[0].size();
  for (std::size_t done = 0; done < frames; done += buffer_frames) {
    const Buffer buffer =
        push(to_buffer(slice(audio, done, std::min(buffer_frames, frames - done)), shape_));
    if (!buffer) {
      throw std::runtime_error(std::string("no buffer left: ") + gst_flow_get_name(last_flow_));
    }
    output = joined(std::move(output), from_buffer(buffer, shape_));
  }
  return output;
}

Audio Rig::take_audio() const {
  Audio audio = silence(0, shape_.channels);
  while (const Buffer buffer{gst_harness_try_pull(harness_)}) {
    audio = joined(std::move(audio), from_buffer(buffer, shape_));
  }
  return audio;
}

std::string Rig::take_messages(GstMessageType type) const {
  std::string text;
  while (GstMessage* message = gst_bus_pop_filtered(bus_, type)) {
    g_autoptr(GError) error = nullptr;
    gst_structure_get(gst_message_get_structure(message), "gerror", G_TYPE_ERROR, &error, nullptr);
    text += std::string(error->message) + "\n";
    gst_message_unref(message);
  }
  return text;
}

}  // namespace stereodecorr::check
