#include "canceller/calls.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

#include "dsp/random.h"
#include "dsp/windows.h"

namespace stereodecorr::test {
namespace {

constexpr double kPi = std::numbers::pi;

double between(Random& random, double low, double high) {
  return std::lerp(low, high, (random.symmetric() + 1) / 2.0);
}

struct Formant {
  Formant(double hz, double width_hz, int rate_hz)
      : radius(std::exp(-kPi * width_hz / rate_hz)),
        feedback(2 * radius * std::cos(2 * kPi * hz / rate_hz)) {}

  double filter(double in) {
    before = std::exchange(last, (1 - radius) * in + feedback * last - radius * radius * before);
    return last;
  }

  double radius;
  double feedback;
  double last = 0;
  double before = 0;
};

void add_syllable(Random& random, int rate_hz, Signal& signal) {
  const std::size_t frames = at(between(random, 0.1, 0.25), rate_hz);
  const double breath = random.between(0, 4) == 0 ? 0.2 : 0.01;
  const double pitch_hz = between(random, 100, 220);
  const double glide = between(random, -0.2, 0.2);
  const double level = between(random, 0.4, 1);
  Formant low(between(random, 300, 800), 120, rate_hz);
  Formant high(between(random, 1000, 3000), 250, rate_hz);
  double phase = 0;
  for (std::size_t n = 0; n < frames; ++n) {
    const double position = static_cast<double>(n) / static_cast<double>(frames);
    phase += pitch_hz * (1 + glide * position) / rate_hz;
    const double source = std::floor(phase) + breath * random.symmetric();
    phase -= std::floor(phase);
    signal.push_back(static_cast<float>(level * std::sin(kPi * position) *
                                        (low.filter(source) + high.filter(source) + source / 16)));
  }
  signal.resize(signal.size() + at(between(random, 0, 0.12), rate_hz));
}

}  // namespace

Signal voice(double seconds, unsigned seed, int rate_hz) {
  Random random(seed);
  Signal signal;
  while (signal.size() < at(seconds, rate_hz)) {
    add_syllable(random, rate_hz, signal);
  }
  signal.resize(at(seconds, rate_hz));
  return scaled(signal, static_cast<float>(0.03 / std::pow(10, level_db(signal) / 20)));
}

Planes far_end(double seconds, unsigned seed, int rate_hz) {
  const Signal talker = voice(seconds, seed, rate_hz);
  return processed({talker, scaled(talker, 0.6F)}, {}, rate_hz);
}

Signal echo_of(const Planes& played, unsigned room, int rate_hz) {
  constexpr int kReflections = 24;
  Random random(room, 1);
  Signal echo(played[0].size());
  for (const Signal& loudspeaker : played) {
    for (int i = 0; i < kReflections; ++i) {
      const double late = i == 0 ? between(random, 0, 0.001) : between(random, 0.002, 0.15);
      const auto gain =
          static_cast<float>(i == 0 ? 0.6 : 0.4 * random.symmetric() * std::exp(-late / 0.04));
      const std::size_t lag = at(0.02 + late, rate_hz);
      const float* const in = loudspeaker.data();
      float* const out = echo.data() + lag;
      for (std::size_t n = 0, frames = echo.size() - lag; n < frames; ++n) {
        out[n] += gain * in[n];
      }
    }
  }
  return echo;
}

Signal plus(Signal signal, const Signal& other) {
  std::ranges::transform(signal, other, signal.begin(), std::plus());
  return signal;
}

Signal with_noise(const Signal& signal, double below_db) {
  const auto gain = static_cast<float>(10 * std::pow(10, (level_db(signal) - below_db) / 20));
  return plus(signal, scaled(white_noise(signal.size(), 99), gain));
}

Signal spliced(Signal before, const Signal& after, double seconds) {
  const auto cut = static_cast<std::ptrdiff_t>(at(seconds));
  std::copy(after.begin() + cut, after.end(), before.begin() + cut);
  return before;
}

Signal drifted(const Signal& signal, double ppm) {
  constexpr int kReach = 24;
  std::vector<double> window(std::size_t{2} * kReach);
  for (int j = 0; j < 2 * kReach; ++j) {
    window[j] = hann_window((j + 0.5) / (2 * kReach));
  }
  Signal result(signal.size());
  for (std::size_t n = kReach; n < result.size(); ++n) {
    const double position = static_cast<double>(n) * (1 + ppm * 1e-6) + 1e-9;
    const auto first = static_cast<std::size_t>(position) + 1 - kReach;
    double sine = std::sin(kPi * (position - static_cast<double>(first))) / kPi;
    double sum = 0;
    for (std::size_t j = 0; j < window.size() && first + j < signal.size(); ++j, sine = -sine) {
      sum += signal[first + j] * window[j] * sine / (position - static_cast<double>(first + j));
    }
    result[n] = static_cast<float>(sum);
  }
  return result;
}

Call::Call(Planes far, Planes near, const Canceller::Settings& settings, int rate, int tail_ms)
    : rate_hz(rate),
      played(std::move(far)),
      heard(std::move(near)),
      processed(heard),
      canceller({rate, static_cast<int>(played.size()), static_cast<int>(heard.size()), tail_ms}) {
  canceller.configure(settings);
  for (Signal& plane : played) {
    plane.resize(heard[0].size() + rate);
  }
  for (Signal& plane : processed) {
    plane.resize(plane.size() + canceller.delay_frames(), NAN);
  }
}

Call& Call::run(double seconds, std::size_t piece_frames) {
  const std::size_t end = std::min(at(seconds, rate_hz), processed[0].size());
  std::vector<const float*> loudspeakers(played.size());
  std::vector<float*> microphones(processed.size());
  while (position < end) {
    const std::size_t frames = std::min(piece_frames, end - position);
    const std::size_t wanted = canceller.frames_wanted(frames);
    std::ranges::transform(played, loudspeakers.begin(),
                           [&](const Signal& plane) { return &plane[play_position]; });
    std::ranges::transform(processed, microphones.begin(),
                           [&](Signal& plane) { return &plane[position]; });
    canceller.play(loudspeakers, wanted);
    canceller.process(microphones, frames);
    play_position += wanted;
    position += frames;
  }
  return *this;
}

Signal Call::output(std::size_t microphone) const {
  return {processed[microphone].begin() + canceller.delay_frames(), processed[microphone].end()};
}

double Call::removed_db(double from, double to, std::size_t microphone) const {
  const auto level = [&](const Signal& signal) {
    return level_db(part(signal, at(from, rate_hz), at(to, rate_hz)));
  };
  return level(heard[microphone]) - level(output(microphone));
}

double Call::kept_db(const Signal& wanted, double from, double to) const {
  const auto level = [&](const Signal& signal) {
    return level_db(part(signal, at(from, rate_hz), at(to, rate_hz)));
  };
  return level(wanted) - level(minus(output(), wanted));
}

}  // namespace stereodecorr::test
