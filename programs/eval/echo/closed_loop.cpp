#include "echo/closed_loop.h"

#include <array>
#include <numbers>

#include "echo/cancellers.h"
#include "echo/room.h"
#include "measures/fft.h"
#include "measures/side_effects.h"
#include "peaq/peaq.h"

namespace stereodecorr::programs::eval {
namespace {

std::size_t at(double seconds) { return to_frames(seconds, kEchoRateHz); }

constexpr double kLearningSeconds = 20;
// What reaches an ear from a loudspeaker on the other side, 30 degrees off the centre.
constexpr float kFarEarGain = 0.7F;
constexpr double kFarEarSeconds = 0.00025;
// The rear loudspeakers have the front ones' paths, from the other side and a metre further away.
constexpr double kRearSeconds = 0.003;

struct Case {
  const char* name;
  double change_seconds = 0;  // How long the loudspeakers take to change places, if they do.
  float echo_gain = 1;
  float voice_gain = 0;
  // The talker's gain for each loudspeaker, before the move and after. Without, the scene's places.
  std::vector<float> before = {};
  std::vector<float> after = {};
};

Signal later(Signal signal, double seconds) {
  signal.insert(signal.begin(), at(seconds), 0);
  signal.resize(signal.size() - at(seconds));
  return signal;
}

Audio far_end(const EchoScene& scene, const Case& how) {
  Audio far = scene.still;
  append(far, resized(scene.still, at(kLoopMoveSeconds - kSceneSeconds)));
  append(far, without_start(scene.moving, at(kTurnSeconds)));
  far = resized(far, at(kLoopSeconds));
  if (how.before.empty()) {
    return far;
  }
  const Signal talker = scaled({kEchoRateHz, {downmix(far)}}, std::numbers::sqrt2).channels[0];
  far.channels.assign(how.before.size(), talker);
  for (std::size_t c = 0; c < far.channels.size(); ++c) {
    for (std::size_t n = 0; n < talker.size(); ++n) {
      far.channels[c][n] *= n < at(kLoopMoveSeconds) ? how.before[c] : how.after[c];
    }
  }
  return far;
}

Audio room_for(Audio room, std::size_t loudspeakers) {
  for (std::size_t c = 2; c < loudspeakers; ++c) {
    room.channels.push_back(later(room.channels[1 - c % 2], kRearSeconds));
  }
  return room;
}

// Loudspeakers alternate between left and right.
Audio at_the_ears(const Audio& played) {
  Audio ears = on_both_channels(Signal(played.frames()), kEchoRateHz);
  for (std::size_t c = 0; c < played.channels.size(); ++c) {
    add_to(ears.channels[c % 2], played.channels[c]);
    add_to(ears.channels[1 - c % 2], later(played.channels[c], kFarEarSeconds), kFarEarGain);
  }
  return ears;
}

// Returns what is played. Each step is as long as the room, so its echo needs one step before it.
Audio call(Audio far, const Audio& room, const Case& how, bool adaptive, LoopResult& result) {
  const std::size_t step = at(kEchoPathSeconds);
  const auto loudspeakers = static_cast<int>(far.channels.size());
  Signal heard = record_echo(far, room);
  const Signal voice(heard.rbegin(), heard.rbegin() + std::ptrdiff_t{25} * kEchoRateHz);
  heard = white_noise(heard.size(), kNoiseAmplitude * std::sqrt(variance(heard)), 0);
  add_to(std::span(heard).subspan(at(25)), voice, how.voice_gain);
  Signal left(heard.size());
  Decorrelator decorrelator({.rate_hz = kEchoRateHz, .channels = loudspeakers}, {}, 1);
  decorrelator.set_adaptive(adaptive);
  Canceller canceller({.rate_hz = kEchoRateHz, .loudspeakers = loudspeakers});
  canceller.configure({.suppression = 0});
  std::vector<float*> played(loudspeakers);
  for (std::size_t now = step; now < heard.size(); now += step) {
    const double seconds = static_cast<double>(now) / kEchoRateHz;
    std::ranges::transform(far.channels, played.begin(), [&](Signal& each) { return &each[now]; });
    decorrelator.request(canceller.request());
    decorrelator.process(played, step);
    const auto moved = static_cast<float>(
        how.change_seconds > 0 ? std::clamp((seconds - 30) / how.change_seconds, 0.0, 1.0) : 0);
    for (std::size_t c = 0; c < played.size(); ++c) {
      Signal path(step);
      add_to(path, room.channels[c], how.echo_gain * (1 - moved));
      add_to(path, room.channels[c ^ 1U], how.echo_gain * moved);
      const Signal echo = convolve({played[c] - step, 2 * step}, path);
      add_to({&heard[now], step}, std::span(echo).last(step));
    }
    std::copy_n(&heard[now], step, &left[now]);
    canceller.process(played, std::array{&left[now]}, step);
    if (adaptive) {
      result.depth.push_back({seconds, decorrelator.depth()});
    }
  }
  left.erase(left.begin(), left.begin() + canceller.delay_frames());
  (adaptive ? result.removed_db : result.full_depth_removed_db) =
      echo_removed_db(heard, left, at(kLoopMoveSeconds), at(1));
  return without_start(far, delay_frames(Settings{}.method, kEchoRateHz));
}

Audio between(const Audio& audio, double from_seconds, double to_seconds) {
  return without_start(resized(audio, at(to_seconds)), at(from_seconds));
}

double odg(const Audio& reference, const Audio& test, double from_seconds, double to_seconds) {
  return peaq::grade(peaq::measure(peaq::in_16_bits(between(reference, from_seconds, to_seconds)),
                                   peaq::in_16_bits(between(test, from_seconds, to_seconds))))
      .odg;
}

// The first step is not played, so it is not graded.
void grade(Audio far, Audio played, const Case& how, LoopResult& result) {
  if (!how.before.empty()) {
    const auto sounding =
        static_cast<std::size_t>(std::ranges::find(how.before, 0) - how.before.begin());
    Audio with_copies = between(played, 0, kLearningSeconds);
    const Audio without = between(far, 0, kLearningSeconds);
    std::copy_n(without.channels.begin(), sounding, with_copies.channels.begin());
    result.copy = {
        power_ratio_db(power(with_copies.channels.back()), power(with_copies.channels.front())),
        odg(at_the_ears(without), at_the_ears(with_copies), kEchoPathSeconds, kLearningSeconds)};
    for (Audio* audio : {&far, &played}) {
      audio->channels = {audio->channels.front(), audio->channels[sounding - 1]};
    }
  }
  result.learning_odg = odg(far, played, kEchoPathSeconds, kLearningSeconds);
  result.odg = odg(far, played, kLearningSeconds, kLoopMoveSeconds);
  result.sway_deg = image_sway(between(far, kLearningSeconds, kLoopMoveSeconds),
                               between(played, kLearningSeconds, kLoopMoveSeconds))
                        .phase_deg;
}

}  // namespace

std::vector<LoopResult> run_closed_loops(const EchoScene& scene) {
  const std::vector<Case> cases = {
      {"still"},
      {"sudden change", 1e-9},
      {"slow change", 10},
      {"headset", 0, 0, 1},
      {"double talk", 0, 1, 1},
      {.name = "hard pan", .before = {1, 0}, .after = {0, 1}},
      {.name = "surround", .before = {0.8F, 0.6F, 0, 0}, .after = {0, 0, 0.6F, 0.8F}}};
  std::vector<LoopResult> results;
  for (const Case& how : cases) {
    const Audio far = far_end(scene, how);
    const Audio room = room_for(scene.room, far.channels.size());
    LoopResult& result = results.emplace_back(LoopResult{how.name});
    call(far, room, how, false, result);
    grade(far, call(far, room, how, true, result), how, result);
  }
  return results;
}

}  // namespace stereodecorr::programs::eval
