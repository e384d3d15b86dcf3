// The public class: checks its arguments, and passes them to the sides.

#include <algorithm>
#include <array>

#include "call/access.h"
#include "call/sides.h"
#include "dsp/arguments.h"
#include "dsp/visibility.h"
#include "stereodecorr_call.h"

namespace stereodecorr {
namespace {

class PlanarFrames final : public call::Frames {
 public:
  explicit PlanarFrames(std::span<float* const> planes) : planes_(planes) {}

  std::span<float* const> load(std::size_t first, std::size_t /*count*/) override {
    std::ranges::transform(planes_, piece_.begin(),
                           [first](float* plane) { return plane + first; });
    return std::span(piece_).first(planes_.size());
  }
  void store(std::size_t /*first*/, std::size_t /*count*/) override {}

 private:
  std::span<float* const> planes_;
  std::array<float*, Canceller::kMaxChannels> piece_{};
};

void change(call::Sides* sides, const auto& edit) {
  if (sides != nullptr) {
    sides->settings().change(edit);
  }
}

echo::Figures figures_of(const call::Sides* sides) {
  return sides != nullptr ? sides->report().figures : echo::Figures{};
}

}  // namespace

struct STEREODECORR_HIDDEN Call::Sides : call::Sides {
  using call::Sides::Sides;
};

bool call::Access::play(Call& call, Frames& frames, std::size_t count,
                        std::optional<std::int64_t> time_ns) {
  return count == 0 || call.sides_->play(frames, count, time_ns);
}

void call::Access::record(Call& call, Frames& frames, std::size_t count,
                          std::optional<std::int64_t> time_ns) {
  if (count > 0) {
    call.sides_->record(frames, count, time_ns);
  }
}

call::Shared<call::Settings>& call::Access::settings(Call& call) { return call.sides_->settings(); }

Call::Call(const Canceller::Format& format, std::uint32_t seed) : Call(format, seed, 0) {}
Call::Call(const Canceller::Format& format, std::uint32_t seed, std::uint64_t lfe_channels)
    : sides_(std::make_unique<Sides>(format, seed, lfe_channels)) {}
Call::~Call() = default;
Call::Call(Call&& other) noexcept = default;
Call& Call::operator=(Call&& other) noexcept = default;

bool Call::play(std::span<float* const> loudspeakers, std::size_t frames,
                std::optional<std::int64_t> time_ns) noexcept {
  PlanarFrames planar(loudspeakers);
  return sides_ && has_planes(loudspeakers, sides_->format().loudspeakers, frames) &&
         call::Access::play(*this, planar, frames, time_ns);
}

bool Call::record(std::span<float* const> microphones, std::size_t frames,
                  std::optional<std::int64_t> time_ns) noexcept {
  const bool accepted = sides_ && has_planes(microphones, sides_->format().microphones, frames);
  if (accepted) {
    PlanarFrames planar(microphones);
    call::Access::record(*this, planar, frames, time_ns);
  }
  return accepted;
}

void Call::discard_playback() noexcept {
  if (sides_) {
    sides_->discard_playback();
  }
}

int Call::playback_delay_frames() const noexcept {
  return sides_ ? sides_->playback_delay_frames() : 0;
}

int Call::microphone_delay_frames() const noexcept {
  return sides_ ? sides_->microphone_delay_frames() : 0;
}

void Call::configure_decorrelator(const Settings& settings) noexcept {
  change(sides_.get(), [&](call::Settings& all) { all.decorrelator = settings; });
}

void Call::configure_canceller(const Canceller::Settings& settings) noexcept {
  change(sides_.get(), [&](call::Settings& all) { all.canceller.settings = settings; });
}

void Call::set_noise_suppression(bool on) noexcept {
  change(sides_.get(), [&](call::Settings& all) { all.canceller.noise_suppression = on; });
}

void Call::set_expect_echo(bool on) noexcept {
  change(sides_.get(), [&](call::Settings& all) { all.canceller.expect_echo = on; });
}

void Call::set_high_pass_filter(bool on) noexcept {
  change(sides_.get(), [&](call::Settings& all) { all.canceller.high_pass_filter = on; });
}

void Call::set_gain_control(bool on, float target_dbfs) noexcept {
  change(sides_.get(), [&](call::Settings& all) {
    all.canceller.gain_control = on;
    all.canceller.target_dbfs = target_dbfs;
  });
}

Canceller::Stats Call::stats() const noexcept { return figures_of(sides_.get()).stats; }

float Call::voice_probability() const noexcept {
  return figures_of(sides_.get()).voice_probability;
}

bool Call::voice_active() const noexcept { return figures_of(sides_.get()).voice_active; }

float Call::lost_playback_ms() const noexcept {
  return sides_ ? static_cast<float>(1e3 * static_cast<double>(sides_->report().lost_frames) /
                                     sides_->format().rate_hz)
                : 0;
}

}  // namespace stereodecorr
