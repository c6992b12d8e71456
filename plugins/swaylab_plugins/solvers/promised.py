"""Gains for moves that work together, such as ties that are added or cut."""

from __future__ import annotations

import math

import numpy as np

from swaylab import Array, Problem
from swaylab_plugins.solvers.baselines import out_degrees, ranked

_SCREENED, _FOLLOWED = 20_000, 300  # moves that reach voters: on few scenarios, and on all


class PromisedGains:
    """Grows a plan on `sample.promises`. No gain bounds a later one, so it looks again and again.

    The first moves change the most, so it looks after each of those, and later after several
    that touch different voters.
    """

    work, cut_short = 0, False

    def __init__(
        self, problem: Problem, worth: Array, among: Array | None = None, per_cost: bool = True
    ) -> None:
        moves, network = problem.moves, problem.network
        self._problem, self._worth, self._plan = problem, worth, list[int]()
        self._scale = 1 / moves.costs if per_cost else np.ones(len(moves))
        self._count = int(np.clip(2**25 // (network.voters + network.arcs), 64, 1024))
        self._count = min(self._count, problem.sample.count)
        offered = ranked(problem, out_degrees(problem))
        offered = offered if among is None else offered[np.isin(offered, among)]
        # Removals are all valued in one pass. Each move that reaches voters takes a search.
        self._searched = np.zeros(len(moves), bool)
        self._searched[np.append(moves.reaches.moves, moves.adds.moves)] = True
        self._offered = np.sort(offered[np.cumsum(self._searched[offered]) <= _SCREENED])
        self._rates, self._due, self._looks = np.zeros(len(moves)), 0, 0
        self._screened = np.zeros(len(moves))

    def add(self, move: int) -> None:
        moves = self._problem.moves
        self._plan.append(move)
        self._due -= 1
        ends = moves.reaches.items, moves.adds.items[:, 1]
        owners = np.append(moves.reaches.moves, moves.adds.moves)
        voters = np.concatenate(ends)
        self._rates[owners[np.isin(voters, voters[owners == move])]] = self._rates[move] = 0

    def best(self, room: float = math.inf) -> int | None:
        fits = self._problem.moves.costs <= room
        if self._due <= 0 or not (self._rates * fits > 1e-12).any():
            self._look(fits)
        rates = self._rates * fits
        return int(rates.argmax()) if (rates > 1e-12).any() else None

    def leaders(self, count: int) -> Array:
        self._look(np.ones(len(self._rates), bool))
        return np.argsort(-self._rates, kind="stable")[: min(count, (self._rates > 0).sum())]

    def _look(self, fits: Array) -> None:
        moves = np.setdiff1d(self._offered[fits[self._offered]], self._plan)
        searched = moves[self._searched[moves]]
        if len(searched) > _FOLLOWED:
            if self._looks < 3 or self._looks % 2:
                self._screened[searched] = self._promises(searched, 128 if self._plan else 64)
            passed = searched[np.argsort(-self._screened[searched], kind="stable")[_FOLLOWED:]]
            moves = np.setdiff1d(moves, passed)
        self._rates[:] = 0
        self._rates[moves] = self._promises(moves, self._count if self._looks > 1 else 256)
        self._due, self._looks = 1 + len(self._plan) // 3, self._looks + 1

    def _promises(self, moves: Array, count: int) -> Array:
        problem, rates = self._problem, np.zeros(len(moves))
        sample, sends = problem.sample.first(min(count, self._count)), problem.moves.sends[moves]
        for message in np.unique(sends).tolist():
            view = sample.on(problem.holding((), message).stage) if sends.any() else sample
            own = sends == message
            rates[own] = view.promises(self._plan, self._worth, moves[own])
        return np.asarray(rates * self._scale[moves])
