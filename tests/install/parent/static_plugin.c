/* Registers the plugin that is linked into this program, and streams through its elements. */

#include <gststereodecorr.h>

int main(int argc, char** argv) {
  gst_init(&argc, &argv);
  GST_PLUGIN_STATIC_REGISTER(stereodecorr);

  g_autoptr(GstPlugin) plugin = gst_registry_find_plugin(gst_registry_get(), "stereodecorr");
  g_assert_nonnull(plugin);
  g_assert_null(gst_plugin_get_filename(plugin));

  g_autoptr(GError) error = NULL;
  g_autoptr(GstElement) pipeline = gst_parse_launch(
      "audiotestsrc num-buffers=10 ! audioconvert ! stereodecorr ! stereoechoprobe ! fakesink"
      " audiotestsrc num-buffers=10 ! stereoechocancel ! fakesink",
      &error);
  g_assert_no_error(error);
  gst_element_set_state(pipeline, GST_STATE_PLAYING);
  g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);
  g_autoptr(GstMessage) end =
      gst_bus_timed_pop_filtered(bus, 30 * GST_SECOND, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
  gst_element_set_state(pipeline, GST_STATE_NULL);
  return end != NULL && GST_MESSAGE_TYPE(end) == GST_MESSAGE_EOS ? 0 : 1;
}
