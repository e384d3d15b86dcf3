#include "decorrelator/report.h"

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

}  // namespace

GstStructure* new_stats(Status status) {
  return gst_structure_new("application/x-stereodecorr-stats", "depth", G_TYPE_DOUBLE,
                           double{status.depth}, "reason", G_TYPE_STRING, name_of(status.reason),
                           nullptr);
}

Herald::Herald(GstElement* element) : element_(element), thread_([this] { run(); }) {}

Herald::~Herald() {
  add({.status = {}, .stream_time = GST_CLOCK_TIME_NONE, .last = true});
  thread_.join();
}

// One place stays free for the last note.
void Herald::note(Status status, GstClockTime stream_time) {
  if (status.reason != noted_ && written_ - announced_ < kNotes - 1) {
    noted_ = status.reason;
    add({.status = status, .stream_time = stream_time, .last = false});
  }
}

void Herald::drain() const {
  for (std::uint32_t done = announced_; done != written_; done = announced_) {
    announced_.wait(done);
  }
}

void Herald::add(const Note& note) {
  notes_[written_ % kNotes] = note;
  ++written_;
  written_.notify_one();
}

void Herald::run() {
  for (std::uint32_t next = 0;; ++next) {
    written_.wait(next);
    const Note note = notes_[next % kNotes];
    if (note.last) {
      return;
    }
    GST_INFO_OBJECT(element_, "%s, at a depth of %.2f, from %" GST_TIME_FORMAT,
                    name_of(note.status.reason), note.status.depth,
                    GST_TIME_ARGS(note.stream_time));
    GstStructure* const fields = new_stats(note.status);
    gst_structure_set_name(fields, "stereodecorr-reason");
    gst_structure_set(fields, "stream-time", G_TYPE_UINT64, note.stream_time, nullptr);
    gst_element_post_message(element_, gst_message_new_element(GST_OBJECT_CAST(element_), fields));
    ++announced_;
    announced_.notify_one();
  }
}

}  // namespace stereodecorr::gst
