"""Bounds on the weight of sets that a budget can cover, from the dual of the linear relaxation."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from swaylab.support.arrays import Array

_ROUNDS, _STEPS = 40, 10
_GAP = 1e-3  # between the dual and the relaxation, as a share


def knapsack(gains: Array, costs: Array, budget: float) -> float:
    """The most that `budget` buys if gains add up and the last move may be bought in part."""
    ratios = np.where(costs <= budget, gains, 0) / costs
    most = int(min(budget / costs.min() + 1, len(costs)))
    top = np.argpartition(ratios, -most)[-most:]
    order = top[np.argsort(-ratios[top])]
    spent = costs[order].cumsum() - costs[order]
    return float(np.maximum(ratios[order], 0) @ np.clip(budget - spent, 0, costs[order]))


def merged(table: Any, weights: Array) -> tuple[Any, Array]:
    """The distinct rows of sparse bool[sets, moves], and the sums of their float[sets, columns].

    Rows are told apart by the sum of a random 64-bit word for each move. Idle ones are dropped.
    """
    words = np.random.default_rng(0).integers(2**64, size=table.shape[1], dtype=np.uint64)
    busy = np.flatnonzero(weights.any(axis=1) & (np.diff(table.indptr) > 0))
    names, row = np.unique((table @ words)[busy], return_inverse=True)
    one = np.empty(len(names), np.int64)
    one[row] = busy
    sums = [np.bincount(row, column[busy], len(names)) for column in weights.T]
    return table[one], np.column_stack(sums)


class Relaxation:
    """No plan within a budget covers more of these weighted sets than `bound(budget)`.

    Split each set's weight in two, in any way. Grant one part outright, and credit the other to
    each of its moves: a plan covers no more than the grants and its own credits together.
    """

    def __init__(self, table: Any, weights: Array, costs: Array) -> None:
        self._table = table[weights > 0].astype(float)
        self._weights, self._costs = weights[weights > 0], costs
        self._whole = self._table.T @ self._weights
        self._splits = [(0.0, self._whole), (float(weights.sum()), np.zeros(len(costs)))]

    def bound(self, budget: float) -> float:
        """The least bound from the splits found so far. It never falls as the budget grows."""
        return min(grant + knapsack(own, self._costs, budget) for grant, own in self._splits)

    def tighten(self, budget: float, stop: Callable[[float], bool]) -> None:
        """Look for a good split for this budget, by Chambolle and Pock's primal-dual steps.

        `stop` is told the share of the steps taken, and may end them.
        """
        table, weights, costs = self._table, self._weights, self._costs
        usable = (self._whole > 0) & (costs <= budget)
        if not usable.any():
            return
        rates = np.divide(1, self._whole, out=np.zeros(len(costs)), where=usable)
        paces = 1 / np.diff(table.indptr)
        credited, bought, covered = np.ones(len(weights)), np.zeros(len(costs)), 0.0
        best, split, price = self.bound(budget), None, 0.0
        for step in range(1, _ROUNDS * _STEPS):
            credits = table.T @ (weights * credited)
            bound = float(weights @ (1 - credited))
            if (total := bound + knapsack(credits, costs, budget)) < best:
                best, split = total, (bound, credits)
            bought, price = _affordable(bought + rates * credits, rates, costs, budget, price)
            before, covered = covered, table @ bought
            credited = np.clip(credited + paces * (1 - 2 * covered + before), 0, 1)
            if step % _STEPS == 0:
                reached = weights @ np.minimum(covered, 1)
                if stop(step / (_ROUNDS * _STEPS)) or best <= (1 + _GAP) * reached:
                    break
        self._splits += [split] if split else []


def _affordable(
    wanted: Array, rates: Array, costs: Array, budget: float, price: float
) -> tuple[Array, float]:
    """The nearest shares of the moves that fit the budget, and the price that makes them fit."""
    from scipy.optimize import brentq

    def excess(price: float) -> float:
        return float(costs @ np.clip(wanted - price * rates * costs, 0, 1)) - budget

    if excess(0) <= 0:
        return np.clip(wanted, 0, 1), 0.0
    high = 2 * price or 1.0
    while excess(high) > 0:
        high *= 2
    price = brentq(excess, 0, high, rtol=1e-6)
    return np.clip(wanted - price * rates * costs, 0, 1), price
