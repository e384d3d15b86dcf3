// Lets a probe and a canceller of files keep pace, so that the output does not depend on their
// threads. Every wait of the two elements is here, and a live microphone reaches none of them.
//
//   who            waits for         while                          for at most
//   the canceller  the probe         it lacks the far end           kPatience without progress
//   the probe      the canceller     it is 10 s ahead and not live  kPatience without progress
//   the probe      its own sink      no canceller waits for it      as long as any element would
//
// The last row is for a canceller in the same pipeline, whose sink prerolls only once the probe has
// seen more than the one buffer after which its own sink blocks. So a Relay does the pushing.
// A flush or a stop ends any wait.

#ifndef STEREODECORR_GST_ECHO_LINK_FILE_PACING_H_
#define STEREODECORR_GST_ECHO_LINK_FILE_PACING_H_

#include <gst/gst.h>

#include <atomic>
#include <cstdint>
#include <memory>

#include "echo/link/far_end.h"
#include "echo/link/relay.h"

namespace stereodecorr::gst {

inline constexpr int kPatienceSeconds = 5;

class ProbePacing {
 public:
  ProbePacing(const Pads& pads, std::shared_ptr<FarEnd> far_end);

  /// Whether a canceller reads a file, or may yet turn out to while the pipeline prerolls. If not,
  /// and unless busy(), the other members have nothing to do.
  bool applies() const;
  /// Whether earlier buffers are still on their way.
  bool busy() const { return relay_.queued_seconds() > 0; }

  /// Returns when frames from `first` on overwrite nothing that is unread. Live playback cannot
  /// wait.
  void make_room(std::int64_t first, std::size_t frames, bool live);

  /// Takes a buffer or a serialised event. Returns the first failure since the last call.
  GstFlowReturn push(GstMiniObject* item, double seconds);
  /// The same, once all has been pushed.
  GstFlowReturn finish();

 private:
  const Pads& pads_;
  std::shared_ptr<FarEnd> far_end_;
  Relay relay_;
};

class CancellerPacing {
 public:
  CancellerPacing(Listener& listener, const std::atomic<bool>& flushing)
      : listener_(listener), flushing_(flushing) {}

  /// The microphone was flushed by this event, so a probe beside it is about to be.
  void expect_flush(guint32 seqnum) { expected_flush_ = seqnum; }
  /// Returns when the probe has had that flush, and has begun or ended.
  void await_start(FarEnd& far_end);
  /// Returns when this frame of this stream can be read.
  void await_frame(FarEnd& far_end, unsigned stream, std::int64_t frame);

  /// Whether a wait was in vain. Then there is no other until renew().
  bool gave_up() const { return gave_up_; }
  void renew() { gave_up_ = false; }

 private:
  template <class Done>
  void await(FarEnd& far_end, const Done& done);

  Listener& listener_;
  const std::atomic<bool>& flushing_;
  guint32 expected_flush_ = GST_SEQNUM_INVALID;
  bool gave_up_ = false;
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_ECHO_LINK_FILE_PACING_H_
