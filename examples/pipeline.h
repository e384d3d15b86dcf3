// The little GStreamer plumbing that the examples share.

#ifndef STEREODECORR_EXAMPLES_PIPELINE_H_
#define STEREODECORR_EXAMPLES_PIPELINE_H_

#include <gst/gst.h>

#include <cstdint>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

namespace stereodecorr::example {

/// Owns a pipeline in gst-launch-1.0's syntax. Every failure throws std::runtime_error.
class Pipeline {
 public:
  explicit Pipeline(const std::string& description) {
    g_autoptr(GError) error = nullptr;
    pipeline_.reset(gst_parse_launch(description.c_str(), &error));
    if (error != nullptr) {
      throw std::runtime_error(error->message);
    }
  }

  GstElement* get() const { return pipeline_.get(); }

  /// The element of this name, which lives as long as the pipeline.
  GstElement* operator[](const std::string& name) const {
    GstElement* element = gst_bin_get_by_name(GST_BIN(pipeline_.get()), name.c_str());
    gst_object_unref(element);
    return element;
  }

  void play() const {
    if (gst_element_set_state(pipeline_.get(), GST_STATE_PLAYING) == GST_STATE_CHANGE_FAILURE) {
      wait_for_end();  // Throws the error that the failing element posted.
    }
  }

  /// Waits for the end of the stream, for five minutes at most.
  void wait_for_end() const {
    g_autoptr(GstBus) bus = gst_element_get_bus(pipeline_.get());
    g_autoptr(GstMessage) message = gst_bus_timed_pop_filtered(
        bus, 300 * GST_SECOND, static_cast<GstMessageType>(GST_MESSAGE_EOS | GST_MESSAGE_ERROR));
    if (message == nullptr) {
      throw std::runtime_error("the stream did not end");
    }
    if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR) {
      g_autoptr(GError) error = nullptr;
      gst_message_parse_error(message, &error, nullptr);
      throw std::runtime_error(error->message);
    }
  }

 private:
  struct Stop {
    void operator()(GstElement* pipeline) const {
      gst_element_set_state(pipeline, GST_STATE_NULL);
      gst_object_unref(pipeline);
    }
  };
  std::unique_ptr<GstElement, Stop> pipeline_;
};

/// Appends the contents of a buffer of 16-bit samples.
inline void append_samples(GstBuffer* buffer, std::vector<std::int16_t>& samples) {
  const std::size_t count = gst_buffer_get_size(buffer) / sizeof(samples[0]);
  samples.resize(samples.size() + count);
  gst_buffer_extract(buffer, 0, samples.data() + samples.size() - count,
                     count * sizeof(samples[0]));
}

}  // namespace stereodecorr::example

#endif  // STEREODECORR_EXAMPLES_PIPELINE_H_
