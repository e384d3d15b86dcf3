// Synthetic calls for the canceller's tests: voices, rooms, and a way to run them.

#ifndef STEREODECORR_TESTS_CORE_CANCELLER_CALLS_H_
#define STEREODECORR_TESTS_CORE_CANCELLER_CALLS_H_

#include "signals.h"
#include "stereodecorr_canceller.h"

namespace stereodecorr::test {

/// Most calls run at this rate, which is quick and has all of speech.
inline constexpr int kCallRate = 16000;
inline constexpr Canceller::Settings kLinear = {.suppression = 0};

constexpr std::size_t at(double seconds, int rate_hz = kCallRate) {
  return static_cast<std::size_t>(seconds * rate_hz);
}

/// Syllables of gliding pitch and changing formants, with hisses and gaps, at an RMS of 0.03.
Signal voice(double seconds, unsigned seed, int rate_hz = kCallRate);

/// Notes of a scale, plucked or held, whose partials are steady or have a vibrato. At an RMS of
/// 0.03.
Signal music(double seconds, unsigned seed, int rate_hz = kCallRate);

/// One to three sine waves that sound every 3 s, and fade or stop: a chime, a beep or a ringback
/// tone.
Signal tones(double seconds, unsigned seed, int rate_hz = kCallRate);

/// About six strokes a second, each a burst of noise through two resonances. At an RMS of 0.03.
Signal keys(double seconds, unsigned seed);

/// A voice on two loudspeakers, through the decorrelator.
Planes far_end(double seconds, unsigned seed = 1, int rate_hz = kCallRate);

/// What a microphone hears of the loudspeakers in the room with this number: for each, a direct
/// sound after 20 ms, and reflections that die away over 150 ms.
Signal echo_of(const Planes& played, unsigned room = 1, int rate_hz = kCallRate);

Signal plus(Signal signal, const Signal& other);
/// With white noise this far below the signal.
Signal with_noise(const Signal& signal, double below_db = 40);
/// `before` up to this time, and then `after`.
Signal spliced(Signal before, const Signal& after, double seconds);
/// As heard by a microphone whose clock is slower than the loudspeakers' by this much.
Signal drifted(const Signal& signal, double ppm);

/// Later by a delay that swings several times a second, by about this many seconds.
Signal wandering(const Signal& signal, double seconds, int rate_hz = kCallRate);

/// Feeds a canceller in pieces, with the playback as far ahead as it wants.
struct Call {
  Call(Planes far, Planes near, const Canceller::Settings& settings = {}, int rate = kCallRate,
       int tail_ms = Canceller::Format{}.tail_ms);

  /// Goes on to this time, or to the end.
  Call& run(double seconds = 1e6, std::size_t piece_frames = 160);

  /// A microphone's output, without the delay.
  Signal output(std::size_t microphone = 0) const;

  /// Its input's level over its output's, between these times.
  double removed_db(double from, double to, std::size_t microphone = 0) const;

  /// The level of `wanted` over that of the output's difference from it.
  double kept_db(const Signal& wanted, double from, double to) const;

  /// The same for their short-time spectra's magnitudes. The suppressor's filter turns phases.
  double kept_magnitudes_db(const Signal& wanted, double from, double to) const;

  /// Goes on to `to`, and returns the share of the time since `from` that is reported as speech.
  double active_share(double from, double to);

  int rate_hz;
  Planes played;
  Planes heard;
  Planes processed;
  Canceller canceller;
  std::size_t position = 0;
  std::size_t play_position = 0;
};

}  // namespace stereodecorr::test

#endif  // STEREODECORR_TESTS_CORE_CANCELLER_CALLS_H_
