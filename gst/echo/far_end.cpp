#include "echo/far_end.h"

#include <stereodecorr_canceller.h>

#include <algorithm>
#include <utility>

namespace stereodecorr::gst {
namespace {

// Besides its newest buffer, the ring holds what waits in a queue and a sink behind the probe, and
// what a microphone that comes late has yet to meet.
constexpr std::int64_t kKeptSeconds = 3;
// A buffer up to this long needs no larger ring.
constexpr std::int64_t kUsualBufferSeconds = 1;
// The most that is kept for a canceller of files that lags behind.
constexpr std::int64_t kMostKeptSeconds = 16;

}  // namespace

template <class Change>
void FarEnd::change(const Change& apply) {
  {
    const std::scoped_lock lock(mutex_);
    apply();
    ++changes_;
  }
  changed_.notify_all();
}

FarEnd::~FarEnd() { gst_clear_object(&clock_); }

void FarEnd::add(Listener& listener) {
  listener.cursor = kBeforeAllFrames;
  change([&] { listeners_.push_back(&listener); });
}

void FarEnd::remove(Listener& listener) {
  change([&] { std::erase(listeners_, &listener); });
}

void FarEnd::start_stream(int rate_hz, int channels) {
  FrameRing ring(std::min(channels, Canceller::kMaxChannels),
                 (kKeptSeconds + kUsualBufferSeconds) * rate_hz);
  change([&] {
    std::swap(ring_, ring);
    Status fresh;
    fresh.stream = status_.stream + 1;
    fresh.rate_hz = rate_hz;
    fresh.channels = channels;
    fresh.flush_seqnum = status_.flush_seqnum;
    fresh.timing = status_.timing;
    status_ = fresh;
    for (Listener* listener : listeners_) {
      listener->cursor = kBeforeAllFrames;
    }
  });
}

void FarEnd::start_buffer(std::int64_t first, std::size_t frames, double origin_seconds) {
  change([&] {
    std::int64_t kept = kKeptSeconds * status_.rate_hz;
    const std::int64_t unread =
        std::max(slowest_locked(false).value_or(ring_.end()), ring_.begin());
    if (unread < ring_.end()) {
      kept = std::clamp(first - unread, kept, kMostKeptSeconds * status_.rate_hz);
    }
    ring_.reserve(kept + static_cast<std::int64_t>(frames));
    ring_.seek(first);
    status_.first_origin_seconds = status_.first_origin_seconds.value_or(origin_seconds);
    status_.origin_seconds = origin_seconds;
    status_.last_buffer_frames = static_cast<std::int64_t>(frames);
    status_.known_until = first;
  });
}

void FarEnd::append(std::span<float* const> planes, std::size_t frames) {
  change([&] {
    ring_.append(planes, frames);
    status_.known_until = ring_.end();
  });
}

void FarEnd::announce_silence(std::int64_t until) {
  change([&] { status_.known_until = std::max(status_.known_until, until); });
}

void FarEnd::set_ended(bool ended) {
  change([&] { status_.ended = ended; });
}

void FarEnd::flush(guint32 seqnum) {
  change([&] {
    ring_.clear();
    status_.known_until = kBeforeAllFrames;
    status_.ended = false;
    status_.flush_seqnum = seqnum;
    for (Listener* listener : listeners_) {
      listener->cursor = kBeforeAllFrames;
    }
  });
}

void FarEnd::set_playing(bool playing) {
  change([&] {
    status_.timing.playing = playing;
    status_.timing.starts += playing ? 1 : 0;
  });
}

void FarEnd::set_latency(GstClockTime latency) {
  change([&] { status_.timing.latency = latency; });
}

void FarEnd::set_clock(GstClock* clock, GstClockTime base_time) {
  const std::scoped_lock lock(mutex_);
  gst_object_replace(reinterpret_cast<GstObject**>(&clock_), GST_OBJECT_CAST(clock));
  status_.timing.base_time = base_time;
}

std::optional<std::int64_t> FarEnd::slowest_cursor() const {
  const std::scoped_lock lock(mutex_);
  return slowest_locked(false);
}

std::optional<std::int64_t> FarEnd::slowest_cursor_in_pipeline() const {
  const std::scoped_lock lock(mutex_);
  return slowest_locked(true);
}

// A canceller that starts beside the probe may turn out to read a file, and must miss nothing then.
std::optional<std::int64_t> FarEnd::slowest_locked(bool only_in_pipeline) const {
  std::optional<std::int64_t> slowest;
  for (const Listener* listener : listeners_) {
    const Listener::Pace pace = listener->pace;
    const bool counts = listener->in_same_pipeline
                            ? pace == Listener::Pace::kFile || pace == Listener::Pace::kUnknown
                            : pace == Listener::Pace::kFile && !only_in_pipeline;
    if (counts) {
      const std::int64_t cursor = std::max(listener->cursor.load(), ring_.begin());
      slowest = std::min(slowest.value_or(cursor), cursor);
    }
  }
  return slowest;
}

std::optional<float> FarEnd::take_wanted_depth() {
  const std::scoped_lock lock(mutex_);
  float most = -1;
  for (Listener* listener : listeners_) {
    most = std::max(most, listener->wanted_depth.exchange(-1));
  }
  return most < 0 ? std::nullopt : std::optional(most);
}

FarEnd::Status FarEnd::status() const {
  const std::scoped_lock lock(mutex_);
  Status status = status_;
  status.oldest = ring_.end() - ring_.capacity();
  status.end = ring_.end();
  return status;
}

std::size_t FarEnd::read(Listener& listener, unsigned stream, std::int64_t first,
                         std::span<float* const> planes, std::size_t frames) {
  const std::scoped_lock lock(mutex_);
  if (stream != status_.stream) {
    return 0;
  }
  // A live stream may go on after its end, so the silence there is no promise.
  const bool over = status_.ended && listener.pace == Listener::Pace::kFile;
  const std::int64_t last = std::clamp(over ? kAfterAllFrames : status_.known_until, first,
                                       first + static_cast<std::int64_t>(frames));
  ring_.read(first, planes, last - first);
  if (listener.cursor.exchange(last) != last) {
    ++changes_;
    changed_.notify_all();
  }
  return last - first;
}

std::optional<double> FarEnd::clock_lead_over(GstClock* clock) const {
  g_autoptr(GstClock) own = nullptr;
  {
    const std::scoped_lock lock(mutex_);
    if (clock_ == nullptr || clock == nullptr || clock_ == clock) {
      return std::nullopt;
    }
    own = GST_CLOCK_CAST(gst_object_ref(clock_));
  }
  const GstClockTime other_now = gst_clock_get_time(clock);
  return static_cast<double>(GST_CLOCK_DIFF(other_now, gst_clock_get_time(own))) / 1e9;
}

std::uint64_t FarEnd::changes() const {
  const std::scoped_lock lock(mutex_);
  return changes_;
}

void FarEnd::wait_for_change(std::uint64_t changes) const {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, kWaitSlice, [&] { return changes_ != changes; });
}

}  // namespace stereodecorr::gst
