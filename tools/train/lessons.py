"""What the network sees of a scene, and what it should answer."""

import multiprocessing
from functools import partial
from pathlib import Path
from typing import Any, Callable

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage, signal

from engine import Engine
from library import Library
from scenes import Scene
from signals import Audio, audio

# As in lib/canceller/suppressor/network.h.
COMPRESSION = 0.3
MOST_OVER_LEAST = 8

BLOCKS = 1200  # In most scenes: 10 to 12 s.
LONG_ONE_IN = 6  # These are three times as long, so that the filter has settled.
# New gains fade in during a block and out during the next, so they act around this point of it.
CENTRE = 0.75
# How far a bin with the right size and the wrong phase counts as wrong.
PHASE_SHARE = 0.3
# Features are kept in 8 bits, in this unit.
FEATURE_UNIT = 1 / 32
# The near end speaks where its voice is within this share of its level and this one of all else,
# and is silent where it has for a while been under the last share. Other blocks teach nothing.
SPEAKING, AUDIBLE, SILENT = 10**-2.2, 0.1, 10**-3.5
# A sound of the near end that is taken for echo counts this many times as much as echo that is left.
# A knock counts for less than a voice: a burst of distorted echo looks much like one.
HARM, EVENT_HARM = 2.0, 0.4
# Music may pass for a voice or for noise, so it counts this little in telling those apart.
MUSIC_WEIGHT = 0.5

Lessons = NDArray[Any]  # A record for each block: see pack().
Maker = Callable[[Library, Engine, np.random.Generator, int], Scene]


def pack(features: Audio, **answers: Audio) -> Lessons:
    fields = {"features": np.round(features / FEATURE_UNIT).clip(-127, 127).astype(np.int8)}
    fields |= {name: np.minimum(values, 1e4).astype(np.float16) for name, values in answers.items()}
    records = np.empty(len(features), [(name, values.dtype, values.shape[1:]) for name, values in fields.items()])
    for name, values in fields.items():
        records[name] = values
    return records


def activity(voice: Audio, rest: Audio) -> tuple[Audio, Audio]:
    """From the powers of blocks: whether the near end speaks, and whether that is clear."""
    speaking = (voice > SPEAKING) & (voice > AUDIBLE * rest)
    silent = ndimage.maximum_filter1d(voice, 7, origin=3) < SILENT
    return audio(speaking), audio(speaking | silent)


def spectra(sound: Audio, frames: int, bins: int) -> NDArray[np.complex64]:
    """Of each block, scaled to the power of a sample."""
    window = audio(signal.get_window("hann", 2 * frames))
    padded = np.pad(sound, (frames - int(CENTRE * frames), frames))
    runs = np.lib.stride_tricks.sliding_window_view(padded, 2 * frames)[::frames]
    scaled = runs[: len(sound) // frames] * (window / np.linalg.norm(window))
    return np.asarray(fft.rfft(scaled, 2 * bins - 2), np.complex64)


def lesson(call: Scene, engine: Engine) -> Lessons:
    """A share s costs weight · (s - best)² more than the best: the squared error of the band's
    compressed magnitudes."""
    grid, bands = engine.grid(call.rate), engine.band_weights(call.rate)
    filtered = engine.filtered(call.played, call.heard, call.rate, call.tail_ms)
    error, near, voice, steady, bypassed = (
        spectra(sound / call.level, grid.frames, grid.bins)
        for sound in (filtered.error, call.heard - call.echo, call.voice, call.steady, filtered.bypassed)
    )
    size = np.abs(error) + 1e-12
    compressed = size**COMPRESSION
    weight = compressed**2 @ bands + 1e-12

    def best_share(wanted: NDArray[np.complex64]) -> Audio:
        wanted_size = np.abs(wanted) + 1e-12
        cosine = (wanted * error.conj()).real / (wanted_size * size)
        match = compressed * wanted_size**COMPRESSION * (1 - PHASE_SHARE * (1 - cosine))
        return audio(np.minimum(1, match @ bands / weight))

    # Echo that has not been found is not the network's to remove: it is a voice like any other.
    playing = filtered.features[:, -grid.signs, None] > 0
    events = np.abs(near - voice - steady) ** 2 @ bands
    event_share = events / (events + (np.abs(voice) ** 2 + np.abs(steady) ** 2) @ bands + 1e-20)
    spoken, missed, output = (
        np.sum(np.abs(each[:, 2:]) ** 2, axis=1) / grid.bins for each in (voice, error - near + bypassed, error)
    )
    speaking, clear = activity(spoken, np.maximum(0, output - spoken))
    clear *= playing[:, 0] | (missed < SILENT)
    seconds = np.arange(len(speaking)) * grid.frames / call.rate
    known = audio((seconds < call.unclear[0]) | (seconds >= call.unclear[1]))
    voice = np.where(playing, voice, voice + error - near + bypassed)
    noise = signal.lfilter([0.05], [1, -0.95], np.abs(steady - bypassed) ** 2 @ bands, axis=0)
    most = MOST_OVER_LEAST * filtered.least / call.level**2 + 1e-20
    return pack(
        filtered.features,
        # Treble is faint at every level, and would count for too little.
        weight=weight * (call.rate / 16000) ** COMPRESSION * np.geomspace(1, 4, grid.bands),
        near=best_share(near - bypassed),
        harm=audio(HARM + (EVENT_HARM - HARM) * event_share),
        voice=best_share(voice),
        steady=np.minimum(1, noise / most) ** (COMPRESSION / 2),
        playing=playing.astype(np.float32),
        voice_weight=known[:, None] * (MUSIC_WEIGHT if call.is_music else 1),
        speaking=speaking,
        speaking_weight=clear * known * (not call.is_music),
    )


class Teacher:
    """Makes the lessons of one process."""

    library: Library
    engine: Engine

    @classmethod
    def begin(cls, library: Library, module: Path) -> None:
        cls.library, cls.engine = library, Engine(module)

    @classmethod
    def teach(cls, make: Maker, seed: tuple[int, ...]) -> Lessons:
        blocks = BLOCKS * (1 if seed[-1] % LONG_ONE_IN else 3)
        call = make(cls.library, cls.engine, np.random.default_rng(seed), blocks)
        return lesson(call, cls.engine)


def lessons(make: Maker, library: Library, module: Path, seed: tuple[int, ...], count: int, folder: Path) -> list[Path]:
    """They are kept in `folder`, and those that are there already are not made again."""
    folder.mkdir(parents=True, exist_ok=True)
    paths = [folder / ("-".join(map(str, (*seed, number))) + ".npy") for number in range(count)]
    missing = [number for number, path in enumerate(paths) if not path.exists()]
    with multiprocessing.Pool(initializer=Teacher.begin, initargs=(library, module)) as pool:
        for number, made in zip(missing, pool.imap(partial(Teacher.teach, make), [(*seed, n) for n in missing])):
            np.save(folder / "unfinished.npy", made)
            (folder / "unfinished.npy").rename(paths[number])
    return paths
