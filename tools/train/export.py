"""The files that training leaves for the product and its tests."""

import copy
import re
import textwrap
from pathlib import Path

import torch
from torch import Tensor

from network import Network, Tape

COMMENT = "// Made by tools/train.sh, as docs/training.md says. Do not edit."
UNIT = 1e-3  # Weights are rounded to layers::kDenseUnit.
TRACE_BLOCKS = 40


def numbers(values: Tensor, decimals: int) -> list[str]:
    """As the lines of a C++ array."""
    text = " ".join(f"{value:.{decimals}f}," for value in (values + 0).flatten().tolist())
    return [line.replace(" ", "") for line in textwrap.wrap(text, 110, break_on_hyphens=False)]


def weights_text(network: Network) -> str:
    lines, table = [COMMENT], []
    for layer, (name, matrix) in zip(network.layers, network.matrices(network.weights).items()):
        kind, body = ("std::int16_t", numbers(matrix.T / UNIT, 0)) if layer.dense else ("float", numbers(matrix, 3))
        lines += [f"alignas(64) constexpr {kind} k{name}[] = {{", *body, "};"]
        table.append(f'{{"{name}", {{}}, k{name}}},' if layer.dense else f'{{"{name}", k{name}, {{}}}},')
    return "\n".join([*lines, "constexpr Weights kWeights[] = {", *table, "};", ""])


def trace_text(network: Network) -> str:
    """What the network answers to the features of suppressor_test.cpp."""
    angles = torch.arange(TRACE_BLOCKS * network.grid.features, dtype=torch.float64).square() % 1009
    features = angles.sin().float().view(TRACE_BLOCKS, -1, 1).repeat(1, 1, network.streams)
    logits = Tape(network, TRACE_BLOCKS).forward(features, torch.zeros(network.streams))[[0, -1], :, :, 0]
    shares = torch.cat([logits[:, :3].flatten(1), logits[:, 3].mean(1, keepdim=True)], 1).sigmoid()
    return "\n".join([COMMENT, *numbers(shares, 5), ""])


def write(network: Network, weights: Path, trace: Path) -> None:
    rounded = copy.copy(network)
    rounded.weights = (network.weights / UNIT).round().clamp(-32767, 32767) * UNIT
    for path, text in {weights: weights_text(rounded), trace: trace_text(rounded)}.items():
        path.write_text(text)


def read_weights(path: Path, network: Network) -> None:
    arrays = dict(re.findall(r" k(\w+)\[\] = \{([^}]*)\}", path.read_text()))
    for layer, (name, matrix) in zip(network.layers, network.matrices(network.weights).items()):
        values = torch.tensor([float(each) for each in arrays.get(name, "").split(",")[:-1]])
        if len(values) != matrix.numel():
            raise ValueError(f"{path} has {len(values)} weights for {name}, which needs {matrix.numel()}")
        matrix.copy_(values.view(-1, layer.outputs).T * UNIT if layer.dense else values.view(matrix.shape))
