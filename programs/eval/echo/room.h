// A room with loudspeakers and one microphone. A room is an Audio whose channel c is the impulse
// response from loudspeaker c to the microphone.

#ifndef STEREODECORR_EVAL_ECHO_ROOM_H_
#define STEREODECORR_EVAL_ECHO_ROOM_H_

#include "audio/audio.h"

namespace stereodecorr::programs::eval {

/// The length of an echo path, and of the filters that model it.
inline constexpr double kEchoPathSeconds = 0.1;
inline constexpr double kNoiseAmplitude = 0.01;  ///< Of the microphone, over that of the echo.

/// A small meeting room with two loudspeakers, by Allen and Berkley's image method. Its responses
/// are kEchoPathSeconds long, and their energies add up to 1.
Audio simulated_room(int rate_hz);

/// The same room with hard walls, which rings for about 0.6 s. Its responses are 0.5 s long.
Audio lively_room(int rate_hz);

/// Makes measured responses usable as a room: resampled, starting 2 ms before their peak, at most
/// `seconds` long, their energies adding up to 1. Throws std::invalid_argument if they are silent.
Audio trimmed_room(Audio responses, int rate_hz, double seconds = kEchoPathSeconds);

/// What the microphone picks up while the loudspeakers play: the echo, and white noise 40 dB below
/// it. Throws std::invalid_argument unless the rates and the numbers of channels agree.
Signal record_echo(const Audio& played, const Audio& room);

}  // namespace stereodecorr::programs::eval

#endif  // STEREODECORR_EVAL_ECHO_ROOM_H_
