#include "echo/link/far_end.h"

#include <stereodecorr_canceller.h>

#include <algorithm>
#include <cmath>

namespace stereodecorr::gst {

namespace {

void forget_audio(FarEnd::State& state) {
  state.ring.clear();
  state.known_until = kBeforeAllFrames;
  state.ended = false;
  state.started_at = g_get_monotonic_time();
  for (Listener* listener : state.listeners) {
    listener->cursor = kBeforeAllFrames;
  }
}

}  // namespace

void FarEnd::start_stream(int rate_hz, int channels, std::int64_t capacity) {
  FrameRing ring(std::min(channels, Canceller::kMaxChannels), capacity);
  change([&](State& state) {
    Status fresh;
    fresh.stream = state.stream + 1;
    fresh.rate_hz = rate_hz;
    fresh.channels = channels;
    fresh.timing = state.timing;
    static_cast<Status&>(state) = fresh;
    std::swap(state.ring, ring);
    forget_audio(state);
  });
}

void FarEnd::stop() {
  start_stream(0, 0, 0);
  change([](State& state) {
    state.timing = {};
    state.clock.reset();
  });
}

void FarEnd::flush(guint32 seqnum) {
  change([&](State& state) {
    forget_audio(state);
    state.flush_seqnum = seqnum;
  });
}

void FarEnd::set_ended(bool ended) {
  change([&](State& state) { state.ended = ended; });
}

void FarEnd::set_lfe_channels(std::uint64_t channels) {
  change([&](State& state) { state.lfe_channels = channels; });
}

// Only this thread changes the ring, so it may read it without the lock, which a live microphone
// takes too.
void FarEnd::reserve(std::int64_t capacity) {
  if (capacity > state_.ring.capacity()) {
    FrameRing ring = state_.ring.enlarged(capacity);
    change([&](State& state) { std::swap(state.ring, ring); });
  }
}

void FarEnd::start_buffer(std::int64_t first, std::size_t frames,
                          std::optional<double> first_origin_seconds,
                          const call::StreamClock& clock) {
  change([&](State& state) {
    state.last_buffer_frames = static_cast<std::int64_t>(frames);
    if (const std::int64_t step = first - state.ring.end(); step != 0) {
      state.resumed = first;
      state.steps += step;
    }
    state.ring.seek(state.known_until = first);
    state.first_origin_seconds = first_origin_seconds;
    state.origin_seconds = clock.seconds() - static_cast<double>(first) / state.rate_hz;
    state.jitter_seconds = clock.jitter_seconds();
  });
}

void FarEnd::append(std::span<float* const> planes, std::size_t frames) {
  change([&](State& state) {
    state.ring.append(planes, frames);
    state.known_until = state.ring.end();
  });
}

void FarEnd::announce_silence(double until_seconds) {
  change([&](State& state) {
    state.known_until = std::max<std::int64_t>(
        state.known_until, std::llround((until_seconds - state.origin_seconds) * state.rate_hz));
  });
}

bool FarEnd::has_played(std::int64_t end, std::optional<double> now) {
  return ask([&](const State& state) {
    const double heard = now.value_or(0) - static_cast<double>(state.timing.latency) / 1e9;
    return (now && (heard - state.origin_seconds) * state.rate_hz > static_cast<double>(end)) ||
           std::ranges::any_of(state.listeners,
                               [&](const Listener* listener) { return listener->cursor > end; });
  });
}

std::optional<Wanted> FarEnd::take_wanted() {
  return ask([](const State& state) {
    Wanted all{.depth = -1};
    for (Listener* listener : state.listeners) {
      const float depth = listener->wanted_depth.exchange(-1);
      if (const std::optional<Request> request = listener->request.get(); request && depth >= 0) {
        all = {std::max(all.depth, depth), merged(all.request, *request)};
      }
    }
    return all.request ? std::optional(all) : std::nullopt;
  });
}

void FarEnd::send_requests() {
  const std::optional<Request> all = ask([](const State& state) {
    std::optional<Request> sum;
    for (const Listener* listener : state.listeners) {
      if (const std::optional<Request> request = listener->request.get()) {
        sum = merged(sum, *request);
      }
    }
    return sum;
  });
  if (const Ref<GstPad> pad(static_cast<GstPad*>(g_weak_ref_get(&sink_pad_))); pad && all) {
    const float depth = all->reason >= Reason::kWaitingForEcho ? 1 : 0;
    gst_pad_push_event(pad.get(), new_depth_event({depth, all}));
  }
}

void FarEnd::wake() {
  change([](const State&) {});
}

void FarEnd::set_playing(bool playing) {
  change([&](State& state) {
    state.timing.playing = playing;
    if (playing) {
      ++state.timing.starts;
      state.started_at = g_get_monotonic_time();
    }
  });
}

void FarEnd::set_latency(GstClockTime latency) {
  change([&](State& state) { state.timing.latency = latency; });
}

void FarEnd::add_listener(Listener& listener) {
  listener.cursor = kBeforeAllFrames;
  change([&](State& state) { state.listeners.push_back(&listener); });
}

void FarEnd::remove_listener(Listener& listener) {
  change([&](State& state) { std::erase(state.listeners, &listener); });
}

void FarEnd::take_clock_of(GstElement* probe) {
  Ref<GstClock> clock(gst_element_get_clock(probe));
  const GstClockTime base_time = gst_element_get_base_time(probe);
  change([&](State& state) {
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
  return change([&](const State& state) -> std::size_t {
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
  const Ref<GstClock> own = ask([](const State& state) { return new_ref(state.clock.get()); });
  if (!own || clock == nullptr || own.get() == clock) {
    return std::nullopt;
  }
  const GstClockTime other_now = gst_clock_get_time(clock);
  return static_cast<double>(GST_CLOCK_DIFF(other_now, gst_clock_get_time(own.get()))) / 1e9;
}

}  // namespace stereodecorr::gst
