"""Bounds on the weight of sets that a budget can cover, from the dual of the linear relaxation."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from swaylab.support.arrays import Array

_ROUNDS = 12
_WORK = 2e8  # entries looked at in the steps of one round
_GAP = 1e-3  # between the dual and the relaxation, as a share


def knapsack(gains: Array, costs: Array, budget: float) -> float:
    """A bound on what `budget` buys if gains add up: the last move may be bought in part."""
    cheapest = costs.min()
    if cheapest == costs.max():  # then the best whole moves are the answer
        most = int(min(budget / cheapest + 1e-9, len(costs)))
        return float(np.partition(gains, -most)[-most:].clip(0).sum()) if most else 0.0
    ratios = np.where(costs <= budget, gains, 0) / costs
    most = int(min(budget / cheapest + 1, len(costs)))
    top = np.argpartition(ratios, -most)[-most:]
    order = top[np.argsort(-ratios[top])]
    spent = costs[order].cumsum() - costs[order]
    return float(np.maximum(ratios[order], 0) @ np.clip(budget - spent, 0, costs[order]))


def merged(table: Any, weights: Array, among: Array | None = None) -> tuple[Any, Array, Array]:
    """The distinct rows of sparse bool[sets, moves], with sums of float[sets, columns] weights.

    Also gives each set's row. With `among`, the table has only the columns of those moves.
    """
    from swaylab.engine import covers

    words = np.random.default_rng(0).integers(2**64, size=table.shape[1], dtype=np.uint64)
    if among is not None:
        words *= np.isin(np.arange(len(words)), among)
    row, firsts = covers.distinct(table.indptr.astype(np.int64), table.indices, words)
    sums = [np.bincount(row, column, len(firsts)) for column in weights.T]
    return table[firsts] if among is None else table[firsts][:, among], np.column_stack(sums), row


class Relaxation:
    """No plan within a budget covers more of these weighted sets than `bound(budget)`.

    Split each set's weight in two, in any way. Grant one part outright, and credit the other to
    each of its moves: a plan covers no more than the grants and its own credits together.
    """

    def __init__(self, table: Any, weights: Array, costs: Array) -> None:
        self._table, self._costs = table, costs
        self._weights = weights * (np.diff(table.indptr) > 0)
        self._splits = [self._split(1.0), self._split(0.0)]
        self._tightened = set[float]()

    def bound(self, budget: float) -> float:
        """The least bound from the splits found so far. It never falls as the budget grows."""
        return min(grant + knapsack(own, self._costs, budget) for grant, own in self._splits)

    def tighten(self, budget: float, stop: Callable[[], bool]) -> None:
        """Look for a good split for this budget, until `stop` says otherwise.

        Few moves matter. So split for a pool of them, and add those whom that credits too well.
        """
        if budget in self._tightened:
            return
        costs, pool, credits = self._costs, np.zeros(0, int), self._splits[0][1]
        size = int(min(2 * budget / costs.min() + 16, len(costs)))
        for _ in range(_ROUNDS):
            ratios = np.where(costs <= budget, credits / costs, 0)
            ratios[pool] = 0
            best = np.argsort(-ratios, kind="stable")[: size + len(pool) // 2]
            if stop() or not ratios.any():
                break
            pool = np.append(pool, best[ratios[best] > 0])
            table, weights, row = merged(self._table, self._weights[:, None], pool)
            credited, within = _solved(table, weights[:, 0], costs[pool], budget, stop)
            self._splits.append(self._split(credited[row]))
            credits = self._splits[-1][1]
            if self.bound(budget) <= (1 + _GAP) * within:
                self._tightened.add(budget)
                break

    def _split(self, credited: Array | float) -> tuple[float, Array]:
        from swaylab.engine import covers

        table, shares = self._table, self._weights * credited
        grant, debits = float((self._weights - shares).sum()), np.zeros(len(self._costs))
        # SciPy's product would first copy the whole table into floats.
        sets = np.arange(len(shares), dtype=np.uint32)
        covers.cover(table.indptr.astype(np.int64), table.indices, sets, shares, debits)
        return grant, -debits


def _solved(
    sets: Any, weights: Array, costs: Array, budget: float, stop: Callable[[], bool]
) -> tuple[Array, float]:
    """The share of each set to credit, and its bound, by Chambolle and Pock's primal-dual steps."""
    table, turned = sets.astype(float), sets.astype(float).T
    rates, paces = 1 / (turned @ weights), 1 / np.maximum(np.diff(table.indptr), 1)
    credited, bought, covered, price = np.ones(len(weights)), np.zeros(len(costs)), 0.0, 0.0
    best = math.inf, credited
    for step in range(int(np.clip(_WORK / table.nnz, 50, 500))):
        credits = turned @ (weights * credited)
        if (bound := (weights * (1 - credited)).sum() + knapsack(credits, costs, budget)) < best[0]:
            best = bound, credited
        bought, price = _affordable(bought + rates * credits, rates, costs, budget, price)
        before, covered = covered, table @ bought
        credited = np.clip(credited + paces * (1 - 2 * covered + before), 0, 1)
        reached = (weights * np.minimum(covered, 1)).sum() if step % 8 == 7 else 0
        if reached and (stop() or best[0] <= (1 + _GAP) * reached):
            break
    return best[1], best[0]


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
