from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from swaylab import Array, ScoringRule


@dataclass(frozen=True)
class Plurality(ScoringRule):
    """One point for each first place: the paper's rule."""

    def points(self, candidates: int) -> Array:
        return np.array([1] + [0] * (candidates - 1))
