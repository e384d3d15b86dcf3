#include "call/sides.h"

#include "call/pieces.h"
#include "canceller/filter/readiness.h"

namespace stereodecorr::call {
namespace {

// More than a device usually buffers.
constexpr double kWellAheadSeconds = 0.3;

}  // namespace

Sides::Sides(const Canceller::Format& format, std::uint32_t seed, std::uint64_t lfe_channels)
    : format_(format),
      canceller_(format),
      microphone_delay_frames_(canceller_.delay_frames()),
      decorrelator_({format.rate_hz, std::max(2, format.loudspeakers), lfe_channels}, {}, seed),
      queue_(format),
      microphone_clock_(format.rate_hz, kRecordHabits),
      timeline_(canceller_, format, queue_) {
  settings_.change([&](Settings& all) { all.canceller.lfe_channels = lfe_channels; });
}

int Sides::playback_delay_frames() const {
  return format_.loudspeakers > 1
             ? delay_frames(settings_.load().decorrelator.method, format_.rate_hz)
             : 0;
}

// Sound that is handed over well ahead cannot be changed once its echo is found.
Request Sides::request_for(std::int64_t ahead_frames, const Report& report) const {
  const bool well_ahead = static_cast<double>(ahead_frames - report.listening.buffer_frames) >
                          kWellAheadSeconds * format_.rate_hz;
  return well_ahead && report.figures.request.reason == Reason::kWaitingForEcho
             ? echo::first_request(format_.loudspeakers)
             : report.figures.request;
}

bool Sides::play(Frames& frames, std::size_t count, std::optional<std::int64_t> time_ns) {
  const Report report = report_.load();
  const std::optional<std::int64_t> first = queue_.begin(count, time_ns, report.listening);
  if (!first) {
    return false;
  }
  // Until the playback is further ahead than it may be, a burst looks like a recording that has
  // stopped. Whoever queues sound is about to record.
  const std::int64_t ahead = *first - report.listening.present;
  const bool recorded = (report.listening.buffer_frames > 0 || time_ns == Call::kQueued) &&
                        ahead < std::int64_t{Call::kMaxAheadSeconds} * format_.rate_hz;
  Settings settings = settings_.load();
  settings.decorrelator.bypass |= !recorded;
  decorrelator_.configure(settings.decorrelator);
  const Request request = request_for(ahead + static_cast<std::int64_t>(count), report);

  for_each_piece(count, [&](std::size_t done, std::size_t piece) {
    const std::span<float* const> planes = frames.load(done, piece);
    decorrelator_.request(request);
    decorrelator_.process(planes, piece);  // It refuses one loudspeaker, which needs nothing.
    queue_.append(planes, piece);
    frames.store(done, piece);
  });
  queue_.publish();
  return true;
}

void Sides::record(Frames& frames, std::size_t count, std::optional<std::int64_t> time_ns) {
  echo::Control::configure(canceller_, settings_.load().canceller);
  const std::optional<double> seconds =
      time_ns ? std::optional(static_cast<double>(*time_ns) / 1e9) : std::nullopt;
  timeline_.skip(microphone_clock_.advance({seconds}, count).frames);
  queue_.update(timeline_, microphone_clock_, count);

  for_each_piece(count, [&](std::size_t done, std::size_t piece) {
    timeline_.feed(piece);
    canceller_.process(frames.load(done, piece), piece);
    frames.store(done, piece);
  });

  const double end_seconds =
      microphone_clock_.seconds() + static_cast<double>(count) / format_.rate_hz;
  report_.store({.figures = echo::Control::figures(canceller_),
                 .listening = {.present = timeline_.present(),
                               .heard = timeline_.heard(),
                               .seconds = microphone_clock_.started() ? std::optional(end_seconds)
                                                                      : std::nullopt,
                               .spread_seconds = microphone_clock_.spread(),
                               .buffer_frames = static_cast<std::int64_t>(count),
                               .start_offset = queue_.start_offset(timeline_)},
                 .lost_frames = queue_.lost_frames()});
}

}  // namespace stereodecorr::call
