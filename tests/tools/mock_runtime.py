"""Stands in for onnxruntime. Its first grade is how far the output is from the microphone, and its second is
1 if the far end is said to talk, plus 2 if the near end is."""

from types import SimpleNamespace

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float32]


def set_default_logger_severity(_: int) -> None:
    pass


class InferenceSession:
    def __init__(self, _: str) -> None:
        pass

    def get_inputs(self) -> list[SimpleNamespace]:
        return [SimpleNamespace(name="features")]

    def run(self, _: None, inputs: dict[str, Values]) -> list[Values]:
        ((played, microphone, output),) = inputs["features"]
        assert played.shape[1] == 160 and np.abs(inputs["features"]).max() == 1
        return [np.array([np.abs(microphone - output)[:-40].mean(), played[-21, 0] + 2 * microphone[-21, 0]])]
