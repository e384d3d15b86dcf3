#include "echo/log.h"

#include <cstdarg>

namespace stereodecorr::gst {
namespace {

// Lines beyond this many are dropped while the log is blocked.
constexpr guint kMostWaiting = 1000;

struct Line {
  GstDebugCategory* category;
  gchar* name;
  gchar* text;
};

void write_line(gpointer data, gpointer /*unused*/) {
  auto* const line = static_cast<Line*>(data);
  GST_CAT_DEBUG(line->category, "<%s> %s", line->name, line->text);
  g_free(line->name);
  g_free(line->text);
  g_free(line);
}

}  // namespace

Log::Log(GstElement* element, const char* category) : element_(element) {
  GST_DEBUG_CATEGORY_INIT(category_, category, 0, "how a call's streams and its echo meet");
}

void Log::operator()(const char* format, ...) const {
  if (gst_debug_category_get_threshold(category_) < GST_LEVEL_DEBUG) {
    return;
  }
  static GThreadPool* const writer = g_thread_pool_new(write_line, nullptr, 1, FALSE, nullptr);
  if (g_thread_pool_unprocessed(writer) < kMostWaiting) {
    va_list arguments;
    va_start(arguments, format);
    const Line line = {category_, gst_element_get_name(element_),
                       g_strdup_vprintf(format, arguments)};
    va_end(arguments);
    g_thread_pool_push(writer, g_memdup2(&line, sizeof line), nullptr);
  }
}

}  // namespace stereodecorr::gst
