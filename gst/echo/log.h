// Tells GST_DEBUG what happens to a call, in a category that is named after the element.

#ifndef STEREODECORR_GST_ECHO_LOG_H_
#define STEREODECORR_GST_ECHO_LOG_H_

#include <gst/gst.h>

namespace stereodecorr::gst {

/// Below the level DEBUG it does nothing. From there on, another thread writes the lines, since a
/// terminal or a pipe may block.
class Log {
 public:
  Log(GstElement* element, const char* category);

  void operator()(const char* format, ...) const G_GNUC_PRINTF(2, 3);

 private:
  GstElement* element_;
  GstDebugCategory* category_ = nullptr;
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_ECHO_LOG_H_
