// The stereodecorr element: makes loudspeaker channels differ, so that a multichannel echo
// canceller can tell them apart. It goes before both the canceller's reference tap and the sink.
//
//   gst-launch-1.0 filesrc location=in.wav ! decodebin ! audioconvert ! stereodecorr !
//       audioconvert ! autoaudiosink
//   gst-launch-1.0 audiotestsrc wave=pink-noise ! stereodecorr @preset=strong ! autoaudiosink
//
// This file holds the element's life cycle, negotiation and events. docs/element.md is the manual.

#include "gststereodecorr.h"

#include <gst/audio/audio.h>
#include <gst/audio/gstaudiofilter.h>

#include <atomic>
#include <exception>
#include <memory>
#include <optional>

#include "audio/caps.h"
#include "audio/depth_event.h"
#include "audio/shared_request.h"
#include "decorrelator/buffer_processor.h"
#include "decorrelator/log.h"
#include "decorrelator/presets.h"
#include "decorrelator/properties.h"
#include "decorrelator/report.h"
#include "ref.h"

GST_DEBUG_CATEGORY(gst_stereo_decorr_debug);

namespace stereodecorr::gst {
namespace {

constexpr float kNoRequest = -1;

// GObject runs no constructors: the members are made in init and destroyed in finalize.
struct GstStereoDecorr {
  GstAudioFilter parent;

  // Any thread, without a lock.
  Properties properties;
  // All that was asked for since the last buffer: by cancellers, and as a plain depth or
  // kNoRequest.
  SharedRequest request;
  std::atomic<float> wanted_depth;

