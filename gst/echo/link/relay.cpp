#include "echo/link/relay.h"

#include <gst/base/gstdataqueue.h>

#include <atomic>
#include <cmath>
#include <thread>
#include <utility>

namespace stereodecorr::gst {
namespace {

gboolean is_full(GstDataQueue* /*queue*/, guint /*items*/, guint /*bytes*/, guint64 /*time*/,
                 gpointer /*data*/) {
  return FALSE;  // The caller keeps the bound.
}

void destroy_item(gpointer data) {
  const std::unique_ptr<GstDataQueueItem> item(static_cast<GstDataQueueItem*>(data));
  gst_clear_mini_object(&item->object);
}

}  // namespace

GstFlowReturn push_item(GstPad* pad, GstMiniObject* item) {
  if (GST_IS_BUFFER(item)) {
    return gst_pad_push(pad, GST_BUFFER_CAST(item));
  }
  return gst_pad_push_event(pad, GST_EVENT_CAST(item)) ? GST_FLOW_OK : GST_FLOW_CUSTOM_SUCCESS;
}

struct Relay::Shared {
  using Handle = std::shared_ptr<Shared>;

  Shared(GstPad* src_pad, std::function<void()> on_pushed)
      : pad(new_ref(src_pad)), pushed(std::move(on_pushed)) {
    g_rec_mutex_init(&task_lock);
  }
  ~Shared() { g_rec_mutex_clear(&task_lock); }

  static void push_next(gpointer handle) {
    const Handle self = *static_cast<Handle*>(handle);
    self->thread = std::this_thread::get_id();
    GstDataQueueItem* item = nullptr;
    if (gst_data_queue_pop(self->queue.get(), &item) && self->queued_ns > 0) {
      const GstFlowReturn flow = push_item(self->pad.get(), std::exchange(item->object, nullptr));
      GstFlowReturn ok = GST_FLOW_OK;
      self->flow.compare_exchange_strong(ok, std::min(flow, GST_FLOW_OK));
      self->queued_ns -= item->duration;
      destroy_item(item);
      self->pushed();
    }
  }

  const Ref<GstPad> pad;
  const std::function<void()> pushed;
  const Ref<GstDataQueue> queue{gst_data_queue_new(is_full, nullptr, nullptr, nullptr)};
  GRecMutex task_lock{};
  std::atomic<std::thread::id> thread;
  std::atomic<guint64> queued_ns = 0;
  std::atomic<GstFlowReturn> flow = GST_FLOW_OK;
};

Relay::Relay(GstPad* pad, std::function<void()> pushed)
    : shared_(std::make_shared<Shared>(pad, std::move(pushed))) {}

Relay::~Relay() {
  if (task_) {
    gst_task_stop(task_.get());
    gst_data_queue_set_flushing(shared_->queue.get(), TRUE);
    if (shared_->thread != std::this_thread::get_id()) {
      gst_task_join(task_.get());
    }
  }
}

void Relay::add(GstMiniObject* item, double seconds) {
  if (!task_) {
    task_.reset(gst_task_new(Shared::push_next, new Shared::Handle(shared_),
                             [](gpointer handle) { delete static_cast<Shared::Handle*>(handle); }));
    gst_task_set_lock(task_.get(), &shared_->task_lock);
    g_rec_mutex_lock(&shared_->task_lock);
    gst_task_start(task_.get());
    g_rec_mutex_unlock(&shared_->task_lock);
  }
  auto* const entry = new GstDataQueueItem{};
  entry->object = item;
  entry->duration = static_cast<guint64>(std::ceil(seconds * GST_SECOND));
  entry->destroy = destroy_item;
  shared_->queued_ns += entry->duration;
  gst_data_queue_push(shared_->queue.get(), entry);
}

double Relay::queued_seconds() const {
  return static_cast<double>(shared_->queued_ns) / GST_SECOND;
}

GstFlowReturn Relay::take_flow() { return shared_->flow.exchange(GST_FLOW_OK); }

}  // namespace stereodecorr::gst
