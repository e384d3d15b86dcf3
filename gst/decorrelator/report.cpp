#include "decorrelator/report.h"

#include <array>
#include <atomic>
#include <cstdint>

#include "decorrelator/log.h"

namespace stereodecorr::gst {
namespace {

// Applications compare these, so they must never change.
const char* name_of(Reason reason) {
  switch (reason) {
    case Reason::kBypassed:
      return "bypassed";
    case Reason::kFixed:
      return "fixed";
    case Reason::kChannelsDiffer:
      return "channels differ";
    case Reason::kNoEcho:
      return "no echo";
    case Reason::kRoomKnown:
      return "room known";
    case Reason::kWaitingForEcho:
      return "waiting for echo";
    case Reason::kLearning:
      return "learning";
    case Reason::kNoCanceller:
      break;
  }
  return "no canceller";
}

void announce(GstElement* element, Status status, GstClockTime stream_time) {
  GST_INFO_OBJECT(element, "%s, at a depth of %.2f, from %" GST_TIME_FORMAT, name_of(status.reason),
                  status.depth, GST_TIME_ARGS(stream_time));
  GstStructure* const fields = new_stats(status);
  gst_structure_set_name(fields, "stereodecorr-reason");
  gst_structure_set(fields, "stream-time", G_TYPE_UINT64, stream_time, nullptr);
  gst_element_post_message(element, gst_message_new_element(GST_OBJECT_CAST(element), fields));
}

}  // namespace

GstStructure* new_stats(Status status) {
  return gst_structure_new("application/x-stereodecorr-stats", "depth", G_TYPE_DOUBLE,
                           double{status.depth}, "reason", G_TYPE_STRING, name_of(status.reason),
                           nullptr);
}

struct Herald::Notes {
  // Only a file that is processed far faster than real time could fill them. Changes are then left
  // out until there is room again.
  static constexpr std::uint32_t kMost = 256;

  struct Note {
    Status status;
    GstClockTime stream_time = GST_CLOCK_TIME_NONE;
    bool last = true;
  };

  void add(const Note& note) {
    ring[written % kMost] = note;
    ++written;
    written.notify_one();
  }

  void announce_all(GstElement* element) {
    for (; !abandoned; ++announced) {
      written.wait(announced);
      const Note note = ring[announced % kMost];
      if (note.last) {
        return;
      }
      announce(element, note.status, note.stream_time);
    }
  }

  std::array<Note, kMost> ring;
  std::atomic<std::uint32_t> written = 0;
  std::atomic<std::uint32_t> announced = 0;
  bool abandoned = false;  // Only the herald's own thread sets it.
};

Herald::Herald(GstElement* element)
    : notes_(std::make_shared<Notes>()),
      thread_([notes = notes_, element] { notes->announce_all(element); }) {}

Herald::~Herald() {
  if (std::this_thread::get_id() == thread_.get_id()) {  // A bus handler has stopped the element.
    notes_->abandoned = true;
    thread_.detach();
  } else {
    notes_->add({});
    thread_.join();
  }
}

// One place stays free for the last note.
void Herald::note(Status status, GstClockTime stream_time) {
  if (status.reason != noted_ && notes_->written - notes_->announced < Notes::kMost - 1) {
    noted_ = status.reason;
    notes_->add({status, stream_time, false});
  }
}

void Herald::drain() const {
  for (int ms = 0; ms < 1000 && notes_->announced != notes_->written; ++ms) {
    g_usleep(1000);
  }
}

}  // namespace stereodecorr::gst
