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

struct Note {
  double seconds;
  double hz;
  double decay_seconds;
  double vibrato = 0;  // As a share of the pitch.
  int harmonics = 1;
};

void add_note(const Note& note, std::size_t start, int rate_hz, Signal& signal) {
  const int harmonics = std::min(note.harmonics, static_cast<int>(0.45 * rate_hz / note.hz));
  for (std::size_t n = 0; n < at(note.seconds, rate_hz) && start + n < signal.size(); ++n) {
    const double time = static_cast<double>(n) / rate_hz;
    const double phase = 2 * kPi * note.hz * (time + note.vibrato * std::sin(35 * time) / 35);
    const double twice_cosine = 2 * std::cos(phase);
    double sum = 0;
    double sine = std::sin(phase);
    double sine_below = 0;
    for (int k = 1; k <= harmonics; ++k) {
      sum += sine / k;
      sine_below = std::exchange(sine, twice_cosine * sine - sine_below);
    }
    signal[start + n] += static_cast<float>(sum * std::exp(-time / note.decay_seconds) *
                                            std::min(1.0, (note.seconds - time) / 0.005));
  }
}

Signal at_usual_level(const Signal& signal) {
  return scaled(signal, static_cast<float>(0.03 / std::pow(10, level_db(signal) / 20)));
}

}  // namespace

Signal music(double seconds, unsigned seed, int rate_hz) {
  Random random(seed, 2);
  const double tuning_hz = between(random, 130, 330);
  const bool sung = random.between(0, 1) == 0;
  Signal signal(at(seconds, rate_hz));
  for (std::size_t start = 0; start < signal.size();) {
    const Note note = {.seconds = between(random, 0.2, 1.2),
                       .hz = tuning_hz * std::exp2(random.between(0, 12) / 12.0),
                       .decay_seconds = sung ? 10 : between(random, 0.2, 1),
                       .vibrato = sung ? between(random, 0, 0.02) : 0,
                       .harmonics = 12};
    add_note(note, start, rate_hz, signal);
    start += at(note.seconds * (sung ? 1 : 0.5), rate_hz);
  }
  return at_usual_level(signal);
}

Signal tones(double seconds, unsigned seed, int rate_hz) {
  Random random(seed, 3);
  const bool held = random.between(0, 2) == 0;
  Note note = {.seconds = held ? between(random, 0.25, 1) : 3,
               .hz = 0,
               .decay_seconds = held ? 1e3 : between(random, 0.2, 0.6)};
  Signal signal(at(seconds, rate_hz));
  for (int count = random.between(1, 3); count > 0; --count) {
    note.hz = between(random, 400, 2000);
    for (std::size_t start = 0; start < signal.size(); start += at(3, rate_hz)) {
      add_note(note, start, rate_hz, signal);
    }
  }
  return at_usual_level(signal);
}

Signal keys(double seconds, unsigned seed) {
  Random random(seed, 4);
  Signal signal(at(seconds));
  for (std::size_t start = at(0.2); start + at(0.1) < signal.size();
       start += at(between(random, 0.08, 0.25))) {
    Formant body(between(random, 400, 900), 200, kCallRate);
    Formant cap(between(random, 2000, 5000), 900, kCallRate);
    const double level = between(random, 0.3, 1);
    for (std::size_t n = 0; n < at(0.1); ++n) {
      const double burst =
          level * random.symmetric() * std::exp(-static_cast<double>(n) / (0.006 * kCallRate));
      signal[start + n] += static_cast<float>(body.filter(burst) + cap.filter(burst));
    }
  }
  return at_usual_level(signal);
}

Signal voice(double seconds, unsigned seed, int rate_hz) {
  Random random(seed);
  Signal signal;
  while (signal.size() < at(seconds, rate_hz)) {
    add_syllable(random, rate_hz, signal);
  }
  signal.resize(at(seconds, rate_hz));
  return at_usual_level(signal);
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

Signal wandering(const Signal& signal, double seconds, int rate_hz) {
  Signal result(signal.size());
  for (std::size_t n = at(7 * seconds, rate_hz); n < result.size(); ++n) {
    const double turn = 2 * kPi * static_cast<double>(n) / rate_hz;
    const double delay = seconds * rate_hz *
                         (3.1 + std::sin(1.3 * turn) + std::sin(2.9 * turn) + std::sin(4.7 * turn));
    const auto whole = static_cast<std::size_t>(delay);
    result[n] = std::lerp(signal[n - whole], signal[n - whole - 1],
                          static_cast<float>(delay - std::floor(delay)));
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

double Call::active_share(double from, double to) {
  int active = 0;
  const auto steps = static_cast<int>(100 * (to - from));
  for (int step = 0; step < steps; ++step) {
    active += run(from + step / 100.0).canceller.voice_active() ? 1 : 0;
  }
  return static_cast<double>(active) / steps;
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

double Call::kept_magnitudes_db(const Signal& wanted, double from, double to) const {
  constexpr std::size_t kWindow = 512;
  const auto magnitudes = [&](const Signal& signal) {
    Signal result;
    std::vector<Complex> frame(kWindow);
    for (std::size_t first = at(from, rate_hz); first + kWindow <= at(to, rate_hz);
         first += kWindow / 2) {
      for (std::size_t n = 0; n < kWindow; ++n) {
        frame[n] = signal[first + n] * hann_window(static_cast<double>(n) / kWindow);
      }
      for (const Complex& bin : transformed(frame)) {
        result.push_back(static_cast<float>(std::abs(bin)));
      }
    }
    return result;
  };
  const Signal whole = magnitudes(wanted);
  return level_db(whole) - level_db(minus(magnitudes(output()), whole));
}

}  // namespace stereodecorr::test
