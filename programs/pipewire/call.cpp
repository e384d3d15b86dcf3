#include "call.h"

#include <algorithm>
#include <array>
#include <utility>

namespace stereodecorr::programs::desktop {

Call::Call(const Options& options, std::function<void()> await_audio)
    : preset_(options.preset),
      switches_(options.switches),
      keeps_expect_echo_(options.sets_expect_echo),
      await_audio_(std::move(await_audio)),
      owned_(new_core()),
      core_(owned_.get()) {}

std::unique_ptr<Call::Core> Call::new_core() {
  auto core = std::make_unique<Core>(Core{stereodecorr::Call(
      {.rate_hz = kRateHz, .loudspeakers = loudspeakers_, .tail_ms = switches_.tail_ms}, 0,
      lfe_channels_)});
  configure(core->call);
  return core;
}

void Call::configure(stereodecorr::Call& call) {
  // The core takes a pause in the recording for a burst of playback at first.
  Settings settings = preset_;
  settings.bypass = !listening_;
  call.configure_decorrelator(settings);
  call.configure_canceller({.suppression = switches_.suppression});
  switches_.apply(call);
  controls_gain_ = switches_.gain_control;
}

void Call::play(std::span<float* const> planes, std::size_t frames, std::int64_t now_ns) {
  core_.load()->call.play(planes, frames, now_ns);
}

void Call::record(std::span<const float* const> inputs, std::span<float> output,
                  std::int64_t now_ns) {
  if (!listening_) {
    std::ranges::fill(output, 0.0F);
    return;
  }
  using Levelling = InputMixer::Levelling;
  auto& [call, mixer] = *core_.load();
  mixer.add_up(inputs, output);
  call.record(std::array{output.data()}, output.size(), now_ns);
  const Levelling levelling =
      call.voice_active() || !call.stats().far_end ? Levelling::kLearn : Levelling::kHold;
  mixer.level(output, controls_gain_ ? Levelling::kOff : levelling);
  recorded_ns_ = now_ns;
}

void Call::set_listening(bool listening) {
  if (listening_.exchange(listening) != listening) {
    configure(owned_->call);
  }
}

void Call::set_switches(const cli::Switches& switches) {
  if (std::exchange(switches_, switches).tail_ms != switches.tail_ms) {
    forget_room();
  } else {
    configure(owned_->call);
  }
}

void Call::set_loudspeakers(int count, std::uint64_t lfe_channels) {
  if (count != loudspeakers_ || lfe_channels != lfe_channels_) {
    loudspeakers_ = count;
    lfe_channels_ = lfe_channels;
    forget_room();
  }
}

void Call::forget_room() {
  const std::unique_ptr<Core> old = std::exchange(owned_, new_core());
  core_ = owned_.get();
  await_audio_();
}

bool Call::follow_speakers(bool worn) {
  if (keeps_expect_echo_ || switches_.expect_echo == !worn) {
    return false;
  }
  switches_.expect_echo = !worn;
  configure(owned_->call);
  return true;
}

Call::Status Call::status() const {
  const Canceller::Stats stats = owned_->call.stats();
  return {recorded_ns_, stats.echo_found, stats.removed_db,
          switches_.voice_detection && owned_->call.voice_active()};
}

}  // namespace stereodecorr::programs::desktop
