#include "echo/experiment.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "echo/adaptive_filter.h"
#include "echo/cancellers.h"
#include "echo/room.h"
#include "measures/fft.h"

namespace stereodecorr::programs::eval {
namespace {

constexpr std::array<double, kTurns> kPanDegrees = {25, 65, 45, 15, 70};  // 45 is the centre.
constexpr double kFarEndRms = 0.03;  // -30 dBFS, which leaves the 16-bit canceller headroom.
constexpr double kMisalignmentStepSeconds = 0.5;
constexpr double kChangeSeconds = 1;
constexpr double kSteadySeconds = 2;
constexpr double kLowestVoiceHz = 200;  // So that a high-pass filter neither gains nor loses.
constexpr double kWindowSeconds = 0.02;

std::span<const float> cut_of(const Signal& signal, std::size_t turn) {
  return std::span(signal).subspan(turn * to_frames(kTurnSeconds, kEchoRateHz),
                                   to_frames(kCutInSeconds, kEchoRateHz));
}

Audio far_end(const std::vector<Signal>& turns, std::span<const Audio> places) {
  Audio scene{kEchoRateHz, std::vector<Signal>(2)};
  for (std::size_t turn = 0; turn < kTurns; ++turn) {
    const Signal& voice = turns.at(turn % turns.size());
    const Audio& place = places[turn % places.size()];
    const Audio heard{
        kEchoRateHz,
        {convolve(voice, place.channels.at(0)), convolve(voice, place.channels.at(1))}};
    const double rms = std::sqrt(variance(heard));
    append(scene, scaled(heard, rms > 0 ? kFarEndRms / rms : 0));
  }
  return scene;
}

}  // namespace

Signal talker_turn(const Audio& recording) {
  const Signal& voice = recording.channels.at(loudest_channel(recording));
  const double centre = mean(voice);
  const double rms = std::sqrt(variance(voice));
  // A recording whose first sound comes at its very end is started earlier.
  const auto latest = voice.end() - std::min<std::ptrdiff_t>(std::ssize(voice), recording.rate_hz);
  const auto onset = std::find_if(voice.begin(), latest,
                                  [&](float sample) { return std::abs(sample - centre) > rms; });
  Signal sound(onset, voice.end());
  sound.resize(std::min(sound.size(), to_frames(kTurnSeconds, recording.rate_hz)));
  for (float& sample : sound) {
    sample -= static_cast<float>(centre);
  }
  sound = resampled({recording.rate_hz, {std::move(sound)}}, kEchoRateHz).channels.front();
  Signal turn(to_frames(kTurnSeconds, kEchoRateHz));
  for (std::size_t i = 0; i < turn.size() && !sound.empty(); ++i) {
    turn[i] = sound[i % sound.size()];
  }
  return turn;
}

std::vector<Audio> panned_places() {
  std::vector<Audio> places;
  for (const double degrees : kPanDegrees) {
    const auto angle = static_cast<float>(degrees * std::numbers::pi / 180);
    places.push_back({kEchoRateHz, {Signal{std::cos(angle)}, Signal{std::sin(angle)}}});
  }
  return places;
}

EchoScene make_scene(const std::vector<Signal>& turns, const std::vector<Audio>& places,
                     Audio room) {
  return {far_end(turns, places), far_end(turns, std::span(places).first(1)), std::move(room)};
}

EchoRemoved measure_removed(const Signal& microphone, const Signal& residual) {
  const auto removed_db = [&](double start_seconds, double seconds) {
    return echo_removed_db(microphone, residual, to_frames(start_seconds, kEchoRateHz),
                           to_frames(seconds, kEchoRateHz));
  };
  WeightedMean change;
  WeightedMean steady;
  for (std::size_t turn = 1; turn < kTurns; ++turn) {
    const double change_seconds = static_cast<double>(turn) * kTurnSeconds;
    change.add(removed_db(change_seconds, kChangeSeconds));
    steady.add(removed_db(change_seconds - kSteadySeconds, kSteadySeconds));
  }
  Curve over_time;
  for (int second = 0; second < kSceneSeconds; ++second) {
    over_time.push_back({second + 0.5, removed_db(second, 1)});
  }
  return {change.value(), steady.value(), std::move(over_time)};
}

EchoResult run_echo_experiment(const Method& method, const EchoScene& scene, std::uint32_t seeds) {
  const double share = 1.0 / seeds;
  EchoResult result;
  for (std::uint32_t seed = 1; seed <= seeds; ++seed) {
    // The canceller's reference is what the loudspeakers play, so a method's delay does not count.
    Audio played = process_aligned(method, scene.moving, seed);
    Signal microphone = record_echo(played, scene.room);
    const Signal voice = cutting_in(scene, microphone);
    Signal both = microphone;
    add_to(both, voice);
    const auto measure = [&](EchoRemoved& mean, const auto& cancel) {
      const EchoRemoved removed = measure_removed(microphone, cancel(played, microphone));
      mean.change_db += share * removed.change_db;
      mean.steady_db += share * removed.steady_db;
      add_share(mean.over_time_db, removed.over_time_db, share);
      mean.cut_in_db += share * cut_in_db(voice, cancel(played, both));
    };
    measure(result.removed, cancel_echo);
    measure(result.own, [](const auto&... signals) { return cancel_with_core(signals...); });
    add_share(result.moving_misalignment_db,
              misalignment_db(played, microphone, scene.room, kMisalignmentStepSeconds), share);

    played = process_aligned(method, scene.still, seed);
    microphone = record_echo(played, scene.room);
    add_share(result.still_misalignment_db,
              misalignment_db(played, microphone, scene.room, kMisalignmentStepSeconds), share);
  }
  return result;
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

}  // namespace stereodecorr::programs::eval
