// What the element says of its work: `stats`, and a message and a line of the log for each change
// of its reason.

#ifndef STEREODECORR_GST_DECORRELATOR_REPORT_H_
#define STEREODECORR_GST_DECORRELATOR_REPORT_H_

#include <gst/gst.h>
#include <stereodecorr.h>

#include <array>
#include <atomic>
#include <cstdint>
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
  /// Waits until all is announced.
  void drain() const;

 private:
  struct Note {
    Status status;
    GstClockTime stream_time;
    bool last;
  };
  // Only a file that is processed far faster than real time could fill them. Changes are then left
  // out until there is room again.
  static constexpr std::uint32_t kNotes = 256;

  void add(const Note& note);
  void run();

  GstElement* element_;
  std::optional<Reason> noted_;
  std::array<Note, kNotes> notes_{};
  std::atomic<std::uint32_t> written_ = 0;
  std::atomic<std::uint32_t> announced_ = 0;
  std::thread thread_;
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_DECORRELATOR_REPORT_H_
