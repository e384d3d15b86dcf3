// Records what a core is given as two WAV files, from a thread of its own.

#ifndef STEREODECORR_GST_ECHO_CANCEL_DUMP_H_
#define STEREODECORR_GST_ECHO_CANCEL_DUMP_H_

#include <gst/gst.h>
#include <stereodecorr_canceller.h>

#include <condition_variable>
#include <list>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <thread>

namespace stereodecorr::gst {

/// Only the streaming thread may call its members. Only the destructor waits for the disk, and only
/// begin() allocates. A failure ends the recording with a warning on the bus.
class Dump {
 public:
  explicit Dump(GstElement* element);
  ~Dump();

  /// Ends any recording, and unless `folder` is empty, begins one of a new core.
  void begin(const std::string& folder, const Canceller::Format& format);
  /// Takes frames for this position in the core. Those that it had already stay as they were.
  void add_far_end(std::int64_t position, std::span<float* const> planes, std::size_t frames);
  void add_microphone(std::span<float* const> planes, std::size_t frames);
  /// Keeps the tracks in step, when the microphone has moved by this much.
  void skip(std::int64_t frames);

 private:
  struct Recording;

  void run();
  void write(Recording& recording);

  GstElement* element_;
  std::mutex mutex_;  // Held to copy one piece, and never while a file is used.
  std::condition_variable woken_;
  bool stopping_ = false;
  std::list<std::shared_ptr<Recording>> recordings_;  // The oldest is being written.
  std::shared_ptr<Recording> current_;
  std::thread writer_;
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_ECHO_CANCEL_DUMP_H_
