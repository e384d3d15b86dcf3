"""Runs stereodecorr-cancel, whose path is the test's first argument, as a user does."""

import os
import re
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator

from meeting import Sound, ratio_db, read, write

PROGRAM = os.path.abspath(sys.argv[1])
FILES = ("far.wav", "microphone.wav", "out.wav")
SILENT = "the output is nearly silent"


@dataclass
class Result:
    heard: Sound
    cleaned: Sound
    text: str

    def removed_db(self, first: float, last: float) -> float:
        return ratio_db(self.heard, self.cleaned, first, last)

    def figures(self, name: str) -> list[float]:
        return [float(figure) for figure in re.findall(name + r" ([-+\d.]+)", self.text)]

    def spans(self, name: str) -> list[tuple[float, float]]:
        return [(float(first), float(last)) for first, last in re.findall(name + r" ([\d.]+) to ([\d.]+)", self.text)]


def run(folder: Path, *words: str, status: int = 0, warns: bool = False) -> str:
    done = subprocess.run([PROGRAM, *words], cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == status and bool(done.stderr) == (warns or status != 0), done
    return done.stdout + done.stderr


def clean(folder: Path, far: Sound, heard: Sound, *options: str) -> Result:
    write(folder / "far.wav", far)
    write(folder / "microphone.wav", heard)
    text = run(folder, *options, *FILES)
    result = Result(read(folder / "microphone.wav")[0], read(folder / "out.wav")[0], text)
    assert result.cleaned.shape == heard.shape
    assert SILENT not in text or result.cleaned.std() < result.heard.std() / 10, text
    return result


@contextmanager
def new_folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as name:
        yield Path(name)
