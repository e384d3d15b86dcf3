"""A folder of calls: NAME_SCENARIO_lpb.wav is what was played, and NAME_SCENARIO_mic.wav what was recorded."""

from dataclasses import dataclass
from enum import Enum
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray
from scipy import signal

Sound = NDArray[np.float64]

RATE = 48000
MODEL = "aecmos.onnx"


class Scenario(Enum):
    FAR = "farend_singletalk"
    BOTH = "doubletalk"
    NEAR = "nearend_singletalk"


@dataclass(frozen=True)
class Call:
    name: str
    scenario: Scenario
    played: Sound  # A column for each loudspeaker.
    microphone: Sound


def at_rate(sound: Sound, old_rate: int, new_rate: int) -> Sound:
    return np.asarray(signal.resample_poly(sound, new_rate, old_rate, window=("kaiser", 10)))


def read(path: Path, rate: int = RATE) -> Sound:
    """A column for each channel."""
    try:
        sound, its_rate = soundfile.read(path, always_2d=True)
    except RuntimeError as error:
        raise ValueError(f"cannot read {path}: {error if path.exists() else 'it is missing'}") from error
    if len(sound) == 0 or not np.isfinite(sound).all():
        raise ValueError(f"{path} is empty, or has samples that are no numbers")
    return at_rate(sound, its_rate, rate)


def read_calls(folder: Path) -> list[Call]:
    calls = []
    for path in sorted(folder.glob("*_mic.wav")):
        name = path.name.removesuffix("_mic.wav")
        scenario = next((each for each in Scenario if name.endswith("_" + each.value)), None)
        if scenario is None:
            raise ValueError(f"{path} names none of the scenarios {', '.join(each.value for each in Scenario)}")
        played, microphone = read(folder / f"{name}_lpb.wav"), read(path)[:, 0]
        calls.append(Call(name, scenario, played[: len(microphone)], microphone[: len(played)]))
    if not calls:
        raise ValueError(f"{folder} holds no calls; lay them out with --clones")
    return calls
