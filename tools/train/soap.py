"""Adam in the eigenbases of each matrix's gradients: SOAP (Vyas et al., arXiv 2409.11321).

With matrices this small, that costs next to nothing beside the gradients.
"""

import torch
from torch import Tensor

MOMENTUM = 0.9
MEMORY = 0.99
STEPS_PER_BASIS = 20
DECAY = 0.01


class Soap:
    """For one matrix, which it changes in place."""

    def __init__(self, matrix: Tensor) -> None:
        self.matrix = matrix
        self.mean, self.power = torch.zeros_like(matrix), torch.zeros_like(matrix)
        self.covariances = [torch.zeros(size, size) for size in matrix.shape]
        self.bases = [torch.eye(size) for size in matrix.shape]

    def step(self, gradient: Tensor, number: int, rate: float) -> None:
        """Steps are numbered from 1."""
        for covariance, side in zip(self.covariances, (gradient, gradient.T)):
            covariance.lerp_(side @ side.T, 1 - MEMORY)
        if number % STEPS_PER_BASIS == 0:
            self.renew_bases()
        left, right = self.bases
        self.mean.lerp_(gradient, 1 - MOMENTUM)
        self.power.lerp_((left.T @ gradient @ right).square(), 1 - MEMORY)
        deviation = (self.power / (1 - MEMORY**number)).sqrt() + 1e-10
        change = left @ (left.T @ self.mean @ right / deviation) @ right.T
        self.matrix -= rate * (change / (1 - MOMENTUM**number) + DECAY * self.matrix)

    def renew_bases(self) -> None:
        new = [torch.linalg.eigh(each.double())[1].float() for each in self.covariances]
        left, right = ((basis.T @ old).square() for basis, old in zip(new, self.bases))
        self.power, self.bases = left @ self.power @ right.T, new
