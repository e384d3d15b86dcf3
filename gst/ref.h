// Ownership of what GLib and GStreamer hand out. Their g_autoptr needs GCC or Clang.

#ifndef STEREODECORR_GST_REF_H_
#define STEREODECORR_GST_REF_H_

#include <gst/gst.h>

#include <memory>

namespace stereodecorr::gst {

struct Unref {
  void operator()(gpointer object) const { g_object_unref(object); }
  void operator()(gchar* text) const { g_free(text); }
  void operator()(gchar** strings) const { g_strfreev(strings); }
  void operator()(GKeyFile* file) const { g_key_file_unref(file); }
  void operator()(GStrvBuilder* builder) const { g_strv_builder_unref(builder); }
  void operator()(GstBuffer* buffer) const { gst_buffer_unref(buffer); }
  void operator()(GstCaps* caps) const { gst_caps_unref(caps); }
  void operator()(GstIterator* iterator) const { gst_iterator_free(iterator); }
  void operator()(GstQuery* query) const { gst_query_unref(query); }
  void operator()(GstStructure* structure) const { gst_structure_free(structure); }
};

/// Owns a reference to a GObject, or one of the other things that Unref names.
template <class Object>
using Ref = std::unique_ptr<Object, Unref>;
using Buffer = Ref<GstBuffer>;

/// Another reference to a GObject, or null.
template <class Object>
Ref<Object> new_ref(Object* object) {
  return Ref<Object>(object != nullptr ? static_cast<Object*>(g_object_ref(object)) : nullptr);
}

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_REF_H_