  // Guarded by the sink pad's stream lock. Null until caps are set.
  std::unique_ptr<BufferProcessor> processor;
  std::unique_ptr<Herald> herald;
};

struct GstStereoDecorrClass {
  GstAudioFilterClass parent_class;
};

// The type's name is also that of the users' preset file, so it must never change.
// NOLINTNEXTLINE(performance-no-int-to-ptr,readability-*,bugprone-*,modernize-*): GLib's macro.
G_DEFINE_TYPE_WITH_CODE(GstStereoDecorr, gst_stereo_decorr, GST_TYPE_AUDIO_FILTER,
                        G_IMPLEMENT_INTERFACE(GST_TYPE_PRESET, init_preset_interface))

// Unchecked: GObject calls this class's functions on its own instances only.
GstStereoDecorr& self_of(void* instance) { return *static_cast<GstStereoDecorr*>(instance); }

GstBaseTransformClass& parent_transform_class() {
  return *static_cast<GstBaseTransformClass*>(gst_stereo_decorr_parent_class);
}

void finalize(GObject* object) {
  std::destroy_at(&self_of(object).herald);
  std::destroy_at(&self_of(object).processor);
  std::destroy_at(&self_of(object).properties);
  G_OBJECT_CLASS(gst_stereo_decorr_parent_class)->finalize(object);
}

void set_property(GObject* object, guint id, const GValue* value, GParamSpec* spec) {
  self_of(object).properties.set(object, id, value, spec);
}

void get_property(GObject* object, guint id, GValue* value, GParamSpec* spec) {
  self_of(object).properties.get(object, id, value, spec);
}

gboolean set_caps(GstBaseTransform* transform, GstCaps* in_caps, GstCaps* out_caps) {
  const Ref<GstCaps> caps(new_caps_with_channel_mask(in_caps));
  return parent_transform_class().set_caps(transform, caps.get(), out_caps);
}

gboolean setup(GstAudioFilter* filter, const GstAudioInfo* info) {
  GstStereoDecorr& self = self_of(filter);
  try {
    if (!self.herald) {
      self.herald = std::make_unique<Herald>(GST_ELEMENT(filter));
    }
    if (!self.processor || !self.processor->continue_as(*info)) {
      self.processor = std::make_unique<BufferProcessor>(*info);
    }
  } catch (const std::exception& error) {
    GST_ELEMENT_ERROR(filter, CORE, NEGOTIATION, ("Cannot process this audio: %s", error.what()),
                      (nullptr));
    return FALSE;
  }
  self.properties.set_rate(G_OBJECT(filter), GST_AUDIO_INFO_RATE(info));
  return TRUE;
}

gboolean stop(GstBaseTransform* transform) {
  GstStereoDecorr& self = self_of(transform);
  self.processor.reset();
  self.herald.reset();
  self.request.clear();
  self.wanted_depth = kNoRequest;
  self.properties.set_status({});
  return TRUE;
}

void configure(GstStereoDecorr& self) {
  self.processor->configure(self.properties.settings(), self.properties.seed(),
                            self.properties.adaptive());
  if (self.wanted_depth != kNoRequest) {
    self.processor->request_depth(self.wanted_depth.exchange(kNoRequest));
  }
  if (const std::optional<Request> request = self.request.take()) {
    self.processor->request(*request);
  }
}

// Behind a tee, several probes may ask at once.
gboolean src_event(GstBaseTransform* transform, GstEvent* event) {
  const std::optional<Wanted> wanted = parse_depth_event(event);
  if (!wanted) {
    return parent_transform_class().src_event(transform, event);
  }
  GstStereoDecorr& self = self_of(transform);
  if (wanted->request) {
    self.request.merge(*wanted->request);
  } else {
    for (float most = self.wanted_depth;
         most < wanted->depth && !self.wanted_depth.compare_exchange_weak(most, wanted->depth);) {
    }
  }
  gst_event_unref(event);
  return TRUE;
}

// Only serialised events may touch the processor.
gboolean sink_event(GstBaseTransform* transform, GstEvent* event) {
  GstStereoDecorr& self = self_of(transform);
  const GstEventType type = GST_EVENT_TYPE(event);
  if (type == GST_EVENT_EOS && self.herald) {
    self.herald->drain();  // An application stops listening at the end.
  }
  if ((type == GST_EVENT_FLUSH_STOP || type == GST_EVENT_EOS) && self.processor) {
    self.processor->reset();
  } else if (type == GST_EVENT_GAP && self.processor) {
    GstClockTime duration = GST_CLOCK_TIME_NONE;
    gst_event_parse_gap(event, nullptr, &duration);
    configure(self);
    self.processor->skip(duration);
  }
  return parent_transform_class().sink_event(transform, event);
}

GstClockTime stream_time_of(const GstBaseTransform* transform, const GstBuffer* buffer) {
  return transform->segment.format == GST_FORMAT_TIME
             ? gst_segment_to_stream_time(&transform->segment, GST_FORMAT_TIME, buffer->pts)
             : GST_CLOCK_TIME_NONE;
}

void before_transform(GstBaseTransform* transform, GstBuffer* buffer) {
  GstObject* object = GST_OBJECT_CAST(transform);
  if (!gst_object_has_active_control_bindings(object)) {
    return;
  }
  if (const GstClockTime stream_time = stream_time_of(transform, buffer);
      GST_CLOCK_TIME_IS_VALID(stream_time)) {
    gst_object_sync_values(object, stream_time);
  }
}

GstFlowReturn transform_ip(GstBaseTransform* transform, GstBuffer* buffer) {
  GstStereoDecorr& self = self_of(transform);
  if (!self.processor) {
    return GST_FLOW_NOT_NEGOTIATED;
  }
  configure(self);
  const BufferStatus status = self.processor->process(
      buffer, transform->segment.rate < 0 ? Direction::kBackward : Direction::kForward);
  if (self.processor->started()) {
    const Status now = {self.processor->depth(), self.processor->reason()};
    self.properties.set_status(now);
    self.herald->note(now, stream_time_of(transform, buffer));
  }
  if (status != BufferStatus::kOk) {
    post_buffer_status(GST_ELEMENT(transform), GST_MESSAGE_ERROR, status);
    return GST_FLOW_ERROR;
  }
  return GST_FLOW_OK;
}

void gst_stereo_decorr_class_init(GstStereoDecorrClass* klass) {
  GST_DEBUG_CATEGORY_INIT(gst_stereo_decorr_debug, "stereodecorr", 0, "Channel decorrelator");

  GObjectClass* object_class = G_OBJECT_CLASS(klass);
  object_class->finalize = finalize;
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  Properties::install(object_class);

  gst_element_class_set_static_metadata(
      GST_ELEMENT_CLASS(klass), "Stereo decorrelator", "Filter/Effect/Audio",
      "Makes loudspeaker channels differ in ways that are hard to hear, so that a multichannel "
      "echo canceller can tell them apart",
      "The stereodecorr authors");

  GstBaseTransformClass* transform_class = GST_BASE_TRANSFORM_CLASS(klass);
  transform_class->set_caps = set_caps;
  transform_class->stop = stop;
  transform_class->sink_event = sink_event;
  transform_class->src_event = src_event;
  transform_class->before_transform = before_transform;
  transform_class->transform_ip = transform_ip;
  transform_class->transform_ip_on_passthrough = FALSE;
  // GstAudioFilter's version clips buffers to the segment. Here each keeps its size and timestamps.
  transform_class->submit_input_buffer =
      GST_BASE_TRANSFORM_CLASS(g_type_class_peek(GST_TYPE_BASE_TRANSFORM))->submit_input_buffer;

  klass->parent_class.setup = setup;
  const Ref<GstCaps> caps(new_template_caps(kMinRateHz, kMaxRateHz, kMinChannels, kMaxChannels));
  gst_audio_filter_class_add_pad_templates(&klass->parent_class, caps.get());
}

void gst_stereo_decorr_init(GstStereoDecorr* self) {
  std::construct_at(&self->properties);
  std::construct_at(&self->request);
  std::construct_at(&self->wanted_depth, kNoRequest);
  std::construct_at(&self->processor);
  std::construct_at(&self->herald);
  gst_base_transform_set_gap_aware(GST_BASE_TRANSFORM(self), TRUE);
}

}  // namespace
}  // namespace stereodecorr::gst

GST_ELEMENT_REGISTER_DEFINE(stereodecorr, "stereodecorr", GST_RANK_NONE,
                            stereodecorr::gst::gst_stereo_decorr_get_type())
