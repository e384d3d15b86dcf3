"""Holds the trainer's backward pass to the slope of its forward pass. The argument is the engine."""

import sys
from pathlib import Path

import torch

from engine import Engine
from network import Network, Tape

BLOCKS = 6
STEP = 1e-3

torch.manual_seed(1)
network = Network(Engine(Path(sys.argv[1])))
tape = Tape(network, BLOCKS)
features, afresh = torch.randn(BLOCKS, network.grid.features, network.streams), torch.zeros(network.streams)
slopes = torch.randn_like(tape.forward(features, afresh))
gradients = network.matrices(tape.backward(slopes))

for name, matrix in network.matrices(network.weights).items():
    size = float(gradients[name].square().sum().sqrt())
    sums = []
    for move in STEP, -2 * STEP, STEP:
        matrix += gradients[name] * (move / size)
        sums.append(float((tape.forward(features, afresh).double() * slopes).sum()))
    measured = (sums[0] - sums[1]) / (2 * STEP)
    print(f"{name}: {size:.2f} by the backward pass, {measured:.2f} measured")
    if abs(measured / size - 1) > 0.02:
        sys.exit(1)
