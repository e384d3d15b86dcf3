#include "call/sides.h"

namespace stereodecorr::call {
namespace {

// Nobody records once the playback has gone on for this long beyond the last record().
constexpr double kStoppedSeconds = 0.25;
// What is played stays in the queue for this much longer, for the echo's delay and tail.
constexpr int kEchoSeconds = 2;

}  // namespace

Sides::Sides(const Canceller::Format& call_format, std::uint32_t seed)
    : format(call_format),
      canceller(format),
      decorrelator({.rate_hz = format.rate_hz, .channels = std::max(2, format.loudspeakers)}, {},
                   seed),
      queue(format.rate_hz, format.loudspeakers, Call::kMaxAheadSeconds + kEchoSeconds),
      timeline(format, canceller, queue),
      microphone_delay_frames(canceller.delay_frames()) {}

int Sides::playback_delay_frames() const {
  return format.loudspeakers > 1 ? delay_frames(method, format.rate_hz) : 0;
}

std::optional<double> Sides::in_frames(std::optional<std::int64_t> time_ns) const {
  return time_ns ? std::optional(static_cast<double>(*time_ns) * 1e-9 * format.rate_hz)
                 : std::nullopt;
}

void Sides::begin_playing(std::size_t frames) {
  const bool recorded = frames_to_serve.fetch_sub(static_cast<std::int64_t>(frames)) > 0;
  decorrelator.configure({method, tilt, noise_gain, decorrelator_bypass || !recorded});
}

void Sides::play_piece(Planes planes, std::size_t frames) {
  decorrelator.request({reason, low_depth, high_depth, unknown_channels & ~lfe_channels});
  decorrelator.process(planes, frames);  // It refuses one loudspeaker, which needs nothing.
  queue.append(planes, frames);
}

void Sides::begin_recording(std::size_t frames, std::optional<std::int64_t> time_ns) {
  canceller.configure({suppression, canceller_bypass});
  canceller.set_noise_suppression(noise_suppression);
  canceller.set_expect_echo(expect_echo);
  canceller.set_high_pass_filter(high_pass_filter);
  canceller.set_gain_control(gain_control, target_dbfs);
  canceller.set_lfe_channels(lfe_channels);
  timeline.begin(frames, in_frames(time_ns));
}

void Sides::end_recording(std::size_t frames) {
  frames_to_serve =
      static_cast<std::int64_t>(static_cast<double>(frames) + kStoppedSeconds * format.rate_hz);
  const Request request = canceller.request();
  reason = request.reason;
  low_depth = request.low_depth;
  high_depth = request.high_depth;
  unknown_channels = request.unknown_channels;
  const Canceller::Stats stats = canceller.stats();
  far_end = stats.far_end;
  echo_found = stats.echo_found;
  removed_db = stats.removed_db;
  delay_ms = stats.delay_ms;
  drift_ppm = stats.drift_ppm;
  voice_probability = canceller.voice_probability();
  voice_active = canceller.voice_active();
}

}  // namespace stereodecorr::call
