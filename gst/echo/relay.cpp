#include "echo/relay.h"

#include <utility>

#include "echo/far_end.h"

namespace stereodecorr::gst {

// What is left is pushed too, which takes no time once the pad is flushing.
Relay::~Relay() {
  {
    const std::scoped_lock lock(mutex_);
    closing_ = true;
  }
  changed_.notify_all();
  if (thread_.joinable()) {
    thread_.join();
  }
}

void Relay::add(GstMiniObject* item, double seconds) {
  if (!thread_.joinable()) {
    thread_ = std::thread(&Relay::run, this);
  }
  const std::scoped_lock lock(mutex_);
  items_.push_back({item, seconds});
  waiting_seconds_ += seconds;
  changed_.notify_all();
}

bool Relay::idle() const {
  const std::scoped_lock lock(mutex_);
  return items_.empty();
}

void Relay::wait_until_idle() const {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, kWaitSlice, [&] { return items_.empty(); });
}

double Relay::waiting_seconds() const {
  const std::scoped_lock lock(mutex_);
  return waiting_seconds_;
}

GstFlowReturn Relay::take_flow() {
  const std::scoped_lock lock(mutex_);
  return std::exchange(flow_, GST_FLOW_OK);
}

void Relay::run() {
  std::unique_lock lock(mutex_);
  while (true) {
    changed_.wait(lock, [&] { return closing_ || !items_.empty(); });
    if (items_.empty()) {
      return;
    }
    const Item item = items_.front();
    lock.unlock();
    GstFlowReturn flow = GST_FLOW_OK;
    if (GST_IS_BUFFER(item.object)) {
      flow = gst_pad_push(pad_, GST_BUFFER_CAST(item.object));
    } else {
      gst_pad_push_event(pad_, GST_EVENT_CAST(item.object));
    }
    lock.lock();
    flow_ = flow_ == GST_FLOW_OK ? flow : flow_;
    waiting_seconds_ -= item.seconds;
    items_.pop_front();
    changed_.notify_all();
  }
}

}  // namespace stereodecorr::gst
