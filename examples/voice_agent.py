"""A voice agent's loop, with ctypes and nothing to compile.

    python3 voice_agent.py AGENT.wav USER.wav

Both files are mono, with 16 bits at 16 kHz. The agent hands the first to a simulated sound card, a
whole answer at once, and after 3 s the user cuts in with the second. The agent discards the rest,
hears the user out, and answers again. It succeeds if it stops for the user, and never for its own
echo.
"""

import ctypes
import random
import sys
import wave
from array import array
from collections import deque
from ctypes import byref, c_char_p, c_int, c_int64, c_size_t, c_void_p

RATE = 16000
FRAME = RATE // 50  # 20 ms.
TAIL_MS, SEED = 250, 0
NO_TIME, QUEUED, ERROR_FULL = c_int64(-1), c_int64(-2), -8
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

    def queue(self, samples: "array[int]") -> bool:
        """They sound after those before them, or now. Returns False while 10 s are waiting."""
        address, frames = samples.buffer_info()
        status = library.stereodecorr_call_play_s16(self.handle, c_void_p(address), c_size_t(frames), QUEUED)
        if status != ERROR_FULL:
            check(status)
        return bool(status != ERROR_FULL)

    def discard(self) -> None:
        check(library.stereodecorr_call_discard_playback(self.handle))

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
        self.user = deque([0] * USER_STARTS + list(user))
        self.queue: deque[int] = deque()  # What is yet to be played.
        self.in_the_air = deque([0] * (3 * FRAME))
        self.noise = random.Random(1)
        self.frames = 0

    def read(self) -> "array[int]":
        """Lets 20 ms pass."""
        heard = array("h")
        for _ in range(FRAME):
            self.in_the_air.append(self.queue.popleft() if self.queue else 0)
            voice = self.user.popleft() if self.user else 0
            heard.append(round(0.6 * self.in_the_air.popleft() + 0.3 * voice + self.noise.gauss(0, 5)))
        self.frames += FRAME
        return heard


def read(path: str) -> "array[int]":
    with wave.open(path) as file:
        if (file.getnchannels(), file.getsampwidth(), file.getframerate()) != (1, 2, RATE):
            sys.exit(f"{path}: not mono, with 16 bits at 16 kHz")
        return array("h", file.readframes(file.getnframes()))


def listen(call: Call, card: SoundCard) -> bool:
    """Returns whether the user speaks in the next 20 ms."""
    heard = card.read()
    call.record(heard)  # Now without echo, and ready for a speech recogniser.
    return call.hears_a_voice()


def speak(call: Call, card: SoundCard, answer: "array[int]") -> bool:
    """Returns whether the agent was interrupted."""
    pieces = deque(answer[at : at + RATE] for at in range(0, len(answer), RATE))
    while pieces or card.queue:
        while pieces and call.queue(pieces[0]):
            card.queue.extend(pieces.popleft())
        if listen(call, card):
            card.queue.clear()
            call.discard()
            return True
    return False


def await_silence(call: Call, card: SoundCard) -> None:
    quiet = 0
    while quiet < RATE:
        quiet = 0 if listen(call, card) else quiet + FRAME


def converse(call: Call, card: SoundCard, answer: "array[int]") -> None:
    if not speak(call, card, answer):
        sys.exit("The agent did not notice the user.")
    if card.frames < USER_STARTS:
        sys.exit(f"The agent heard itself at {card.frames / RATE:.2f} s.")
    print(f"The agent spoke for {card.frames / RATE:.2f} s, and then stopped for the user.")
    await_silence(call, card)
    while speak(call, card, answer):
        if not card.user:
            sys.exit(f"The agent heard itself at {card.frames / RATE:.2f} s.")
        await_silence(call, card)
    print("It then said its whole answer.")


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    call = Call()
    try:
        converse(call, SoundCard(read(sys.argv[2])), read(sys.argv[1]))
    finally:
        call.close()


if __name__ == "__main__":
    main()
