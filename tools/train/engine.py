"""The product's own filter, features and bands, through engine.cpp."""

import ctypes
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from signals import Audio, audio


class Grid(ctypes.Structure):
    _fields_ = [(name, ctypes.c_int) for name in ("frames", "bins", "bands", "rows", "signs")]

    @property
    def features(self) -> int:
        return int(self.rows * self.bands + self.signs)


@dataclass
class Filtered:
    error: Audio  # What the suppressor gets.
    bypassed: Audio  # What goes round it: the offset and the hum.
    features: Audio  # For each block: the rows, and then the signs.
    least: Audio  # For each block and band.


class Engine:
    def __init__(self, module: Path) -> None:
        self.module = ctypes.CDLL(str(module))

    def call(self, name: str, *arguments: int | Audio) -> None:
        self.module[name](*(x if isinstance(x, int) else x.ctypes for x in arguments))

    def grid(self, rate: int) -> Grid:
        grid = Grid()
        self.module.find_grid(rate, ctypes.byref(grid))
        return grid

    def band_weights(self, rate: int) -> Audio:
        grid = self.grid(rate)
        weights = np.zeros((grid.bins, grid.bands), np.float32)
        self.call("find_band_weights", rate, weights)
        return weights

    def decorrelated(self, played: Audio, rate: int, seed: int) -> Audio:
        played = audio(played).copy()
        self.call("decorrelate", rate, *played.shape, seed, played)
        return played

    def filtered(self, played: Audio, heard: Audio, rate: int, tail_ms: int) -> Filtered:
        grid = self.grid(rate)
        blocks = len(heard) // grid.frames
        assert played.shape[1] == len(heard) == blocks * grid.frames
        result = Filtered(
            error=np.zeros(len(heard), np.float32),
            bypassed=audio(heard).copy(),
            features=np.zeros((blocks, grid.features), np.float32),
            least=np.zeros((blocks, grid.bands), np.float32),
        )
        outputs = result.bypassed, result.error, result.features, result.least
        self.call("cancel", rate, len(played), tail_ms, blocks, audio(played), *outputs)
        return result
