"""How wrong the network's shares are."""

import torch
from torch import Tensor
from torch.nn.functional import softplus

from lessons import HARM

Batch = dict[str, Tensor]  # The fields of lessons, each by block, value and stream.

# Noise that is overrated gets filled in too loudly, which is worse than too softly.
OVERRATED = 3.0
# Compression makes light of the loudest bands, which are most of a voice. So they count once more,
# nearly uncompressed and with this weight, up to this loudness.
LOUD, LOUDEST = 0.3, 4
# The weights of the four outputs. Echo is what the canceller is for.
IMPORTANCE = torch.tensor([1, 0.6, 0.03, 0.03])
# A run of blocks counts by the fourth root of its error, so that the easy ones are got right too.
# Below this error, about 40 dB under a voice, nothing more is to be gained.
ENOUGH = 1e-5


def errors(logits: Tensor, batch: Batch) -> Tensor:
    """For each output."""
    weight, playing = batch["weight"], batch["playing"]
    near, voice, steady = logits[:, :3].sigmoid().unbind(1)
    speech = logits[:, 3].mean(1)

    def squared(miss: Tensor, if_below: float | Tensor, if_above: float = 1) -> Tensor:
        return miss.square() * torch.where(miss < 0, if_below, if_above)

    def error_of(share: Tensor, best: Tensor, harm: float | Tensor) -> Tensor:
        loud = LOUD * weight.clamp(max=LOUDEST).square() * squared(share**3 - best**3, harm)
        error: Tensor = weight * (squared(share - best, harm) + loud)
        return error

    each = [
        playing * error_of(near, batch["near"], batch["harm"]),
        batch["voice_weight"] * error_of(torch.where(playing > 0, near.detach(), 1) * voice, batch["voice"], HARM),
        (weight > 0) * squared(steady - batch["steady"], 1, OVERRATED),
    ]
    cross_entropy = batch["speaking_weight"] * (softplus(speech) - batch["speaking"] * speech)
    roots = [(error.mean((0, 1)) + ENOUGH).pow(0.25).mean() for error in each]
    return torch.stack([*roots, cross_entropy.mean()])
