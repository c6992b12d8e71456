"""Opinion dynamics: voters talk, and then vote as they have come to think."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from swaylab import Array, Dynamics, Network, Start, SwaylabError, Ties
from swaylab_plugins.named import check_share


@dataclass(frozen=True)
class Voter(Dynamics):
    """The voter model: in each of `steps` rounds, everyone copies the ballot of one neighbor.

    They pick an incoming arc by weight, or with what is left of 1 keep their own ballot. A seed who
    yields never changes again, unless `zealots` is false.
    """

    averages, copies, resumes, slowness = True, True, True, 1

    def assumption(self) -> str:
        return (
            "In each round, a voter may copy the ballot of a neighbor, with their tie's weight as "
            "the chance (the voter model)."
        )

    def draw(self, ties: Ties, rng: np.random.Generator) -> int:
        return int(rng.integers(2**63))

    def run(self, start: Start, draws: int) -> Array:
        from swaylab_plugins.diffusion.opinion_kernels import copy

        arcs = start.ties.offsets, start.ties.speakers, start.ties.weights
        if (both := start.memory.get("ballots")) is None or start.edited is not None:
            both = start.memory["ballots"] = _zeros((2, *start.latest.shape), start.latest.dtype)
            both[start.done % 2] = start.latest
        old, new = both[start.done % 2], both[1 - start.done % 2]
        return copy(*arcs, start.zealots, _keys(draws, start.steps)[start.done :], old, new)


@dataclass(frozen=True)
class Majority(Dynamics):
    """In each of `steps` rounds, everyone puts first whoever leads among the neighbors they hear.

    An arc is heard with its probability, drawn afresh each round, and nobody leads in a draw. A
    seed who yields never changes again, unless `zealots` is false.
    """

    resumes, slowness = True, 5

    def assumption(self) -> str:
        return (
            "In each round, a voter hears each neighbor with their tie's weight as the chance, and "
            "follows the first choice of most of those heard."
        )

    def draw(self, ties: Ties, rng: np.random.Generator) -> int | None:
        return int(rng.integers(2**63)) if ((ties.weights > 0) & (ties.weights < 1)).any() else None

    def run(self, start: Start, draws: int | None) -> Array:
        from swaylab_plugins.diffusion.opinion_kernels import first_choices, follow

        ties, heard = start.ties, -(start.ties.weights > 0).astype(np.uint64)
        if not start.memory or start.edited is not None:
            rankings = start.table.take(start.latest, axis=0)
            old, new = _zeros((2, ties.voters, rankings.shape[2]), np.dtype(np.uint64))
            start.memory["state"] = rankings, first_choices(rankings, start.zealots, old), old, new
        rankings, free, old, new = start.memory["state"]
        for key in _keys(draws or 0, start.steps)[start.done :]:
            heard = heard if draws is None else np.ascontiguousarray(ties.live(key))
            follow(ties.offsets, ties.speakers, heard, free, old, new, rankings)
            old, new = new, old
        start.memory["state"] = rankings, free, old, new
        return np.asarray(rankings)


@dataclass(frozen=True)
class FriedkinJohnsen(Dynamics):
    """In each of `steps` rounds, opinions of each candidate are averaged over neighbors, by weight.

    The share `stubbornness`, one number or a voter attribute, stays with a voter's first opinion.
    With 0 it is DeGroot's model. Opinions start from ratings, or else from places on the ballot. A
    seed who yields never changes again, unless `zealots` is false.
    """

    stubbornness: str | float = 0.2
    averages, resumes, slowness = True, True, 16

    def __post_init__(self) -> None:
        check_share(self.stubbornness, "diffusion.stubbornness")

    def assumption(self) -> str:
        share = self.stubbornness
        kept = f"in their attribute {share}" if isinstance(share, str) else f"{share:g}"
        return (
            "In each round, a voter averages their neighbors' opinions by the ties' weights, and "
            f"keeps the share {kept} of their first opinion (the Friedkin–Johnsen model)."
        )

    def anchors(self, network: Network, voting: Array) -> Array:
        values = network.numbers(self.stubbornness, "diffusion.stubbornness", voting)
        for voter in np.flatnonzero(voting & ~((values >= 0) & (values <= 1)))[:1]:
            raise SwaylabError(
                "diffusion.stubbornness must lie between 0 and 1; voter "
                f"'{network.ids[voter]}' has {values[voter]:g}."
            )
        return values

    def run(self, start: Start, draws: None) -> Array:
        from swaylab_plugins.diffusion.opinion_kernels import average

        ties, first = start.ties, start.opinions()
        opinions = start.memory.setdefault("opinions", first)
        if start.edited is not None:
            opinions[start.edited] = first[start.edited]
        anchors = np.where(start.zealots, 1.0, start.stubbornness[:, None])
        arcs = ties.offsets, ties.speakers, ties.weights
        zeros = (0,) * (4 if opinions[0].size <= 4 else 8)
        rows = _zeros((5, ties.voters * len(zeros)), np.dtype(float))
        average(
            *arcs, anchors, start.voting(), start.steps - start.done, first, opinions, rows, zeros
        )
        return start.ranked(opinions)


def _zeros(shape: tuple[int, ...], dtype: np.dtype[Any]) -> Array:
    """It starts at a cache line, so that no voter's row lies across more lines than it must."""
    size = math.prod(shape) * dtype.itemsize
    room = np.zeros(size + 64, np.uint8)
    return room[-room.ctypes.data % 64 :][:size].view(dtype).reshape(shape)


@lru_cache(1024)  # many plans are run on the same draws
def _keys(seed: int, steps: int) -> Array:
    """One for each round. Fewer rounds get the first of the same."""
    return np.random.SeedSequence(seed).generate_state(steps, np.uint64)
