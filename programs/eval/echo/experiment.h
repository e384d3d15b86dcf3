// The echo experiment: far-end talkers take turns from different places, a method processes their
// two channels, two loudspeakers play them into a room, and one microphone hears it.

#ifndef STEREODECORR_EVAL_ECHO_EXPERIMENT_H_
#define STEREODECORR_EVAL_ECHO_EXPERIMENT_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "audio/audio.h"
#include "measures/statistics.h"
#include "methods/method.h"

namespace stereodecorr::programs::eval {

inline constexpr int kEchoRateHz = 48000;
inline constexpr std::size_t kTurns = 5;
inline constexpr double kTurnSeconds = 6;
inline constexpr double kSceneSeconds = kTurns * kTurnSeconds;
/// Shorter than the echo path, so that one far-end channel is an exact filter of the other.
inline constexpr double kFarPathSeconds = 0.05;
/// The near end talks for this long from each change of place.
inline constexpr double kCutInSeconds = 2;

/// One turn of a talker: the recording's louder channel from its first sound on, repeated as often
/// as needed.
Signal talker_turn(const Audio& recording);

/// Places as a mixer makes them, by panning. A place is the pair of impulse responses, at
/// kEchoRateHz, from a talker to the far end's two channels.
std::vector<Audio> panned_places();

struct EchoScene {
  Audio moving;  ///< The far end, with each turn from the next place.
  Audio still;   ///< The same turns, all from the first place.
  Audio room;
};

/// Talkers and places are used in rotation; there must be one of each at least.
EchoScene make_scene(const std::vector<Signal>& turns, const std::vector<Audio>& places,
                     Audio room);

/// What a canceller removes while the talkers move.
struct EchoRemoved {
  double change_db = 0;  ///< In the second after a change of place.
  double steady_db = 0;  ///< In the two seconds before one.
  Curve over_time_db;    ///< In each second, at its middle.
  double cut_in_db = 0;  ///< See cut_in_db().
};

EchoRemoved measure_removed(const Signal& microphone, const Signal& residual);

struct EchoResult {
  EchoRemoved removed;           ///< By speexdsp.
  Curve moving_misalignment_db;  ///< Over seconds, at even steps from 0 to kSceneSeconds.
  Curve still_misalignment_db;
  EchoRemoved own = {};  ///< By this project's canceller.

  double still_halfway_db() const {
    return still_misalignment_db[still_misalignment_db.size() / 2].y;
  }
  double still_end_db() const { return still_misalignment_db.back().y; }
};

/// The mean, in decibels, of runs with the seeds 1 to `seeds`.
EchoResult run_echo_experiment(const Method& method, const EchoScene& scene, std::uint32_t seeds);

/// `voice` over the error in the spectral magnitudes of `heard`, from 200 Hz up, in dB. That counts
/// echo left and harm done alike, and ignores a change of phase.
double voice_kept_db(std::span<const float> voice, std::span<const float> heard, int rate_hz);

/// Someone who cuts in as the far end moves, as loud as `echo`.
Signal cutting_in(const EchoScene& scene, const Signal& echo);

/// The mean of voice_kept_db() over those cuts.
double cut_in_db(const Signal& voice, const Signal& heard);

}  // namespace stereodecorr::programs::eval

#endif  // STEREODECORR_EVAL_ECHO_EXPERIMENT_H_
