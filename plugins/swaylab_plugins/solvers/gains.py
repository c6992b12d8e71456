"""Ways to tell what one more move adds, for a worth given to each class of edits."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Protocol

import numpy as np

from swaylab import Array, Context, LiveArcs, Problem
from swaylab_plugins.solvers.mixed import MixedGains
from swaylab_plugins.solvers.promised import PromisedGains
from swaylab_plugins.solvers.reverse import Reverse


class Gains(Protocol):
    """A set function h, and the plan S that is being grown."""

    work: int
    cut_short: bool

    def best(self, room: float = math.inf) -> int | None:
        """The move m with the most h(S + m) - h(S) for its cost, which must be within `room`.

        None if no such move adds anything.
        """

    def add(self, move: int, /) -> None: ...

    def leaders(self, count: int) -> Array:
        """Moves with large gains for their cost."""


class Gauge(Protocol):
    def __call__(self, worth: Array, among: Array | None = None, per_cost: bool = True) -> Gains:
        """An empty plan, to be grown on `worth`, float[classes], from the moves `among`."""


def gauge(problem: Problem, context: Context, exact: bool = False) -> Gauge | None:
    """The best way that the model allows; None if the diffusion can only be simulated."""
    if not isinstance(problem.stage.spread, LiveArcs):
        return None

    def promised(worth: Array, among: Array | None = None, per_cost: bool = True) -> Gains:
        return PromisedGains(problem, worth, among, per_cost)

    def mixed(worth: Array, among: Array | None = None, per_cost: bool = True) -> Gains:
        def start(part: Problem) -> Gains:
            way = gauge(part, context, exact)
            assert way is not None
            return way(worth, among, per_cost)

        return MixedGains(problem, start)

    if problem.course is None:
        return mixed if mixes(problem) else promised
    if problem.stage.timed:
        return Reverse(problem, context).like(problem.sample.count)

    def stored(worth: Array, among: Array | None = None, per_cost: bool = True) -> Gains:
        live = problem.sample.live
        return live.coverage(_whole(worth), among=among, exact=exact, per_cost=per_cost)

    return stored


def mixes(problem: Problem) -> bool:
    """Whether there are several messages, and no more than that keeps it from being a coverage."""
    return problem.course is None and problem.holding((), 0).course is not None


def without_idle_deadline(problem: Problem) -> Problem:
    """The problem without a deadline that all but never binds: far quicker to plan for."""
    stage = problem.stage
    if stage.steps is None or stage.steps < 6 or not len(problem.eligible):
        return problem
    relaxed = problem.on(replace(stage, steps=None))
    if relaxed.stage.timed:
        return problem
    # Lone moves have the longest way to go. A plan of many would hide that.
    probes = np.random.default_rng(0).permutation(problem.eligible.copy())[:96]
    plans = np.array_split(probes, -(-len(probes) // max(problem.most // 4, 1)))[:24]

    def reached(on: Problem) -> float:
        return float(sum(ends.persuaded.sum() for ends in on.validation.first(64).compare(plans)))

    return relaxed if reached(problem) >= 0.998 * reached(relaxed) else problem


def slopes(problem: Problem, plan: tuple[int, ...], context: Context) -> Array:
    """float[classes]: what one more edit of each class is worth, around the plan's outcome."""
    election, kinds = problem.election, problem.election.kinds
    cost = kinds * election.width
    if cost > 5e7 or not kinds:
        return election.sides.astype(float)
    _, rival, messages = problem.sample.first(128).shares(plan)
    usual = election.expected(0.0 if rival is None else rival, messages)
    # Several nearby outcomes and a long step, as the margin has corners where the lead changes.
    points = context.rng.poisson(usual, (int(np.clip(2**21 // cost, 1, 64)), kinds)).astype(float)
    districts = len(election.districts.names) if election.districts else 1
    step = 1 + np.sqrt(usual[election.sides != 0].sum() / districts) / 2
    moved = []
    for some in np.array_split(np.arange(kinds), min(kinds, 1 + cost // 2**21)):
        counts = points[:, None] + step * (some[:, None] == np.arange(kinds))
        guide = election.outcomes(counts.reshape(-1, kinds)).guide
        moved.append(guide.reshape(len(points), -1).mean(axis=0))
    return np.asarray((np.concatenate(moved) - election.outcomes(points).guide.mean()) / step)


def _whole(worth: Array) -> Array:
    """Whole numbers up to 1,024 in about the same proportions."""
    scaled = worth * 1024 / max(worth.max(initial=0), 1e-9)
    return np.asarray(scaled.clip(-(2**20)).round())
