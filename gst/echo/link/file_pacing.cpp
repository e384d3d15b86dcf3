#include "echo/link/file_pacing.h"

#include <algorithm>
#include <utility>

namespace stereodecorr::gst {
namespace {

using State = FarEnd::State;

// An encoder behind the probe may need seconds before its sink prerolls.
constexpr std::int64_t kLeadSeconds = 10;
// The most that is relayed. To preroll, the canceller needs a whole buffer of its own, of any
// length.
constexpr double kMostRelayedSeconds = 10;
constexpr double kMostPrerollRelayedSeconds = 120;
// What an item without audio counts as, so that those are bounded too.
constexpr double kEventSeconds = 0.1;
// A seek reaches a pipeline's branches one after the other, or only the microphone's.
constexpr int kFlushPatienceSeconds = 1;

bool is_over(gint64 since, int seconds) {
  return g_get_monotonic_time() - since > gint64{seconds} * G_USEC_PER_SEC;
}

bool has_file(const State& state, bool only_in_pipeline) {
  return std::ranges::any_of(state.listeners, [&](const Listener* listener) {
    if (listener->pace == Listener::Pace::kUnknown) {
      return listener->in_same_pipeline && state.timing.starts == 0;
    }
    return listener->pace == Listener::Pace::kFile &&
           (listener->in_same_pipeline || !only_in_pipeline);
  });
}

// The first frame in the ring that a file has yet to read, or kAfterAllFrames.
std::int64_t first_unread(const State& state, const Listener& listener) {
  const std::int64_t frame = std::max(listener.cursor.load(), state.ring.begin());
  return listener.pace != Listener::Pace::kLive && frame < state.ring.end() ? frame
                                                                            : kAfterAllFrames;
}

}  // namespace

ProbePacing::ProbePacing(const Pads& pads, std::shared_ptr<FarEnd> far_end)
    : pads_(pads),
      far_end_(std::move(far_end)),
      relay_(pads.src, [far_end = far_end_] { far_end->wake(); }) {}

bool ProbePacing::applies() const {
  return far_end_->ask([](const State& state) { return has_file(state, false); });
}

void ProbePacing::make_room(std::int64_t first, std::size_t frames, bool live) {
  const gint64 began = g_get_monotonic_time();
  far_end_->wait_until([&](const State& state) {
    // A pause is no fault of the canceller's.
    const gint64 since = state.timing.playing ? state.started_at : began;
    return live || pads_.flushing ||
           std::ranges::none_of(state.listeners, [&](const Listener* file) {
             return file->pace == Listener::Pace::kFile &&
                    first_unread(state, *file) < first - kLeadSeconds * state.rate_hz &&
                    !is_over(std::max(since, file->moved_at.load()), kPatienceSeconds);
           });
  });
  far_end_->reserve(far_end_->ask([&](const State& state) {
    std::int64_t needed = 0;
    for (const Listener* listener : state.listeners) {
      if (const std::int64_t unread = first_unread(state, *listener);
          unread < first && frames > 0) {
        needed = std::max(needed, std::min(first - unread, 2 * kLeadSeconds * state.rate_hz) +
                                      static_cast<std::int64_t>(frames));
      }
    }
    return needed;
  }));
}

GstFlowReturn ProbePacing::push(GstMiniObject* item, double seconds) {
  if (pads_.flushing ||
      (!busy() && !far_end_->ask([](const State& state) { return has_file(state, true); }))) {
    return push_item(pads_.src, item);
  }
  relay_.add(item, seconds > 0 ? seconds : kEventSeconds);
  far_end_->wait_until([&](const State& state) {
    const bool needed = std::ranges::any_of(state.listeners, [](const Listener* listener) {
      return listener->waiting && listener->in_same_pipeline;
    });
    const double most = state.timing.playing ? kMostRelayedSeconds : kMostPrerollRelayedSeconds;
    return pads_.flushing || !busy() || (needed && relay_.queued_seconds() < most);
  });
  return pads_.flushing ? GST_FLOW_FLUSHING : relay_.take_flow();
}

// This waits for downstream alone, which takes no time once that is flushing.
GstFlowReturn ProbePacing::finish() {
  if (busy()) {
    far_end_->wait_until([&](const State&) { return pads_.flushing || !busy(); });
  }
  return relay_.take_flow();
}

template <class Done>
void CancellerPacing::await(FarEnd& far_end, const Done& done) {
  std::int64_t known_until = kBeforeAllFrames;
  gint64 since = g_get_monotonic_time();
  far_end.wait_until([&](const State& state) {
    if (std::exchange(known_until, state.known_until) != state.known_until) {
      since = g_get_monotonic_time();
    }
    const bool needless =
        flushing_ || std::ranges::count(state.listeners, &listener_) == 0 || done(state);
    gave_up_ = gave_up_ || (!needless && is_over(since, kPatienceSeconds));
    listener_.waiting = !needless && !gave_up_;
    return !listener_.waiting;
  });
}

void CancellerPacing::await_start(FarEnd& far_end) {
  const guint32 flush = std::exchange(expected_flush_, GST_SEQNUM_INVALID);
  const gint64 began = g_get_monotonic_time();
  await(far_end, [&](const State& state) {
    return (flush == GST_SEQNUM_INVALID || !listener_.in_same_pipeline ||
            state.flush_seqnum == flush || is_over(began, kFlushPatienceSeconds)) &&
           (state.first_origin_seconds || state.ended);
  });
}

void CancellerPacing::await_frame(FarEnd& far_end, unsigned stream, std::int64_t frame) {
  await(far_end, [&](const State& state) {
    return state.known_until > frame || state.ended || state.stream != stream;
  });
}

}  // namespace stereodecorr::gst
