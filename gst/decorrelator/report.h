// What the element says of its work: `stats`, and a message and a line of the log for each change
// of its reason.

#ifndef STEREODECORR_GST_DECORRELATOR_REPORT_H_
#define STEREODECORR_GST_DECORRELATOR_REPORT_H_

#include <gst/gst.h>
#include <stereodecorr.h>

#include <memory>
#include <optional>
#include <thread>

namespace stereodecorr::gst {

struct alignas(8) Status {
  float depth = 1;
  Reason reason = Reason::kNoCanceller;
};

/// The property `stats`.
GstStructure* new_stats(Status status);

/// Posting allocates, and a log or a bus handler may block. So a thread of its own does both, and
/// the streaming thread only leaves it a note.
class Herald {
 public:
  /// The element must outlive it. Throws if there is no thread to be had.
  explicit Herald(GstElement* element);
  /// Announces what is left first.
  ~Herald();
  Herald(const Herald&) = delete;
  Herald& operator=(const Herald&) = delete;

  // For the streaming thread.

  /// Announces the status, with this stream time, if its reason is new.
  void note(Status status, GstClockTime stream_time);
  /// Waits until all is announced, or a bus handler has held that up for a second.
  void drain() const;

 private:
  struct Notes;

  std::optional<Reason> noted_;
  std::shared_ptr<Notes> notes_;  // The thread's too, which a bus handler may leave without this.
  std::thread thread_;
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_DECORRELATOR_REPORT_H_
