#include "echo/closed_loop.h"

#include <array>

#include "audio/fft.h"
#include "echo/cancellers.h"
#include "echo/room.h"
#include "measures/side_effects.h"
#include "peaq/peaq.h"

namespace stereodecorr::eval {
namespace {

std::size_t at(double seconds) { return to_frames(seconds, kEchoRateHz); }

struct Case {
  const char* name;
  double change_seconds = 0;  // How long the loudspeakers take to change places, if they do.
  float echo_gain = 1;
  float voice_gain = 0;
};

// Returns what is played. Each step is as long as the room, so its echo needs one step before it.
Audio call(Audio far, const Audio& room, const Case& how, bool adaptive, LoopResult& result) {
  const std::size_t step = at(kEchoPathSeconds);
  Signal heard = record_echo(far, room);
  const Signal voice(heard.rbegin(), heard.rbegin() + std::ptrdiff_t{25} * kEchoRateHz);
  heard = white_noise(heard.size(), kNoiseAmplitude * std::sqrt(variance(heard)), 0);
  add_to(std::span(heard).subspan(at(25)), voice, how.voice_gain);
  Signal left(heard.size());
  Decorrelator decorrelator({.rate_hz = kEchoRateHz}, {}, 1);
  decorrelator.set_adaptive(adaptive);
  Canceller canceller({.rate_hz = kEchoRateHz});
  canceller.configure({.suppression = 0});
  for (std::size_t now = step; now < heard.size(); now += step) {
    const double seconds = static_cast<double>(now) / kEchoRateHz;
    const std::array played = {&far.channels[0][now], &far.channels[1][now]};
    decorrelator.process(played, step);
    const auto moved = static_cast<float>(
        how.change_seconds > 0 ? std::clamp((seconds - 30) / how.change_seconds, 0.0, 1.0) : 0);
    for (std::size_t c = 0; c < 2; ++c) {
      Signal path(step);
      add_to(path, room.channels[c], how.echo_gain * (1 - moved));
      add_to(path, room.channels[1 - c], how.echo_gain * moved);
      const Signal echo = convolve({played[c] - step, 2 * step}, path);
      add_to({&heard[now], step}, std::span(echo).last(step));
    }
    std::copy_n(&heard[now], step, &left[now]);
    canceller.process(std::array<const float*, 2>{played[0], played[1]}, std::array{&left[now]},
                      step);
    decorrelator.request_depth(canceller.wanted_depth());
    if (adaptive) {
      result.depth.push_back({seconds, decorrelator.depth()});
    }
  }
  left.erase(left.begin(), left.begin() + canceller.delay_frames());
  (adaptive ? result.removed_db : result.full_depth_removed_db) =
      echo_removed_db(heard, left, at(kLoopMoveSeconds), at(1));
  return without_start(far, delay_frames(Settings{}.method, kEchoRateHz));
}

}  // namespace

std::vector<LoopResult> run_closed_loops(const EchoScene& scene) {
  Audio far = scene.still;
  append(far, resized(scene.still, at(kLoopMoveSeconds - kSceneSeconds)));
  append(far, without_start(scene.moving, at(kTurnSeconds)));
  far = resized(far, at(kLoopSeconds));
  const auto graded = [](const Audio& audio) {
    return without_start(resized(audio, at(kLoopMoveSeconds)), at(20));
  };
  const Audio reference = graded(far);
  const Audio peaq_reference = peaq::in_16_bits(reference);
  std::vector<LoopResult> results;
  for (const Case& how : {Case{"still"}, Case{"sudden change", 1e-9}, Case{"slow change", 10},
                          Case{"headset", 0, 0, 1}, Case{"double talk", 0, 1, 1}}) {
    LoopResult& result = results.emplace_back(LoopResult{how.name});
    call(far, scene.room, how, false, result);
    const Audio played = graded(call(far, scene.room, how, true, result));
    result.odg = peaq::grade(peaq::measure(peaq_reference, peaq::in_16_bits(played))).odg;
    result.sway_deg = image_sway(reference, played).phase_deg;
  }
  return results;
}

}  // namespace stereodecorr::eval
