"""The recordings that scenes are made from."""

import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from signals import Audio, Dice, audio, resampled

HELD_OUT_ONE_IN = 10


class Shelf:
    """Recordings in groups, one for each folder: a voice, an instrument, a kind of noise."""

    def __init__(self, groups: list[list[Path]]) -> None:
        self.groups = groups
        # A long group has more to teach than a short one, but not in proportion.
        weights = np.sqrt([sum(path.stat().st_size for path in group) for group in groups])
        self.weights = weights / weights.sum()

    def group(self, dice: Dice) -> list[Path]:
        return self.groups[dice.random.choice(len(self.groups), p=self.weights)]


def read(path: Path, dice: Dice, speed: float = 1) -> Audio:
    """One channel at the stream's rate: all of it, or a part that is as long as the stream."""
    with soundfile.SoundFile(path) as file:
        wanted = int(dice.frames * speed * file.samplerate / dice.rate)
        file.seek(int(dice.random.integers(max(1, file.frames - wanted))))
        channels = file.read(wanted, "float32", always_2d=True)
        ratio = round(48 * dice.rate / (speed * file.samplerate)) / 48
    return resampled(audio(channels[:, dice.random.integers(channels.shape[1])]), ratio)


def has_sound(path: Path) -> bool:
    try:
        return bool(soundfile.info(path).frames)
    except RuntimeError:
        return False


def shelf(folder: Path, held_out: bool, by_group: bool = False) -> Shelf:
    """A tenth of the files, or of the folders, or the rest. With too few to share, all."""
    paths = sorted(path for path in folder.rglob("*") if path.suffix in (".wav", ".flac"))
    if not paths:
        raise ValueError(f"there is no WAV or FLAC file in {folder}")
    for path in paths:
        if not has_sound(path):
            raise ValueError(f"{path} is damaged or empty")

    def is_held_out(path: Path) -> bool:
        name = path.parent.name if by_group else path.name
        return zlib.crc32(name.encode()) % HELD_OUT_ONE_IN == 0

    groups: dict[Path, list[Path]] = {}
    for path in [path for path in paths if is_held_out(path) == held_out] or paths:
        groups.setdefault(path.parent, []).append(path)
    return Shelf(list(groups.values()))


@dataclass
class Library:
    speech: Shelf
    singing: Shelf
    music: Shelf
    noise: Shelf
    strokes: Shelf
    rooms: Shelf
    loudspeakers: Shelf

    @staticmethod
    def open(folder: Path, held_out: bool) -> "Library":
        return Library(
            shelf(folder / "speech", held_out, by_group=True),
            shelf(folder / "singing", held_out),
            shelf(folder / "music", held_out),
            shelf(folder / "noise", held_out),
            shelf(folder / "strokes", held_out),
            shelf(folder / "responses" / "rooms", held_out),
            shelf(folder / "responses" / "loudspeakers", held_out),
        )
