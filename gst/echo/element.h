// The GObject type and the life cycle that the probe and the canceller have in common.

#ifndef STEREODECORR_GST_ECHO_ELEMENT_H_
#define STEREODECORR_GST_ECHO_ELEMENT_H_

#include <gst/gst.h>

#include <atomic>
#include <memory>
#include <utility>

#include "echo/element_support.h"

namespace stereodecorr::gst {

/// Makes a GstElement of `Self`, which derives from this and has:
///
///   static void class_init(GstElementClass*);
///   std::shared_ptr<Stream> new_stream();
///   void before(GstStateChange), after(GstStateChange);  // Around the change of the pads.
///   bool on_serialised(Stream&, GstEvent*);              // Takes the event.
template <class Self, class Stream>
class Element {
 public:
  static GType type(const char* name) {
    static const GType type = g_type_register_static_simple(
        GST_TYPE_ELEMENT, name, sizeof(GstElementClass), init_class, sizeof(Instance),
        [](GTypeInstance* instance, gpointer) {
          std::construct_at(&of(instance), GST_ELEMENT_CAST(instance));
          of(instance).stream_ = of(instance).new_stream();
        },
        GTypeFlags{});
    return type;
  }

 protected:
  explicit Element(GstElement* element) : pads_(element) {
    gst_pad_set_chain_function(pads_.sink, chain);
    gst_pad_set_event_function(pads_.sink, sink_event);
  }

  static Self& of(void* instance) { return static_cast<Instance*>(instance)->self; }

  /// There always is one. Call it with the sink pad's stream lock, as any serialised data does. A
  /// pad probe may stop the element from within a push, so whoever uses it holds this copy.
  std::shared_ptr<Stream> stream() const { return stream_; }

  Pads pads_;

 private:
  std::shared_ptr<Stream> stream_;
  std::atomic<bool> stopped_ = true;

  struct Instance {
    GstElement parent;
    Self self;
  };

  static GstElementClass* parent_class() {
    return GST_ELEMENT_CLASS(g_type_class_peek(GST_TYPE_ELEMENT));
  }

  static void init_class(gpointer klass, gpointer /*data*/) {
    G_OBJECT_CLASS(klass)->finalize = [](GObject* object) {
      of(object).stream_.reset();  // It refers to members of `Self`.
      std::destroy_at(&of(object));
      G_OBJECT_CLASS(parent_class())->finalize(object);
    };
    GST_ELEMENT_CLASS(klass)->change_state = change_state;
    Self::class_init(GST_ELEMENT_CLASS(klass));
  }

  static GstFlowReturn chain(GstPad* /*pad*/, GstObject* parent, GstBuffer* buffer) {
    Buffer owned(buffer);
    if (of(parent).pads_.flushing) {  // A pad probe has just stopped the element.
      return GST_FLOW_FLUSHING;
    }
    GstFlowReturn flow = GST_FLOW_ERROR;
    try_to(GST_ELEMENT_CAST(parent), [&] { flow = of(parent).stream()->push(std::move(owned)); });
    return flow;
  }

  static gboolean sink_event(GstPad* pad, GstObject* parent, GstEvent* event) {
    Self& self = of(parent);
    if (self.stopped_) {  // Likewise.
      gst_event_unref(event);
      return FALSE;
    }
    if (event->type == GST_EVENT_FLUSH_START || event->type == GST_EVENT_FLUSH_STOP) {
      self.pads_.flushing = event->type == GST_EVENT_FLUSH_START;
    }
    if ((gst_event_type_get_flags(event->type) & GST_EVENT_TYPE_SERIALIZED) == 0) {
      return gst_pad_event_default(pad, parent, event);
    }
    const std::shared_ptr stream = self.stream();
    if (!try_to(self.pads_.element, [&] { stream->prepare_for(event); })) {
      gst_event_unref(event);
      return FALSE;
    }
    return static_cast<gboolean>(self.on_serialised(*stream, event));
  }

  static GstStateChangeReturn change_state(GstElement* element, GstStateChange transition) {
    Self& self = of(element);
    const bool stopping = transition == GST_STATE_CHANGE_PAUSED_TO_READY;
    if (stopping || transition == GST_STATE_CHANGE_READY_TO_PAUSED) {
      self.pads_.flushing = self.stopped_ = stopping;
    }
    self.before(transition);
    const GstStateChangeReturn result = parent_class()->change_state(element, transition);
    if (stopping) {
      std::shared_ptr stream = self.new_stream();
      GST_PAD_STREAM_LOCK(self.pads_.sink);
      std::swap(self.stream_, stream);  // The old one ends outside the lock.
      GST_PAD_STREAM_UNLOCK(self.pads_.sink);
    }
    self.after(transition);
    return result;
  }
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_ECHO_ELEMENT_H_
