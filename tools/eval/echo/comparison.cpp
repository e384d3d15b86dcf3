#include "echo/comparison.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "audio/fft.h"
#include "echo/room.h"
#include "echo/speex_canceller.h"
#include "measures/weighted_mean.h"

namespace stereodecorr::eval {
namespace {

constexpr double kLowestVoiceHz = 200;  // So that a high-pass filter neither gains nor loses.
constexpr double kWindowSeconds = 0.02;

std::span<const float> cut_of(const Signal& signal, std::size_t turn) {
  return std::span(signal).subspan(turn * to_frames(kTurnSeconds, kEchoRateHz),
                                   to_frames(kCutInSeconds, kEchoRateHz));
}

}  // namespace

Signal cancel_with_core(Audio played, Signal microphone, const Canceller::Settings& settings) {
  Canceller canceller(
      {.rate_hz = played.rate_hz, .loudspeakers = static_cast<int>(played.channels.size())});
  canceller.configure(settings);
  microphone.resize(microphone.size() + canceller.delay_frames());
  std::vector<const float*> loudspeakers;
  for (Signal& channel : played.channels) {
    channel.resize(microphone.size());
    loudspeakers.push_back(channel.data());
  }
  float* const heard = microphone.data();
  canceller.process(loudspeakers, {&heard, 1}, microphone.size());
  microphone.erase(microphone.begin(), microphone.begin() + canceller.delay_frames());
  return microphone;
}

double voice_kept_db(std::span<const float> voice, std::span<const float> heard, int rate_hz) {
  Fft fft(to_frames(kWindowSeconds, rate_hz));
  const Signal window = hann_window(fft.size(), fft.size());
  const auto lowest = static_cast<std::size_t>(
      std::ceil(kLowestVoiceHz * static_cast<double>(fft.size()) / rate_hz));
  double wanted = 0;
  double error = 0;
  for (std::ptrdiff_t start = 0; start < std::ssize(voice); start += std::ssize(window) / 2) {
    const Spectrum clean = fft.forward(voice, start, window);
    const Spectrum kept = fft.forward(heard, start, window);
    for (std::size_t k = lowest; k < fft.bins(); ++k) {
      wanted += bin_power(clean[k]);
      error += std::pow(std::sqrt(bin_power(kept[k])) - std::sqrt(bin_power(clean[k])), 2);
    }
  }
  return power_ratio_db(wanted, error);
}

// There may be only one talker. Backwards, their voice is as hard to keep but unrelated to the
// echo.
Signal cutting_in(const EchoScene& scene, const Signal& echo) {
  Signal voice(echo.size());
  for (std::size_t turn = 1; turn < kTurns; ++turn) {
    const auto words = cut_of(scene.still.channels.front(), turn - 1);
    const auto gain =
        static_cast<float>(std::sqrt(variance(echo) / std::max(variance(words), 1e-20)));
    std::transform(words.rbegin(), words.rend(),
                   voice.begin() + (cut_of(voice, turn).data() - voice.data()),
                   [gain](float sample) { return gain * sample; });
  }
  return voice;
}

double cut_in_db(const Signal& voice, const Signal& heard) {
  WeightedMean kept;
  for (std::size_t turn = 1; turn < kTurns; ++turn) {
    kept.add(voice_kept_db(cut_of(voice, turn), cut_of(heard, turn), kEchoRateHz));
  }
  return kept.value();
}

Comparison compare_cancellers(const Method& method, const EchoScene& scene, std::uint32_t seeds) {
  Comparison mean;
  for (std::uint32_t seed = 1; seed <= seeds; ++seed) {
    const Audio played = process_aligned(method, scene.moving, seed);
    Signal microphone = record_echo(played, scene.room);
    const EchoRemoved removed = measure_removed(microphone, cancel_with_core(played, microphone));
    mean.change_db += removed.change_db / seeds;
    mean.steady_db += removed.steady_db / seeds;

    const Signal voice = cutting_in(scene, microphone);
    std::ranges::transform(microphone, voice, microphone.begin(), std::plus{});
    mean.cut_in_db += cut_in_db(voice, cancel_with_core(played, microphone)) / seeds;
    mean.speex_cut_in_db += cut_in_db(voice, cancel_echo(played, microphone)) / seeds;
  }
  return mean;
}

}  // namespace stereodecorr::eval
