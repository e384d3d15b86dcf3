// Tells the application when the near end starts and stops speaking, in the way of webrtcdsp.

#ifndef STEREODECORR_GST_ECHO_CANCEL_VOICE_REPORT_H_
#define STEREODECORR_GST_ECHO_CANCEL_VOICE_REPORT_H_

#include <gst/audio/audio.h>

#include <cstddef>
#include <span>
#include <vector>

namespace stereodecorr::gst {

/// It allocates only when the activity changes, as a message must.
class VoiceReport {
 public:
  void enable(bool enabled) { enabled_ = enabled; }

  /// Takes a piece of the output, which begins at this frame of its buffer.
  void listen(bool active, std::size_t first, std::span<float* const> planes, std::size_t frames);

  /// Posts a message for each change in that buffer, and marks it with the last.
  void post(GstElement* element, const GstSegment& segment, int rate_hz, GstBuffer* buffer);

 private:
  struct Change {
    std::size_t frame;
    bool active;
    guint8 level;
  };

  bool enabled_ = false;
  bool active_ = false;
  std::vector<Change> changes_;
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_ECHO_CANCEL_VOICE_REPORT_H_
