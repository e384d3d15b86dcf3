"""Trains the suppressor's network on simulated calls, and writes its weights.

SOUNDS is a folder as tools/gather-corpus.sh makes it. docs/training.md says more.
"""

import argparse
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Iterator

import numpy as np
import torch
from torch import Tensor

import export
from engine import Engine
from lessons import BLOCKS, FEATURE_UNIT, Lessons, lessons
from library import HELD_OUT_ONE_IN, Library
from loss import IMPORTANCE, Batch, errors
from network import Network, Tape
from scenes import clean_scene, noisy_scene, scene
from soap import Soap

ROOT = Path(__file__).resolve().parents[2]
WEIGHTS = ROOT / "lib/canceller/suppressor/weights.inc"
TRACE = ROOT / "tests/core/canceller/network_trace.inc"

WORKERS = 2  # Threads, each with streams of its own.
LARGEST_GRADIENT = 0.2
RUN = 50  # Blocks in a step. The state goes on from step to step, but its gradient does not.
WARM_STEPS = 100
REPORTS = 10
# A call lasts longer than any scene, so this share of the scenes begin with the last one's state.
CARRIED = 0.3
CLEAN_REPEATS = 2  # A clean scene comes this often for each time that another does.


def stacked(runs: list[Lessons]) -> Batch:
    records = np.stack(runs)
    fields = {name: torch.from_numpy(np.ascontiguousarray(records[name])) for name in records.dtype.names or ()}
    batch = {name: values.movedim(0, -1).contiguous().float() for name, values in fields.items()}
    batch["features"] *= FEATURE_UNIT
    return batch


def gradients(network: Network, course: list[Path], random: np.random.Generator) -> Iterator[Tensor]:
    """Each is of a run of every stream. The streams change scenes in turn."""
    tape, streams = Tape(network, RUN), network.streams
    order: list[int] = []
    firsts = (np.load(course[number]) for number in random.integers(len(course), size=streams))
    left = [each[: RUN * (1 + n * BLOCKS // RUN // streams)] for n, each in enumerate(firsts)]
    while True:
        kept = torch.ones(streams)
        for stream in range(streams):
            if len(left[stream]) < RUN:
                order = order or random.permutation(len(course)).tolist()
                left[stream], kept[stream] = np.load(course[order.pop()]), random.random() < CARRIED
        batch = stacked([each[:RUN] for each in left])
        logits = tape.forward(batch["features"], kept).requires_grad_()
        yield tape.backward(torch.autograd.grad(errors(logits, batch) @ IMPORTANCE, logits)[0])
        left = [each[RUN:] for each in left]


def next_gradient(worker: Iterator[Tensor]) -> Tensor:
    return next(worker)


def examine(network: Network, exam: list[Path]) -> Tensor:
    tape, results = Tape(network, RUN), []
    for first in range(0, len(exam), network.streams):
        scenes = [np.load(exam[(first + n) % len(exam)])[-BLOCKS:] for n in range(network.streams)]
        for at in range(0, BLOCKS, RUN):
            batch = stacked([each[at : at + RUN] for each in scenes])
            results.append(errors(tape.forward(batch["features"], torch.full([len(scenes)], float(at > 0))), batch))
    return torch.stack(results).mean(0)


def train(network: Network, course: list[Path], exam: list[Path], options: argparse.Namespace) -> None:
    workers = [gradients(network, course, np.random.default_rng((options.seed, n))) for n in range(WORKERS)]
    optimisers = [Soap(matrix) for matrix in network.matrices(network.weights).values()]
    began = time.monotonic()
    with ThreadPoolExecutor(WORKERS, initializer=lambda: torch.set_flush_denormal(True)) as pool:
        for step in range(1, options.steps + 1):
            gradient = torch.stack(list(pool.map(next_gradient, workers))).mean(0)
            if not gradient.isfinite().all():
                raise ValueError(f"the gradient of step {step} is not finite: try a lower --rate")
            gradient *= min(1.0, LARGEST_GRADIENT / float(gradient.square().sum().sqrt() + 1e-12))
            rate = options.rate * min(step / WARM_STEPS, 1, 1.5 * (1.01 - step / options.steps))
            parts = network.matrices(gradient).values()
            list(pool.map(partial(Soap.step, number=step, rate=rate), optimisers, parts))
            if step * REPORTS // options.steps > (step - 1) * REPORTS // options.steps:
                near, voice, steady, speech = examine(network, exam).tolist()
                print(f"step {step}, {time.monotonic() - began:.0f} s: held-out error of", end=" ")
                print(f"near {near:.5f}, voice {voice:.5f}, steady {steady:.4f}, speech {speech:.4f}", flush=True)
                export.write(network, options.output / "weights.inc", options.output / "network_trace.inc")


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be 1 or more")
    return int(text)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    add = parser.add_argument
    add("sounds", type=Path, metavar="SOUNDS")
    add("output", type=Path, metavar="OUTPUT", help="a folder for the weights and their trace, as they progress")
    add("--install", action="store_true", help="when the run has ended, make them the product's")
    add("--engine", type=Path, required=True, help="the module that is built from engine.cpp")
    add("--seed", type=positive, default=1, help="of the scenes and the first weights")
    add("--scenes", type=positive, default=4000, help="each takes about 2 MB of disk")
    add("--clean", type=int, default=0, help="more scenes, with a linear echo and hardly any noise")
    add("--noisy", type=int, default=0, help="more scenes, with no echo and a noise that is much like a voice")
    add("--steps", type=positive, default=24000, help="of the optimiser")
    add("--rate", type=float, default=3e-3, help="the highest learning rate")
    add("--start", type=Path, help="weights to go on from")
    add("--retain", type=float, default=0, help="their share in the result, which is a mean of both")
    add("--keep", type=Path, help="a folder that keeps the scenes for later runs with the same code and sounds")
    return parser.parse_args()


def main() -> None:
    options = parse_options()
    torch.set_num_threads(1)
    torch.manual_seed(options.seed)
    network = Network(Engine(options.engine))
    if options.start:
        export.read_weights(options.start, network)
    first = network.weights.clone()
    options.output.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        course, exam = (
            lessons(scene, Library.open(options.sounds, held_out), options.engine, seed, count, folder)
            for held_out, seed, count in (
                (False, (options.seed,), options.scenes),
                (True, (0,), min(128, 1 + options.scenes // HELD_OUT_ONE_IN)),
            )
        )
        library = Library.open(options.sounds, False)
        clean = lessons(clean_scene, library, options.engine, (options.seed, 0), options.clean, folder)
        noisy = lessons(noisy_scene, library, options.engine, (options.seed, 1), options.noisy, folder)
        train(network, course + noisy + CLEAN_REPEATS * clean, exam, options)
    if options.start and options.retain:
        network.weights.lerp_(first, options.retain)
        export.write(network, options.output / "weights.inc", options.output / "network_trace.inc")
    if options.install:
        export.write(network, WEIGHTS, TRACE)


if __name__ == "__main__":
    try:
        main()
    except (OSError, ValueError) as error:
        sys.exit(f"train.py: {error}")
