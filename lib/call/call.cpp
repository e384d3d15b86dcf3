// The public class: checks its arguments, and hands settings and figures between the threads.

#include <algorithm>
#include <atomic>

#include "call/playback_queue.h"
#include "call/timeline.h"
#include "dsp/arguments.h"
#include "stereodecorr_call.h"

namespace stereodecorr {

// Each value that two threads use is an atomic of its own.
struct __attribute__((visibility("hidden"))) Call::Sides {
  // Nobody records once the playback has gone on for this long beyond the last record().
  static constexpr double kStoppedSeconds = 0.25;

  Sides(const Canceller::Format& call_format, std::uint32_t seed)
      : format(call_format),
        canceller(format),
        decorrelator({.rate_hz = format.rate_hz, .channels = std::max(2, format.loudspeakers)}, {},
                     seed),
        queue(format.rate_hz, format.loudspeakers,
              kMaxAheadSeconds + 2),  // And the echo's delay and tail.
        timeline(format, canceller, queue),
        delay_frames(canceller.delay_frames()) {}

  std::optional<double> in_frames(std::optional<std::int64_t> time_ns) const {
    return time_ns ? std::optional(static_cast<double>(*time_ns) * 1e-9 * format.rate_hz)
                   : std::nullopt;
  }

  void play(std::span<float* const> planes, std::size_t frames,
            std::optional<std::int64_t> time_ns) {
    const bool recorded = frames_to_serve.fetch_sub(static_cast<std::int64_t>(frames)) > 0;
    decorrelator.configure({method, tilt, noise_gain, decorrelator_bypass || !recorded});
    decorrelator.request_depth(wanted_depth);
    decorrelator.process(planes, frames);  // It refuses one loudspeaker, which needs nothing.
    queue.write(planes, frames, in_frames(time_ns));
  }

  void record(std::span<float* const> planes, std::size_t frames,
              std::optional<std::int64_t> time_ns) {
    canceller.configure({suppression, canceller_bypass});
    canceller.set_noise_suppression(noise_suppression);
    canceller.set_expect_echo(expect_echo);
    canceller.set_high_pass_filter(high_pass_filter);
    canceller.set_gain_control(gain_control, target_dbfs);
    timeline.record(planes, frames, in_frames(time_ns));

    frames_to_serve =
        static_cast<std::int64_t>(static_cast<double>(frames) + kStoppedSeconds * format.rate_hz);
    wanted_depth = canceller.wanted_depth();
    const Canceller::Stats stats = canceller.stats();
    far_end = stats.far_end;
    echo_found = stats.echo_found;
    removed_db = stats.removed_db;
    delay_ms = stats.delay_ms;
    drift_ppm = stats.drift_ppm;
    voice_probability = canceller.voice_probability();
    voice_active = canceller.voice_active();
  }

  const Canceller::Format format;
  Canceller canceller;
  Decorrelator decorrelator;
  call::PlaybackQueue queue;
  call::Timeline timeline;
  const int delay_frames;

  std::atomic<Method> method = Settings{}.method;
  std::atomic<float> tilt = Settings{}.tilt;
  std::atomic<float> noise_gain = Settings{}.noise_gain;
  std::atomic<bool> decorrelator_bypass = false;
  std::atomic<float> suppression = Canceller::Settings{}.suppression;
  std::atomic<bool> canceller_bypass = false;
  std::atomic<bool> noise_suppression = false;
  std::atomic<bool> expect_echo = false;
  std::atomic<bool> high_pass_filter = false;
  std::atomic<bool> gain_control = false;
  std::atomic<float> target_dbfs = Canceller::kDefaultTargetDbfs;

  std::atomic<std::int64_t> frames_to_serve = 0;
  std::atomic<float> wanted_depth = 1;
  std::atomic<bool> far_end = false;
  std::atomic<bool> echo_found = false;
  std::atomic<float> removed_db = 0;
  std::atomic<float> delay_ms = 0;
  std::atomic<float> drift_ppm = 0;
  std::atomic<float> voice_probability = 0;
  std::atomic<bool> voice_active = false;
};

Call::Call(const Canceller::Format& format, std::uint32_t seed)
    : sides_(std::make_unique<Sides>(format, seed)) {}
Call::~Call() = default;
Call::Call(Call&& other) noexcept = default;
Call& Call::operator=(Call&& other) noexcept = default;

bool Call::play(std::span<float* const> loudspeakers, std::size_t frames,
                std::optional<std::int64_t> time_ns) noexcept {
  const bool accepted = sides_ && has_planes(loudspeakers, sides_->format.loudspeakers, frames);
  if (accepted && frames > 0) {
    sides_->play(loudspeakers, frames, time_ns);
  }
  return accepted;
}

bool Call::record(std::span<float* const> microphones, std::size_t frames,
                  std::optional<std::int64_t> time_ns) noexcept {
  const bool accepted = sides_ && has_planes(microphones, sides_->format.microphones, frames);
  if (accepted && frames > 0) {
    sides_->record(microphones, frames, time_ns);
  }
  return accepted;
}

int Call::playback_delay_frames() const noexcept {
  return sides_ && sides_->format.loudspeakers > 1
             ? delay_frames(sides_->method, sides_->format.rate_hz)
             : 0;
}

int Call::microphone_delay_frames() const noexcept { return sides_ ? sides_->delay_frames : 0; }

void Call::configure_decorrelator(const Settings& settings) noexcept {
  if (sides_) {
    sides_->method = settings.method;
    sides_->tilt = settings.tilt;
    sides_->noise_gain = settings.noise_gain;
    sides_->decorrelator_bypass = settings.bypass;
  }
}

void Call::configure_canceller(const Canceller::Settings& settings) noexcept {
  if (sides_) {
    sides_->suppression = settings.suppression;
    sides_->canceller_bypass = settings.bypass;
  }
}

void Call::set_noise_suppression(bool on) noexcept {
  if (sides_) {
    sides_->noise_suppression = on;
  }
}

void Call::set_expect_echo(bool on) noexcept {
  if (sides_) {
    sides_->expect_echo = on;
  }
}

void Call::set_high_pass_filter(bool on) noexcept {
  if (sides_) {
    sides_->high_pass_filter = on;
  }
}

void Call::set_gain_control(bool on, float target_dbfs) noexcept {
  if (sides_) {
    sides_->target_dbfs = target_dbfs;
    sides_->gain_control = on;
  }
}

Canceller::Stats Call::stats() const noexcept {
  return sides_ ? Canceller::Stats{sides_->far_end, sides_->echo_found, sides_->removed_db,
                                   sides_->delay_ms, sides_->drift_ppm}
                : Canceller::Stats{};
}

float Call::voice_probability() const noexcept {
  return sides_ ? sides_->voice_probability.load() : 0;
}

bool Call::voice_active() const noexcept { return sides_ && sides_->voice_active; }

}  // namespace stereodecorr
