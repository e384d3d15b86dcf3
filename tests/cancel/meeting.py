"""The recordings of a simulated meeting, with a column for each channel, and their files."""

import subprocess
import wave
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

RATE = 16000
ARRIVAL = 0.03  # Seconds from a loudspeaker to the microphone.
Sound = NDArray[np.float64]


def at(seconds: float) -> int:
    return round(seconds * RATE)


def read(path: Path) -> tuple[Sound, int]:
    """A WAV file of 16 bits, and its rate."""
    with wave.open(str(path)) as file:
        samples = np.frombuffer(file.readframes(file.getnframes()), "<i2") / 32768
        return samples.reshape(-1, file.getnchannels()), file.getframerate()


def write(path: Path, sound: Sound, rate: int = RATE) -> None:
    with wave.open(str(path), "wb") as file:
        file.setparams((sound.shape[1], 2, rate, 0, "NONE", ""))
        file.writeframes(np.round(sound * 32768).astype("<i2").tobytes())


def ffmpeg(folder: Path, words: str) -> None:
    subprocess.run(["ffmpeg", "-nostdin", "-v", "error", "-y", *words.split()], cwd=folder, check=True)


def convert(source: Path, target: Path, *options: str) -> None:
    subprocess.run(["ffmpeg", "-nostdin", "-v", "error", "-y", "-i", source, *options, target], check=True)


def stretched(sound: Sound, frames: int) -> Sound:
    return np.fft.irfft(np.fft.rfft(sound, axis=0), frames, axis=0)


def talk(seconds: float, talker: str = "librivox", seed: int = 1) -> Sound:
    """Each sentence has a speed of its own, so nothing repeats."""
    random = np.random.default_rng(seed)
    sentences = [read(path)[0] for path in sorted(Path("/usr/share/pocketsphinx/test/data", talker).glob("*.wav"))]
    parts: list[Sound] = []
    while sum(map(len, parts)) < at(seconds):
        sentence = sentences[len(parts) % len(sentences)]
        sentence = stretched(sentence - sentence.mean(), round(len(sentence) * random.uniform(0.8, 1.25)))
        parts.append(sentence * 0.04 / sentence.std())
    return np.concatenate(parts)[at(0.2) : at(seconds)]


def echo(played: Sound, room: int = 1) -> Sound:
    """With noise about 45 dB below it."""
    random = np.random.default_rng(room)
    time = np.arange(at(0.2))[:, None] / RATE
    response = random.standard_normal((len(time), played.shape[1])) * 0.03 * np.exp(-time / 0.025)
    response[0] = 0.5
    size = 1 << (len(played) + RATE).bit_length()
    heard = np.fft.irfft((np.fft.rfft(played, size, 0) * np.fft.rfft(response, size, 0)).sum(1))
    return later(heard[: len(played), None], ARRIVAL)[: len(played)] + random.normal(0, 1.5e-4, (len(played), 1))


def later(sound: Sound, seconds: float) -> Sound:
    return np.pad(sound, ((at(seconds), 0), (0, 0)))


def without(sound: Sound, first: float, last: float) -> Sound:
    return np.concatenate([sound[: at(first)], sound[at(last) :]])


def ratio_db(sound: Sound, other: Sound, first: float, last: float, rate: int = RATE) -> float:
    part = slice(round(first * rate), round(last * rate))
    return float(10 * np.log10((sound[part].var() + 1e-20) / (other[part].var() + 1e-20)))
