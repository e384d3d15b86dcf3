"""How intelligible a known voice stays, when it is added to a call in which only the far end talks."""

from pathlib import Path

import numpy as np
from scipy import signal

from cancellers import Canceller, cancel
from layout import RATE, Call, Sound, at_rate, read

# Each of these is one voice, from pocketsphinx-testdata and alsa-utils.
DEBIAN_VOICES = [
    "/usr/share/pocketsphinx/test/data/librivox",
    "/usr/share/pocketsphinx/test/data/cards",
    "/usr/share/sounds/alsa",
]
VOICE_RATE, VOICE_SECONDS = 16000, 10
CALL_SECONDS, START_SECONDS = 16, 3
LEVELS_DB = (0, -10)  # Over the microphone's, from LOWEST_HZ up.
LOWEST_HZ = 200
MOST_DELAY_SECONDS = 0.04

# ESTOI's own constants (Jensen and Taal 2016).
ESTOI_RATE, FRAME, TRANSFORM, SEGMENT_FRAMES = 10000, 256, 512, 30
BAND_EDGES_HZ = 150 * 2 ** ((np.arange(16) - 0.5) / 3)
SILENT_DB = 40


def read_voice(path: Path) -> Sound:
    """A file, or the WAV files of a folder in turn. alsa-utils has a noise among its words."""
    files = sorted(file for file in path.glob("*.wav") if file.stem != "Noise") or [path]
    voice = np.concatenate([read(file, VOICE_RATE).mean(axis=1) for file in files])[: VOICE_SECONDS * VOICE_RATE]
    if not voice.any():
        raise ValueError(f"{path} is silent")
    return at_rate(voice, VOICE_RATE, RATE)


def standardised(values: Sound, axis: int) -> Sound:
    centred = values - values.mean(axis, keepdims=True)
    return np.asarray(centred / (np.sqrt(np.sum(centred**2, axis, keepdims=True)) + 1e-15))


def estoi(clean: Sound, degraded: Sound) -> float:
    """Up to 100: the mean correlation of the spectral shapes, once each band's course in a segment is normalised."""
    hz, _, spectra = signal.stft(
        at_rate(np.column_stack([clean, degraded]), RATE, ESTOI_RATE).T, ESTOI_RATE, nperseg=FRAME, nfft=TRANSFORM
    )
    powers = np.abs(spectra) ** 2
    levels = powers[0].sum(axis=0)
    powers = powers[..., levels > levels.max() * 10 ** (-SILENT_DB / 10)]
    if powers.shape[-1] < SEGMENT_FRAMES:
        raise ValueError("a voice has too little speech")
    bands = np.sqrt(np.add.reduceat(powers, np.searchsorted(hz, BAND_EDGES_HZ), axis=1)[:, :-1])
    segments = np.lib.stride_tricks.sliding_window_view(bands, SEGMENT_FRAMES, axis=-1)
    first, second = standardised(standardised(segments, -1), 1)
    return 100 * float(np.mean(np.sum(first * second, axis=0)))


def level(sound: Sound) -> float:
    """The spread of its spectral magnitudes."""
    hz, _, spectra = signal.stft(sound, RATE, nperseg=1024)
    return float(np.abs(spectra[hz >= LOWEST_HZ]).std())


def intelligibility(canceller: Canceller, call: Call, voices: list[Sound]) -> float:
    """The mean over the levels, each with the next of the voices."""
    played, echo = call.played[: CALL_SECONDS * RATE], call.microphone[: CALL_SECONDS * RATE]
    if len(echo) < (START_SECONDS + 1) * RATE or not echo.any():
        raise ValueError(f"{call.name} is silent, or shorter than {START_SECONDS + 1} s")
    figures = []
    for turn, level_db in enumerate(LEVELS_DB):
        speech = np.resize(voices[turn % len(voices)], len(echo) - START_SECONDS * RATE)
        voice = np.zeros(len(echo))
        voice[-len(speech) :] = speech * 10 ** (level_db / 20) * level(echo) / level(speech)
        microphone = echo + voice
        output = cancel(canceller, played, microphone / max(1, 2 * np.abs(microphone).max()))
        most = round(MOST_DELAY_SECONDS * RATE)
        output = np.pad(output, (0, most))
        delay = int(np.argmax(signal.correlate(output, voice, "valid")))
        figures.append(estoi(voice, output[delay : delay + len(voice)]))
    return float(np.mean(figures))
