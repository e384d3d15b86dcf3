#include "echo/link/far_end.h"

#include <stereodecorr_canceller.h>

#include <algorithm>

namespace stereodecorr::gst {

void FarEnd::start_stream(int rate_hz, int channels, std::int64_t capacity) {
  FrameRing ring(std::min(channels, Canceller::kMaxChannels), capacity);
  with([&](State& state) {
    Status fresh;
    fresh.stream = state.stream + 1;
    fresh.rate_hz = rate_hz;
    fresh.channels = channels;
    fresh.timing = state.timing;
    static_cast<Status&>(state) = fresh;
    std::swap(state.ring, ring);
    state.flush(state.flush_seqnum);
  });
}

void FarEnd::State::flush(guint32 seqnum) {
  ring.clear();
  known_until = kBeforeAllFrames;
  ended = false;
  flush_seqnum = seqnum;
  started_at = g_get_monotonic_time();
  for (Listener* listener : listeners) {
    listener->cursor = kBeforeAllFrames;
  }
}

void FarEnd::take_clock_of(GstElement* probe) {
  Ref<GstClock> clock(gst_element_get_clock(probe));
  const GstClockTime base_time = gst_element_get_base_time(probe);
  with([&](State& state) {
    std::swap(state.clock, clock);
    state.timing.base_time = base_time;
  });
}

FarEnd::Status FarEnd::status() {
  const std::scoped_lock lock(mutex_);
  state_.oldest = state_.ring.end() - state_.ring.capacity();
  state_.end = state_.ring.end();
  return static_cast<const Status&>(state_);
}

std::size_t FarEnd::read(Listener& listener, unsigned stream, std::int64_t first,
                         std::span<float* const> planes, std::size_t frames) {
  return with([&](const State& state) -> std::size_t {
    if (stream != state.stream) {
      return 0;
    }
    // A live stream may go on after its end, so the silence there is no promise.
    const bool file = listener.pace == Listener::Pace::kFile;
    const std::int64_t last = std::clamp(file && state.ended ? kAfterAllFrames : state.known_until,
                                         first, first + static_cast<std::int64_t>(frames));
    state.ring.read(first, planes, last - first);
    if (file && listener.cursor.exchange(last) != last) {
      listener.moved_at = g_get_monotonic_time();
    }
    return last - first;
  });
}

std::optional<double> FarEnd::clock_lead_over(GstClock* clock) {
  const Ref<GstClock> own = with([](const State& state) { return new_ref(state.clock.get()); });
  if (!own || clock == nullptr || own.get() == clock) {
    return std::nullopt;
  }
  const GstClockTime other_now = gst_clock_get_time(clock);
  return static_cast<double>(GST_CLOCK_DIFF(other_now, gst_clock_get_time(own.get()))) / 1e9;
}

}  // namespace stereodecorr::gst
