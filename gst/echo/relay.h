// Pushes a pad's buffers and events from a thread of its own, so that a sink which blocks does not
// stop the thread that brings them.

#ifndef STEREODECORR_GST_ECHO_RELAY_H_
#define STEREODECORR_GST_ECHO_RELAY_H_

#include <gst/gst.h>

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

namespace stereodecorr::gst {

/// Only the streaming thread may call its members. The relay's own starts with the first item.
class Relay {
 public:
  explicit Relay(GstPad* pad) : pad_(pad) {}
  ~Relay();
  Relay(const Relay&) = delete;
  Relay& operator=(const Relay&) = delete;

  /// Takes a buffer or a serialised event.
  void add(GstMiniObject* item, double seconds);

  /// Whether all has been pushed.
  bool idle() const;
  /// Returns when it is, or after kWaitSlice.
  void wait_until_idle() const;
  double waiting_seconds() const;

  /// The first result of a push since the last call that was not GST_FLOW_OK, or else that.
  GstFlowReturn take_flow();

 private:
  struct Item {
    GstMiniObject* object;
    double seconds;
  };

  void run();

  GstPad* pad_;
  mutable std::mutex mutex_;
  mutable std::condition_variable changed_;
  std::deque<Item> items_;  // The first stays here while it is pushed.
  double waiting_seconds_ = 0;
  GstFlowReturn flow_ = GST_FLOW_OK;
  bool closing_ = false;
  std::thread thread_;
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_ECHO_RELAY_H_
