from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from swaylab import (
    Array,
    Context,
    Diffusion,
    LiveArcs,
    Network,
    Process,
    Spread,
    Step,
    SwaylabError,
)


@dataclass(frozen=True)
class ComplexContagion(Diffusion):
    """A voter is reached once `exposures` live arcs arrive from reached voters.

    Arcs are live as in icm. Against a rival or a warning, a voter takes the first message that so
    many arcs bring from its holders. Seeds work together, so plans can only be simulated.
    """

    exposures: int = 2
    if TYPE_CHECKING:  # every diffusion has this option
        steps: int | None = None

    def __post_init__(self) -> None:
        if self.exposures < 1:
            raise SwaylabError(f"diffusion.exposures must be 1 or more, not {self.exposures}.")

    def assumption(self) -> str:
        return (
            "A message crosses a tie with its weight as the chance, and reaches a voter once it "
            f"has come from {self.exposures} of their neighbors (complex contagion)."
        )

    def prepare(self, network: Network, weights: Array, context: Context) -> Process:
        shortcut = _Exposures(network, weights, self.exposures, self.steps)
        return Process(self._step, packed=True, shortcut=shortcut)

    def _step(self, state: None, now: Step) -> Array:
        from swaylab_plugins.diffusion.exposure_kernel import exposed

        needed = min(self.exposures, len(now.heard) + 1)
        return exposed(now.ties.offsets, now.heard & now.live, needed)


class _Exposures(Spread):
    """The whole cascade in one call, which looks only at the arcs that it comes to."""

    needs_seeds, slowness = True, 1

    def __init__(self, network: Network, weights: Array, exposures: int, steps: int | None) -> None:
        self._steps = network.voters if steps is None else min(steps, network.voters)
        self._network = network
        self._exposures = min(exposures, network.voters)  # nobody has that many neighbors
        # Solvers score many plans on the same few batches; keep up to 256 MB of them.
        kept = min(2**25 // max(network.arcs, 1), 256)
        self._masks = lru_cache(kept)(LiveArcs(network, weights).masks)

    def reach(self, seeds: Array, protected: Array, keys: Array) -> Array:
        from swaylab_plugins.diffusion.exposure_kernel import expose

        offsets, heads = self._network.offsets, self._network.heads
        seeds, protected = np.array(seeds, np.int32), np.array(protected, np.int32)  # compile once
        reached = np.zeros((len(keys), self._network.voters), np.uint64)
        for key, row in zip(keys.tolist(), reached, strict=True):
            masks = self._masks(key)
            expose(offsets, heads, masks, self._exposures, self._steps, seeds, protected, row)
        return reached
