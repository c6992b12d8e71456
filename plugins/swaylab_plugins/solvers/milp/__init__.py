"""The exact solvers: one formulation, two back ends."""

from __future__ import annotations

import math
import re
from abc import abstractmethod
from bisect import bisect_left
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from decimal import Context as Precision
from pathlib import Path

import numpy as np

from swaylab import Array, Clock, Context, Plan, Problem, Solver, SwaylabError
from swaylab_plugins.solvers.milp import gurobi, highs
from swaylab_plugins.solvers.milp.formulation import Formulation
from swaylab_plugins.solvers.milp.model import Request, Solution
from swaylab_plugins.solvers.needs import check_limit, not_monotone
from swaylab_plugins.solvers.search import Search


@dataclass(frozen=True)
class Exact(Solver):
    time_limit: float | None = 60
    gap: float = 0
    export: str | None = None
    reduce: bool = True
    any_lever, outputs = True, ("export",)

    def __post_init__(self) -> None:
        check_limit(self.time_limit)
        if not 0 <= self.gap < 1:
            raise SwaylabError(f"solver.gap is a share from 0 to below 1, not {self.gap:g}.")
        if self.export is not None and Path(self.export).suffix not in (".mps", ".lp"):
            raise SwaylabError(f"solver.export must end in .mps or .lp, unlike '{self.export}'.")

    @abstractmethod
    def optimize(self, request: Request) -> Solution: ...

    def refusal(self, problem: Problem) -> str | None:
        if problem.election.draws.settled and problem.objective.measure == "success":
            return "under POV it cannot take draws that are settled (rule.draws)"
        return not_monotone(problem)

    def scenarios(self, problem: Problem, context: Context) -> int:
        count = int(np.clip(300_000 // problem.network.voters, 16, 100))
        context.note(
            f"The MILP is built on {count} scenarios, to keep it small. Set scenarios to change it."
        )
        return count

    def solve(self, problem: Problem, context: Context) -> Plan:
        with Clock(self.time_limit) as clock:
            seeds = np.array(Search(validation=0).plan(problem, context, clock).seeds, int)
            context.progress("Building the MILP")
            size = 500 * problem.sample.count * problem.network.voters
            context.reserve(size, "The MILP", "Lower scenarios, or use solver=search.")
            milp = Formulation(problem, self.reduce)
            if self.export:
                _export(milp, problem, Path(self.export), context)
            solution = self._optimize(milp, seeds, problem, context, clock)

        # The back end's word is taken for the bound alone; values come from the engine.
        value = problem.sample.value(seeds)
        if solution.point is not None:
            found = milp.seeds(solution.point)
            if problem.room(found) >= 0 and problem.sample.value(found) > value:
                seeds, value = found, problem.sample.value(found)
        total = solution.bound
        if milp.step:  # totals are whole numbers, so the bound rounds down
            total = math.floor(total + 1e-4 + 1e-9 * abs(total))
        bound, slack = milp.in_objective_units(total), 1e-9 * max(1, abs(value))
        if bound < value - 1000 * slack:
            raise SwaylabError(
                f"The MILP's bound, {bound}, lies below the value of a plan, {value}. The back end "
                "has numerical trouble with these points; use smaller whole numbers."
            )
        if bound <= value + slack:
            return Plan(seeds, status="optimal", bound=value)
        if clock.status == "time_limit":
            context.note(
                f"The MILP was not closed in {self.time_limit:g} s: on its sample the best plan "
                f"lies between {_digits(value, ROUND_FLOOR)} and {_digits(bound, ROUND_CEILING)}. "
                "To close it, lower scenarios or raise solver.time_limit."
            )
        return Plan(seeds, status=clock.status, bound=bound)

    def fewest_seeds(self, problem: Problem, level: float, context: Context) -> float | None:
        if self.refusal(problem) or problem.objective.measure != "success":
            return None
        if problem.sample.count * problem.network.voters > 2_000_000:
            return None
        wins, priced = math.ceil(level * problem.sample.count - 1e-9), problem.moves.priced
        with Clock(self.time_limit) as clock:

            def stop() -> bool:
                spent = 1 - clock.left / self.time_limit if self.time_limit else None
                context.progress("Proving a lower bound on a sample", spent)
                return clock.stop()

            milp, together = Formulation(problem), 0.0
            # Out of time, no further budget is ruled out.
            alone = bisect_left(
                range(problem.most + 1), True, key=lambda k: stop() or milp.ceiling(k) >= wins
            )
            if alone <= problem.most and not stop():
                seeds, costs = milp.reach.seeds, milp.reach.costs
                together = highs.least_relaxed(milp.model, seeds, costs, wins, clock.left, stop)
        if clock.interrupted:
            raise KeyboardInterrupt
        if clock.stop() and not together:
            context.note(f"The proof on a sample was cut short at {self.time_limit:g} s.")
        if alone > problem.most:
            return float(problem.budget) if priced else alone
        if priced:
            cheapest = float(np.sort(problem.moves.costs[problem.eligible])[:alone].sum())
            return max(cheapest, min(together * (1 - 1e-6), float(problem.budget)))
        return max(alone, math.ceil(min(together, problem.most + 1) - 1e-4))

    def _optimize(
        self, milp: Formulation, seeds: Array, problem: Problem, context: Context, clock: Clock
    ) -> Solution:
        start, ceiling = milp.point(seeds), milp.ceiling(problem.most)
        known = float(milp.model.cost @ start)

        def watch(incumbent: float, bound: float) -> bool:
            low, high = map(milp.in_objective_units, (max(incumbent, known), min(bound, ceiling)))
            spent = 1 - clock.left / self.time_limit if self.time_limit else None
            most = _digits(high, ROUND_CEILING)
            context.progress(f"Solving the MILP: best plan {low:.4g}, bound {most}", spent)
            return clock.stop()

        if watch(known, ceiling):
            return Solution(None, ceiling)
        solution = self.optimize(Request(milp.model, start, clock.left, self.gap, milp.step, watch))
        if solution.stopped and not clock.stop():
            # The back end keeps its own time, and may catch Ctrl-C itself.
            clock.status = "time_limit" if clock.left < 1 else "interrupted"
        return Solution(solution.point, min(solution.bound, ceiling))


@dataclass(frozen=True)
class Highs(Exact):
    """The paper's MILP, solved by HiGHS, which needs no licence. It starts from search's plan.

    It stops at `time_limit` seconds or a relative `gap`. `export` writes the model to an .mps or
    .lp file. `reduce=false` gives the plain formulation, which is slower.
    """

    def optimize(self, request: Request) -> Solution:
        return highs.optimize(request)


@dataclass(frozen=True)
class Gurobi(Exact):
    """The same MILP and options as highs, solved by Gurobi. It needs the extra `gurobi`.

    The licence that comes with gurobipy allows 2,000 variables and 2,000 constraints.
    """

    def refusal(self, problem: Problem) -> str | None:
        return super().refusal(problem) or gurobi.missing()

    def optimize(self, request: Request) -> Solution:
        return gurobi.optimize(request)


def _digits(value: float, rounding: str) -> str:
    """Four digits, rounded in the direction that keeps a bound true."""
    return f"{float(Precision(4, rounding).plus(Decimal(f'{value:.12g}'))):g}"


def _export(milp: Formulation, problem: Problem, path: Path, context: Context) -> None:
    names = milp.model.names()
    for column, move in zip(
        milp.reach.seeds, problem.moves.describe(milp.reach.voters), strict=True
    ):
        names[column] += "_" + re.sub(r"[^A-Za-z0-9]", "_", "_".join(move.values())[:40])
    highs.write(milp.model, milp.in_objective_units(1), names, path.expanduser())
    context.note(f"The MILP was written to {path}.")
