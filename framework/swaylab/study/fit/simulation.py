"""Simulates each observed cascade from its starters, on the same random numbers at every factor."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from swaylab.influence.scenarios import Scenarios
from swaylab.influence.scoring import Trial
from swaylab.model.observed import Observed
from swaylab.support.arrays import Array
from swaylab.support.context import Context
from swaylab.world.changes import changed

_WORK = 3e7  # for one factor
_WANTED, _MOST_BATCHES = 64, 16  # runs of each cascade that are large enough; batches for those
_SEEDS = 4096


@dataclass(frozen=True)
class Runs:
    """The simulated `sizes` of each cascade, without those that the log would have left out."""

    sizes: Sequence[Array]
    excess: float
    """By how many standard errors they are larger than the observed ones."""


class Simulation:
    """A cascade counts by its log size, so that a few large ones do not decide alone."""

    def __init__(self, scenarios: Scenarios, observed: Observed, context: Context) -> None:
        self._scenarios, self._observed, self._context = scenarios, observed, context
        self._voters, self._starters = scenarios.world.network.voters, list(observed.starters)
        affordable = _WORK / (64 * scenarios.work)
        if observed.sizes is None:
            count = int(np.clip(4 * affordable, 256, _SEEDS))
            self._starters = list(context.rng.permutation(self._voters)[:count, None])
        count = len(self._starters)
        self._outsiders = np.broadcast_to(observed.outsiders, count)
        self._keys = context.rng.integers(2**64, size=(count, _MOST_BATCHES), dtype=np.uint64)
        self._batches = np.full(
            count, int(np.clip(min(affordable, 1024) / count, 1, _MOST_BATCHES))
        )

    def refine(self, runs: Runs) -> None:
        """From now on, run more often those cascades that are seldom large enough to be logged."""
        kept = np.array(list(map(len, runs.sizes)))
        wanted = np.ceil(self._batches * _WANTED / np.maximum(kept, 1))
        self._batches = np.clip(wanted, self._batches, _MOST_BATCHES).astype(int)

    def at(self, factor: float) -> Runs:
        from swaylab.engine import cascades

        self._context.progress(f"Trying the weights times {factor:.3g}")
        observed, world = self._observed, changed(self._scenarios.world, {"weight_factor": factor})
        scoring = self._scenarios.on(world).scoring

        def run(some: Array) -> list[Array]:
            found = []
            for own in some.tolist():
                trial = Trial(
                    world,
                    np.array(self._starters[own], np.int32),
                    self._keys[own, : self._batches[own]],
                )
                sizes = cascades.sizes(scoring.reached(trial).messages[0]) + self._outsiders[own]
                found.append(sizes[sizes >= observed.smallest])
            return found

        parts = np.array_split(np.arange(len(self._starters)), 8)
        sizes = [own for part in self._context.map(run, parts) for own in part]
        return Runs(sizes, self._excess(sizes))

    def _excess(self, sizes: Sequence[Array]) -> float:
        observed, count = self._observed, len(sizes)
        if observed.sizes is None:
            means, noise = np.array([(x.mean(), x.var() / len(x)) for x in sizes]).T
            gap = float(means.mean() - (observed.mean or 0))
            variance = (1 - count / self._voters) * means.var() + noise.mean()
        else:
            # A cascade that is never large enough would, if it ever were, be only just so.
            logs = [np.log(x if len(x) else [observed.smallest]) for x in sizes]
            gaps = np.array([x.mean() for x in logs]) - np.log(observed.sizes)
            gap, expected = float(gaps.mean()), np.mean([x.var() * (1 + 1 / len(x)) for x in logs])
            # Real cascades may vary more than the model's, and a few may by chance vary less.
            variance = max(gaps.var(ddof=min(count - 1, 1)), expected)
        return 0.0 if abs(gap) < 1e-12 else gap / max(math.sqrt(variance / count), 1e-9)
