// Pushes a pad's buffers and events from a task of its own, so that a sink which blocks does not
// stop the thread that brings them.

#ifndef STEREODECORR_GST_ECHO_LINK_RELAY_H_
#define STEREODECORR_GST_ECHO_LINK_RELAY_H_

#include <gst/gst.h>

#include <functional>
#include <memory>

#include "echo/element_support.h"

namespace stereodecorr::gst {

/// Takes a buffer or a serialised event. An event that is refused is GST_FLOW_CUSTOM_SUCCESS.
GstFlowReturn push_item(GstPad* pad, GstMiniObject* item);

/// The task starts with the first item. A pad probe may destroy the relay from that very task.
class Relay {
 public:
  /// The task calls `pushed` after each item, even if the relay is gone by then.
  Relay(GstPad* pad, std::function<void()> pushed);
  ~Relay();
  Relay(const Relay&) = delete;
  Relay& operator=(const Relay&) = delete;

  /// Takes an item that counts as more than 0 seconds. It never waits.
  void add(GstMiniObject* item, double seconds);

  /// With the item that is being pushed.
  double queued_seconds() const;

  /// The first failure since the last call, or GST_FLOW_OK.
  GstFlowReturn take_flow();

 private:
  struct Shared;

  std::shared_ptr<Shared> shared_;
  Ref<GstTask> task_;
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_ECHO_LINK_RELAY_H_
