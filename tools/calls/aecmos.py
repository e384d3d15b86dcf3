"""Grades a cleaned call with AECMOS (Purin et al. 2022), in its version for 16 kHz that is told the scenario."""

import json
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from layout import RATE, Call, Scenario, Sound, at_rate

Features = NDArray[np.float32]

MODEL_RATE = 16000
WINDOW, HOP, MELS = 513, 256, 160
RANGE_DB = 80
MARKER_FRAMES = 20
MOST_SECONDS = 20
# Longer calls begin with time to converge, which the challenge does not rate: of double talk, this much and half of
# the rest.
CONVERGING_SECONDS = 15


@dataclass(frozen=True)
class Grades:
    """From 1 to 5."""

    no_echo: float
    voice: float


@cache
def mel_filters() -> Sound:
    """Triangles of equal area, a column each, on Slaney's scale: 15 mels up to 1 kHz, then 27 for a factor of 6.4."""
    mels = np.linspace(0, 15 + 27 * np.log(MODEL_RATE / 2 / 1000) / np.log(6.4), MELS + 2)
    hz = 1000 * np.minimum(mels / 15, 1) * 6.4 ** (np.maximum(mels - 15, 0) / 27)
    low, centre, high = hz[:-2], hz[1:-1], hz[2:]
    bins = np.arange(WINDOW // 2 + 1)[:, None] * MODEL_RATE / WINDOW
    triangles = np.minimum((bins - low) / (centre - low), (high - bins) / (high - centre)).clip(0)
    return np.asarray(triangles * 2 / (high - low))


def spectrogram(sound: Sound, talks: bool) -> Sound:
    """From -1 to 1, and followed by the marker that tells the scenario."""
    spectra = signal.stft(sound, nperseg=WINDOW, noverlap=WINDOW - HOP, padded=False)[2] * (WINDOW / 2)
    decibels = 10 * np.log10((np.abs(spectra.T) ** 2 @ mel_filters()).clip(1e-10))
    scaled = 1 + 2 * ((decibels - decibels.max()) / RANGE_DB).clip(-1)
    return np.vstack([scaled, np.full((MARKER_FRAMES, MELS), talks), np.zeros((MARKER_FRAMES, MELS))])


def features(call: Call, output: Sound) -> Features:
    sounds = at_rate(np.column_stack([call.played.mean(axis=1), call.microphone, output]), RATE, MODEL_RATE)
    if call.scenario != Scenario.NEAR and len(sounds) > MOST_SECONDS * MODEL_RATE:
        unrated = CONVERGING_SECONDS * MODEL_RATE if call.scenario == Scenario.BOTH else 0
        sounds = sounds[(len(sounds) + unrated) // 2 :]
    talking = call.scenario != Scenario.NEAR, call.scenario != Scenario.FAR, True
    return np.array(list(map(spectrogram, sounds[: MOST_SECONDS * MODEL_RATE].T, talking)), np.float32)


def find_runtime() -> str | None:
    """A Python that has ONNX Runtime. It need not be this one, which has GStreamer."""
    for python in filter(None, (sys.executable, shutil.which("python3"))):
        if subprocess.run([python, "-c", "import onnxruntime"], capture_output=True).returncode == 0:
            return python
    return None


def grade(python: str, model: Path, calls: list[Features]) -> list[Grades]:
    with tempfile.NamedTemporaryFile(suffix=".npz") as file:
        np.savez(file.name, *calls)
        runner = Path(__file__).with_name("run_model.py")
        done = subprocess.run([python, "-B", runner, model, file.name], capture_output=True, text=True)
    if done.returncode != 0:
        raise ValueError(f"ONNX Runtime failed on {model}: {done.stderr.strip().rpartition(chr(10))[2]}")
    return [Grades(*pair) for pair in json.loads(done.stdout)]
