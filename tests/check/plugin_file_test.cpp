// The built libgststereodecorr.so, which the other programs do without.

#include <gst/gst.h>
#include <gtest/gtest.h>

namespace {

TEST(PluginFile, LoadsAndRunsWithAPreset) {
  const gchar* path = g_getenv("STEREODECORR_PLUGIN");
  ASSERT_NE(path, nullptr) << "run this through `meson test`";
  g_autoptr(GError) error = nullptr;
  g_autoptr(GstPlugin) plugin = gst_plugin_load_file(path, &error);
  ASSERT_NE(plugin, nullptr) << error->message;
  EXPECT_STREQ(gst_plugin_get_name(plugin), "stereodecorr");
  EXPECT_STREQ(gst_plugin_get_license(plugin), "BSD");

  g_autoptr(GstElement) pipeline = gst_parse_launch(
      "audiotestsrc num-buffers=10 ! stereodecorr @preset=strong ! fakesink", &error);
  ASSERT_EQ(error, nullptr) << error->message;
  gst_element_set_state(pipeline, GST_STATE_PLAYING);
  g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);
  g_autoptr(GstMessage) message = gst_bus_timed_pop_filtered(
      bus, 30 * GST_SECOND, static_cast<GstMessageType>(GST_MESSAGE_EOS | GST_MESSAGE_ERROR));
  gst_element_set_state(pipeline, GST_STATE_NULL);
  ASSERT_NE(message, nullptr);
  EXPECT_EQ(GST_MESSAGE_TYPE(message), GST_MESSAGE_EOS);
}

}  // namespace
