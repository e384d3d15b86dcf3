"""The weights of lib/canceller/suppressor/layers.h, and its passes through backpropagation.cpp."""

import ctypes
import itertools

import torch
from torch import Tensor

from engine import Engine

OUTPUTS = 4  # The near share, the voice's, the steady noise's, and the evidence of speech.


class Layer(ctypes.Structure):
    _fields_ = [("name", ctypes.c_char_p), *((name, ctypes.c_int) for name in ("outputs", "inputs", "dense"))]


class Network:
    def __init__(self, engine: Engine) -> None:
        self.module, self.grid = engine.module, engine.grid(48000)
        self.streams: int = self.module.count_streams()
        self.module.find_layers(found := (Layer * 64)())
        self.layers: list[Layer] = list(itertools.takewhile(lambda layer: layer.name, found))
        self.weights = torch.zeros(sum(layer.outputs * (layer.inputs + 1) for layer in self.layers))
        for name, matrix in self.matrices(self.weights).items():
            matrix[:, :-1].normal_(0, max(1, matrix.shape[1] - 1) ** -0.5)
            if name == "Places":
                slope = torch.linspace(-1, 1, self.grid.bands)
                matrix[:, 0] = torch.cat([slope, torch.cos(3 * slope), torch.exp(-8 * (slope + 1))])
            if name.endswith("Input"):  # The GRUs begin with memories from a block to a second.
                matrix[:, -1].chunk(3)[1].copy_(torch.linspace(-4, 2, len(matrix) // 3))

    def matrices(self, values: Tensor) -> dict[str, Tensor]:
        """Views of the weights, or of their gradient. The last column is the biases."""
        parts = values.split([layer.outputs * (layer.inputs + 1) for layer in self.layers])
        return {layer.name.decode(): part.view(layer.outputs, -1) for layer, part in zip(self.layers, parts)}


class Tape:
    """Runs of this many blocks. Each goes on from the state of the last, but its gradient does not."""

    def __init__(self, network: Network, blocks: int) -> None:
        self.network, self.blocks = network, blocks
        network.module.new_tape.restype = ctypes.c_void_p
        self.handle = ctypes.c_void_p(network.module.new_tape(blocks))

    def __del__(self) -> None:
        self.network.module.delete_tape(self.handle)

    def call(self, name: str, *tensors: Tensor) -> None:
        assert all(each.is_contiguous() and each.dtype == torch.float32 for each in tensors)
        pointers = (ctypes.c_void_p(each.data_ptr()) for each in (self.network.weights, *tensors))
        self.network.module[name](self.handle, *pointers)

    def forward(self, features: Tensor, kept: Tensor) -> Tensor:
        """From features by block, value and stream, to logits by block, output, band and stream.
        A stream starts afresh where `kept` is 0."""
        grid, streams = self.network.grid, self.network.streams
        assert features.shape == (self.blocks, grid.features, streams) and kept.shape == (streams,)
        answers = torch.empty(self.blocks, OUTPUTS, grid.bands, streams)
        self.call("run_forward", kept, features, answers)
        return answers

    def backward(self, slopes: Tensor) -> Tensor:
        """From the gradient over those logits to that over the weights."""
        gradient = torch.zeros_like(self.network.weights)
        self.call("run_backward", slopes.contiguous(), gradient)
        return gradient
