"""The race with other spreading probabilities."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from swaylab.model.spread import LiveArcs
from swaylab.problem import Problem
from swaylab.study.session import Session

_DENSITIES = 0.01, 0.1, 0.5  # of the seeds from which a simulation is tried


def variations(session: Session, problem: Problem) -> Iterator[tuple[float, Problem, list[str]]]:
    """Each factor of `sensitivity`, the problem with it, and notes on what blunted it."""
    factors, notes = session.settings["sensitivity"], []
    if factors and problem.network.arcs and ignores_weights(problem):
        ignores = f"diffusion={session.settings.name('diffusion')} ignores the weights"
        if not problem.moves.over_ties.any():
            session.context("diffusion").note(f"{ignores}, so sensitivity does not apply.")
            return
        notes = [f"{ignores}, so the factor acts only on the ties that the lever adds."]
    for factor in factors:
        changed = problem.changed(weight_factor=factor)
        yield factor, changed, [*notes, *changed.world.laws.notes]


def ignores_weights(problem: Problem) -> bool:
    """Whether the diffusion does just the same with small, uneven weights as with weights of 1."""
    network, rng = problem.network, np.random.default_rng(0)
    extremes = rng.uniform(1e-4, 1e-3, network.arcs), np.ones(network.arcs)
    one, other = (problem.changed(weights=weights).world.spread for weights in extremes)
    if isinstance(one, LiveArcs) and isinstance(other, LiveArcs):
        return all(map(np.array_equal, one.coins.law, other.coins.law))
    draws, keys = rng.random(network.voters), problem.validation.keys[:1]
    draws[network.out_degrees.argmax()] = 0
    for density in _DENSITIES:
        seeds = np.flatnonzero(draws < density).astype(np.int32)
        if (one.reach(seeds, seeds[:0], keys) != other.reach(seeds, seeds[:0], keys)).any():
            return False
    return True
