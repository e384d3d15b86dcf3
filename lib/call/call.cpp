// The public class: checks its arguments, and cuts its planes into pieces.

#include <algorithm>
#include <array>

#include "call/sides.h"
#include "dsp/arguments.h"
#include "stereodecorr_call.h"

namespace stereodecorr {
namespace {

auto pieces_of(std::span<float* const> planes) {
  return [planes](std::size_t first, std::size_t /*count*/, const auto& process) {
    std::array<float*, Canceller::kMaxChannels> piece{};
    std::ranges::transform(planes, piece.begin(), [first](float* plane) { return plane + first; });
    process(std::span(piece).first(planes.size()));
  };
}

}  // namespace

struct __attribute__((visibility("hidden"))) Call::Sides : call::Sides {
  using call::Sides::Sides;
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
    sides_->play(frames, time_ns, pieces_of(loudspeakers));
  }
  return accepted;
}

bool Call::record(std::span<float* const> microphones, std::size_t frames,
                  std::optional<std::int64_t> time_ns) noexcept {
  const bool accepted = sides_ && has_planes(microphones, sides_->format.microphones, frames);
  if (accepted && frames > 0) {
    sides_->record(frames, time_ns, pieces_of(microphones));
  }
  return accepted;
}

int Call::playback_delay_frames() const noexcept {
  return sides_ ? sides_->playback_delay_frames() : 0;
}

int Call::microphone_delay_frames() const noexcept {
  return sides_ ? sides_->microphone_delay_frames : 0;
}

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

void Call::set_lfe_channels(std::uint64_t channels) noexcept {
  if (sides_) {
    sides_->lfe_channels = channels;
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
