"""A voice agent's loop, with ctypes and nothing to compile.

    python3 voice_agent.py AGENT.wav USER.wav

Both files are mono, with 16 bits at 16 kHz. The agent says the first through a simulated
loudspeaker, and after 3 s the user cuts in with the second. It succeeds if the agent stops for
the user, and not for its own echo.
"""

import ctypes
import random
import sys
import wave
from array import array
from ctypes import byref, c_char_p, c_int, c_int64, c_size_t, c_void_p

RATE = 16000
FRAME = RATE // 50  # 20 ms.
TAIL_MS, SEED, NO_TIME = 250, 0, c_int64(-1)
USER_STARTS = 3 * RATE

library = ctypes.CDLL("libstereodecorr.so.0")
library.stereodecorr_status_text.restype = c_char_p
library.stereodecorr_call_destroy.restype = None


def check(status: int) -> None:
    if status != 0:
        raise RuntimeError(library.stereodecorr_status_text(status).decode())


class Call:
    """One loudspeaker and one microphone. Floats go to the library as ctypes.c_float(value)."""

    def __init__(self) -> None:
        self.handle = c_void_p()
        check(library.stereodecorr_call_create(RATE, 1, 1, TAIL_MS, SEED, byref(self.handle)))
        check(library.stereodecorr_call_set_expect_echo(self.handle, 1))
        check(library.stereodecorr_call_set_noise_suppression(self.handle, 1))

    def play(self, samples: "array[int]") -> None:
        address, frames = samples.buffer_info()
        check(library.stereodecorr_call_play_s16(self.handle, c_void_p(address), c_size_t(frames), NO_TIME))

    def record(self, samples: "array[int]") -> None:
        address, frames = samples.buffer_info()
        check(library.stereodecorr_call_record_s16(self.handle, c_void_p(address), c_size_t(frames), NO_TIME))

    def hears_a_voice(self) -> bool:
        active = c_int()
        check(library.stereodecorr_call_get_voice_active(self.handle, byref(active)))
        return bool(active.value)

    def close(self) -> None:
        library.stereodecorr_call_destroy(self.handle)


class SoundCard:
    """Stands for a real one: the microphone hears the user, the loudspeaker after 60 ms, and noise."""

    def __init__(self, user: "array[int]") -> None:
        self.user = iter([0] * USER_STARTS + list(user))
        self.in_the_air = [0] * (3 * FRAME)
        self.noise = random.Random(1)

    def exchange(self, played: "array[int]") -> "array[int]":
        echo, self.in_the_air = self.in_the_air[:FRAME], self.in_the_air[FRAME:] + list(played)
        return array("h", (round(0.6 * x + 0.3 * next(self.user, 0) + self.noise.gauss(0, 5)) for x in echo))


def read(path: str) -> "array[int]":
    with wave.open(path) as file:
        if (file.getnchannels(), file.getsampwidth(), file.getframerate()) != (1, 2, RATE):
            sys.exit(f"{path}: not mono, with 16 bits at 16 kHz")
        return array("h", file.readframes(file.getnframes()))


def speak(call: Call, card: SoundCard, sentence: "array[int]") -> int | None:
    """Returns the frame at which the agent was interrupted."""
    for at in range(0, len(sentence) - FRAME, FRAME):
        played = sentence[at : at + FRAME]
        call.play(played)
        heard = card.exchange(played)
        call.record(heard)  # Now without echo, and ready for a speech recogniser.
        if call.hears_a_voice():
            return at + FRAME
    return None


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    call = Call()
    interrupted = speak(call, SoundCard(read(sys.argv[2])), read(sys.argv[1]))
    call.close()
    if interrupted is None:
        sys.exit("The agent did not notice the user.")
    if interrupted < USER_STARTS:
        sys.exit(f"The agent heard itself at {interrupted / RATE:.2f} s.")
    print(f"The agent spoke for {interrupted / RATE:.2f} s, and then stopped for the user.")


if __name__ == "__main__":
    main()
