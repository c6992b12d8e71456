"""The sample-average MILP of Wilder and Vorobeychik, for any rule that gives points by place.

In scenario y, the lead against opponent r is base[y, r] + g[y, r], where g sums the effects of the
groups reached. The margin m[y] is the least lead in constructive control; in destructive control
it is the greatest, and binaries z[y, r] choose it. For POV a binary says that the attacker wins.
The model's objective is the sum over scenarios, in the units of `Reach`.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from swaylab import Array, Problem
from swaylab_plugins.solvers.milp.model import Model
from swaylab_plugins.solvers.milp.reach import Reach


class Formulation:
    """With `reduce`, the model is smaller and tighter, and has the same optimum."""

    def __init__(self, problem: Problem, reduce: bool = True) -> None:
        self.model = Model()
        self.reach = reach = Reach(problem, self.model, reduce)
        self._reduce, self._constructive = reduce, problem.election.constructive
        self._pov = problem.objective.measure == "success"
        self._opponents = range(reach.base.shape[1])
        self._pick = np.min if self._constructive else np.max
        self._before = self._pick(reach.base, axis=1)
        # Without a common unit a tie must count as a win here; the bound stays valid.
        self._need = (1.0 if reach.whole else 0.0) - reach.base
        self._most = self._most_gained(problem.most)
        self._least = -np.column_stack([reach.most(-e) for e in reach.effects.T])
        swing = reach.total(np.abs(reach.effects).sum(axis=1))
        self._large = float(np.abs(reach.base).sum(axis=1).max() + swing.max() + 1)
        self._fillers: list[tuple[Array, Callable[[Array], Array]]] = []
        self.step = float(self._pov or reach.whole)
        if self._pov:
            self._chance_of_victory()
        else:
            self._margin_of_victory()

    def _margin_of_victory(self) -> None:
        model, reach, count = self.model, self.reach, self.reach.scenarios
        base = reach.base - self._before[:, None]
        upper = self._pick(base + self._most, axis=1) if self._reduce else 2 * self._large
        lower = self._pick(base + self._least, axis=1)
        m = model.variables("margin_gain", count, lower=lower, upper=upper, cost=1)
        self._fillers.append((m, lambda g: self._pick(base + g, axis=1)))
        ahead = self._ahead()
        contends = self._contenders(ahead)
        if self._constructive:
            for r in self._opponents:
                g = reach.term(-reach.effects[:, r])
                model.at_most(base[:, r], (1, m), g, where=contends[:, r])
            return
        z = self._choice("leads", contends, lambda g: np.where(contends, base + g, -np.inf))
        model.at_most(np.full(count, -1), *((-1, z[:, q]) for q in self._opponents))
        for r in self._opponents:
            # If q leads, m is at most r's lead plus the most that q can be ahead of r.
            slack = [(-ahead[:, q, r], z[:, q]) for q in self._opponents]
            g = reach.term(-reach.effects[:, r])
            model.at_most(base[:, r], (1, m), g, *slack, where=contends[:, r])
        if self._reduce:
            # Whoever leads gains no more than each group's best effect. What goes with the hub
            # is known for each opponent, so z can carry it.
            outside = reach.term(-reach.effects.max(axis=1) * ~reach.with_hub)
            start = [(-base[:, q] - self._hub_gain(q), z[:, q]) for q in self._opponents]
            model.at_most(np.zeros(count), (1, m), outside, *start)
            start = [(-base[:, q], z[:, q]) for q in self._opponents]
            model.at_most(np.zeros(count), (1, m), reach.term(-reach.effects.max(axis=1)), *start)

    def _chance_of_victory(self) -> None:
        model, reach, count, need = self.model, self.reach, self.reach.scenarios, self._need
        possible = self._most >= need if self._reduce else np.ones_like(self._most, bool)
        if self._constructive:
            u = model.variables("wins", count, upper=possible.all(axis=1), cost=1, integer=True)
            self._fillers.append((u, lambda g: (g >= need).min(axis=1)))
            z = np.repeat(u[:, None], len(self._opponents), axis=1)
        else:
            z = self._choice("wins", possible, lambda g: np.where(g >= need, 1, -np.inf), cost=1)
        if not self._reduce:
            for r in self._opponents:
                g = reach.term(-reach.effects[:, r])
                model.at_most(self._large - need[:, r], (self._large, z[:, r]), g)
            return
        # Big M is the need less the least gain, which is 0 but against some rivals. And the hub
        # gives no more than all that lies below it, so the other groups must give the rest.
        left = np.column_stack([need[:, r] - self._hub_gain(r) for r in self._opponents])
        for needed, groups in ((need, True), (left, ~reach.with_hub)):
            fresh = (needed < need).any(axis=1) | (groups is True)
            for r in self._opponents:
                g, least = reach.term(-reach.effects[:, r] * groups), self._least[:, r]
                used = fresh & (needed[:, r] > least) & possible[:, r]
                model.at_most(-least, (needed[:, r] - least, z[:, r]), g, where=used)
            if not self._constructive and len(self._opponents) > 1:
                g = reach.term(-reach.effects.max(axis=1).clip(0) * groups)
                wins = [(needed[:, r].clip(0), z[:, r]) for r in self._opponents]
                model.at_most(np.zeros(count), g, *wins, where=fresh)

    def _choice(
        self, name: str, allowed: Array, merit: Callable[[Array], Array], cost: float = 0
    ) -> Array:
        """Binaries z[y, r], at most one a scenario. A start takes the opponent of most `merit`."""
        z = self.model.variables(name, allowed.size, upper=allowed.ravel(), cost=cost, integer=True)
        z = z.reshape(allowed.shape)
        self.model.at_most(np.ones(len(z)), *((1, z[:, r]) for r in self._opponents))

        def chosen(g: Array) -> Array:
            merits = merit(g)
            return np.asarray(
                (merits.argmax(axis=1)[:, None] == self._opponents) & (merits > -np.inf)
            )

        self._fillers.append((z, chosen))
        return z

    def _ahead(self) -> Array:
        """float[y, q, r]: the most by which the lead against q can exceed that against r."""
        reach, opponents = self.reach, len(self._opponents)
        ahead = np.zeros((reach.scenarios, opponents, opponents))
        for q, r in zip(*np.nonzero(~np.eye(opponents, dtype=bool)), strict=True):
            ahead[:, q, r] = self._large
            if self._reduce:
                gained = reach.most(reach.effects[:, q] - reach.effects[:, r])
                ahead[:, q, r] = reach.base[:, q] - reach.base[:, r] + gained
        return ahead

    def _contenders(self, ahead: Array) -> Array:
        """bool[y, r]: False where another contender always sets the margin at least as much."""
        never_decides = (ahead.transpose(0, 2, 1) if self._constructive else ahead) <= 0
        contends = np.ones(ahead.shape[:2], bool)
        for r in self._opponents:
            contends[:, r] = False
            contends[:, r] = ~(never_decides[:, r] & contends).any(axis=1)
        return contends

    def _hub_gain(self, opponent: int) -> Array:
        return self.reach.total(self.reach.effects[:, opponent] * self.reach.with_hub)

    def _most_gained(self, budget: int) -> Array:
        return np.column_stack([self.reach.most(e, budget) for e in self.reach.effects.T])

    def ceiling(self, moves: int) -> float:
        """A bound that needs no solver: as if each scenario had that many moves of its own."""
        most = self._most_gained(moves)
        if self._pov:
            return float(self._pick(most >= self._need, axis=1).sum())
        return float((self._pick(self.reach.base + most, axis=1) - self._before).sum())

    def point(self, seeds: Array) -> Array:
        """The value of every variable under these seeds."""
        reach, point = self.reach, np.zeros(len(self.model.cost))
        reached = reach.reached(seeds)
        point[reach.columns] = reached
        point[reach.seeds] = np.isin(reach.voters, seeds)
        g = np.column_stack([reach.total(effect * reached) for effect in reach.effects.T])
        for columns, fill in self._fillers:
            point[columns] = fill(g)
        return point

    def seeds(self, point: Array) -> Array:
        return np.asarray(self.reach.voters[point[self.reach.seeds] > 0.5])

    def in_objective_units(self, total: float) -> float:
        return total * (1 if self._pov else self.reach.unit) / self.reach.scenarios
