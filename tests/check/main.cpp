// Starts GStreamer for the test programs, and tells the sanitizers what to overlook in GLib.

#include <gst/gst.h>
#include <gtest/gtest.h>

#include <filesystem>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>

// GLib abandons its table of quarks whenever that grows, and makes the first before main(). So
// leaks count only from the end of gst_init().
[[gnu::used, gnu::section(".preinit_array")]] static void (*const kStopCounting)() = __lsan_disable;
#endif

// ThreadSanitizer cannot see GLib's futex locks, so it would take GLib's and GStreamer's own calls
// to malloc and free, a bus's socket and the list of log categories for races. Every access in this
// project's code is still checked. NOLINTNEXTLINE(*-reserved-identifier)
extern "C" const char* __tsan_default_suppressions() {
  return "race:libglib-2.0.so\nrace_top:free$\nrace:gst_poll_new\n"
         "race:_gst_debug_category_new\n";
}

int main(int argc, char** argv) {
  // The tests neither see nor touch the user's presets.
  g_autofree gchar* data_home = g_dir_make_tmp("stereodecorr-XXXXXX", nullptr);
  g_assert_nonnull(data_home);
  g_setenv("XDG_DATA_HOME", data_home, TRUE);
  g_setenv("XDG_DATA_DIRS", (std::filesystem::path(data_home) / "system").c_str(), TRUE);
  g_unsetenv("GST_PRESET_PATH");
  g_setenv("RC_PARAMS", "seed=1", FALSE);

  gst_init(nullptr, nullptr);
#ifdef __SANITIZE_ADDRESS__
  __lsan_enable();
#endif
#ifdef __SANITIZE_THREAD__
  // It sees that a new thread follows all that came before, but not that a pooled one does.
  g_thread_pool_set_max_unused_threads(0);
#endif
  g_log_set_always_fatal(static_cast<GLogLevelFlags>(G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING));

  // This lists the tests' parameters, which takes GStreamer.
  testing::InitGoogleTest(&argc, argv);
  const int status = RUN_ALL_TESTS();
  std::filesystem::remove_all(data_home);
  return status;
}
