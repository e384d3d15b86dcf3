#include "listening/conditions.h"

#include <fmt/core.h>
#include <stereodecorr_call.h>

#include <cmath>
#include <numbers>

#include "echo/room.h"
#include "measures/fft.h"
#include "study/listening.h"
#include "study/scores.h"

namespace stereodecorr::programs::eval {
namespace {

// BS.1534 allows its 3.5 kHz anchor this much to fall by 25 dB.
constexpr double kTransitionHz = 500;
// A call's buffers, and the time that its sound takes from the program to the room.
constexpr double kBufferSeconds = 0.02;
// The usual level of speech in listening tests, so that a listener sets the volume once.
constexpr double kLevelDbfs = -26;
constexpr double kMaxPeak = 0.89;  // 1 dB is left for the browser's resampler.
// A difference this far below the reference is at the edge of what 16 bits and a quiet room show.
constexpr double kSameSoundDb = -50;

double difference_db(Audio audio, const Audio& reference) {
  for (std::size_t c = 0; c < audio.channels.size(); ++c) {
    add_to(audio.channels[c], reference.channels[c], -1);
  }
  return power_ratio_db(variance(audio), variance(reference));
}

}  // namespace

bool is_anchor(std::string_view name) {
  return std::ranges::count(kAnchors, name, &Anchor::name) > 0;
}

Audio low_passed(const Audio& audio, double cutoff_hz) {
  using std::numbers::pi;
  // A sinc under Blackman's window, whose transition is as wide as 6 of its bins.
  const std::size_t half = to_frames(3 / kTransitionHz, audio.rate_hz);
  const double corner = (2 * cutoff_hz + kTransitionHz) / audio.rate_hz;
  Signal taps(2 * half + 1, static_cast<float>(corner));
  for (std::size_t i = 1; i <= half; ++i) {
    const double angle = pi * static_cast<double>(i);
    const double along = angle / static_cast<double>(half);
    const double window = 0.42 + 0.5 * std::cos(along) + 0.08 * std::cos(2 * along);
    taps[half - i] = taps[half + i] = static_cast<float>(window * std::sin(corner * angle) / angle);
  }
  Audio filtered = resized(audio, audio.frames() + half);
  for (Signal& channel : filtered.channels) {
    channel = convolve(channel, taps);
  }
  return without_start(std::move(filtered), half);
}

Audio played_in_call(const Audio& far_end, const Audio& room) {
  const int rate_hz = far_end.rate_hz;
  const Audio paths = trimmed_room(room, rate_hz);
  const std::size_t step = to_frames(kBufferSeconds, rate_hz);
  Call call({.rate_hz = rate_hz, .loudspeakers = 2, .microphones = 1}, 1);
  const auto delay = static_cast<std::size_t>(call.playback_delay_frames());
  Audio played = resized(far_end, far_end.frames() + delay + step);
  Signal heard =
      white_noise(played.frames() + step, kNoiseAmplitude * std::sqrt(variance(far_end)), 0);
  for (std::size_t now = 0; now + step <= played.frames(); now += step) {
    const std::array loudspeakers = {&played.channels[0][now], &played.channels[1][now]};
    call.play(loudspeakers, step);
    for (std::size_t c = 0; c < loudspeakers.size(); ++c) {
      Signal buffer(step + paths.frames());
      std::copy_n(loudspeakers[c], step, buffer.begin());
      add_to(std::span(heard).subspan(now + step), convolve(buffer, paths.channels[c]));
    }
    call.record(std::array{&heard[now]}, step);
  }
  return resized(without_start(std::move(played), delay), far_end.frames());
}

std::vector<Condition> conditions_of(const Audio& stereo, const std::vector<Method>& methods,
                                     const Audio& room, const Notify& notify) {
  const Audio original = graded_reference(stereo);
  const Audio reference = resampled(original, kListeningRateHz);
  std::vector<Condition> conditions = {{std::string(kHiddenReference), reference}};
  for (const Anchor& anchor : kAnchors) {
    conditions.push_back({std::string(anchor.name), low_passed(reference, anchor.cutoff_hz)});
  }
  const auto add = [&](std::string_view name, Audio output) {
    output = resized(resampled(std::move(output), kListeningRateHz), reference.frames());
    conditions.push_back({std::string(name), level_matched(std::move(output), reference)});
  };
  add(kCallCondition,
      played_in_call(original.rate_hz <= Canceller::kMaxRateHz ? original : reference, room));
  for (const Method& method : methods) {
    add(method.name, process_aligned(method, original, 1));
  }

  double gain = std::pow(10, (kLevelDbfs - power_ratio_db(variance(reference))) / 20);
  for (const Condition& condition : conditions) {
    gain = std::min(gain, kMaxPeak / peak(condition.audio));
    if (condition.name != kHiddenReference &&
        difference_db(condition.audio, reference) < kSameSoundDb) {
      notify(fmt::format("{} is all but the reference: the difference is over {:g} dB down",
                         condition.name, -kSameSoundDb));
    }
  }
  for (Condition& condition : conditions) {
    condition.audio = scaled(std::move(condition.audio), gain);
  }
  return conditions;
}

}  // namespace stereodecorr::programs::eval
