"""Greedy on reverse-reachable sets, with the certificate of OPIM-C (Tang et al., SIGMOD 2018)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from swaylab import Array, Clock, Context, Plan, Problem, Solver, SwaylabError
from swaylab_plugins.solvers.needs import not_monotone

# The sample grows through some of these sizes, which share the chance of a false certificate.
_SIZES = np.rint(64 * 2 ** (np.arange(96) / 4)).astype(int)
_FIRST_WORK = 120_000
_WITH_HALF_FIXED = 0.57  # a share that can be certified even after half of the plan is settled
_SETTLED = 0.011  # a high estimate of the share that endless sets might still add


@dataclass(frozen=True)
class Ris(Solver):
    """For MOV on networks too large for stored live graphs: greedy on reverse-reachable sets.

    It maximizes the voters persuaded, and those kept from a rival. It samples until more sets no
    longer improve the plan, and it can certify 1 - 1/e - `epsilon` of the best, wrong with
    probability at most `delta`.
    """

    epsilon: float = 0.1
    delta: float = 0.01

    any_lever = True

    def __post_init__(self) -> None:
        if not 0 < self.epsilon < 1 - 1 / math.e:
            raise SwaylabError(f"solver.epsilon must lie between 0 and 0.63, not {self.epsilon:g}.")
        if not 0 < self.delta < 1:
            raise SwaylabError(f"solver.delta must lie between 0 and 1, not {self.delta:g}.")

    def refusal(self, problem: Problem) -> str | None:
        if reason := not_monotone(problem):
            return reason
        if problem.world.worlds:
            return "it cannot take uncertain worlds"
        if not problem.monotone:
            return "the rival's message can help the attacker, so that outrunning it can hurt"
        return None if problem.objective.measure == "gain" else "it needs a MOV objective"

    def solve(self, problem: Problem, context: Context) -> Plan:
        if (size := problem.world.size) > 2**19:
            context.reserve(50 * size, "Reverse sampling on this network", "Use solver=degree.")
        worth = problem.election.worth(problem.election.sides)
        sets = problem.reverse_sets(worth.max(axis=0), context.rng)
        if not sets.mass or not problem.most:
            return Plan([])
        wanted, plan = 1 - 1 / math.e - self.epsilon, list[int]()
        with Clock() as clock:
            prices = problem.moves.costs[problem.eligible]
            cheap = prices <= problem.budget / problem.most * 1.5
            spare = int(problem.budget / 2 / prices[cheap].max())
            sure = sets.pick_sentinels(spare, problem.eligible[cheap]).tolist()
            # A giant cascade swells the total, and hides how much the other moves could improve.
            giant = bool(sure)
            settled = _SETTLED / 4 if giant else _SETTLED
            sets.grow(64)
            more = int(np.clip(_FIRST_WORK * sets.count // sets.work, 64, 12_000))
            for turn in range(1, len(_SIZES)):
                more = int(_SIZES[np.abs(_SIZES - sets.count - more).argmin()]) - sets.count
                growth = min(1 + more / sets.count, 8)
                sets.grow(more, until=None if giant else sure)
                context.progress(f"Sampled {sets.count:,} reverse-reachable sets")
                earlier = plan
                plan, gains, bound = _greedy(problem, sets, worth, sure)
                before, total = sets.weights(worth)[sets.holding(earlier)].sum(), gains.sum()
                # What the last sets added tells what further ones would: that shrinks as a power.
                regret = (1 - before / total if total else 0) / (growth**0.75 - 1)
                room = sets.MOST_ENTRIES / (sets.entries + 8 * sets.count) - 1
                last = room < 0.5 or clock.stop()
                if regret <= settled or last:
                    ratio = self._ratio(problem, sets, worth, plan, bound, context)
                    if ratio >= wanted or last or not bound:
                        break
                if not giant and wanted < _WITH_HALF_FIXED:
                    sure += _sure(problem, plan, gains * sets.count / sets.mass)[len(sure) : spare]
                most = min(3 if turn == 1 else 7, room)
                more = int(sets.count * np.clip(1.3 * regret / settled - 1, 0.5, most))
        if ratio < wanted:
            context.note(
                f"Sampling stopped at a certified {_floored(ratio)}, short of {wanted:.1%}."
            )
        guarantee = self._guarantee(problem, ratio) | {"sets": sets.count}
        return Plan(plan, status=clock.status, guarantee=guarantee)

    def _ratio(
        self,
        problem: Problem,
        sets: Any,
        worth: Array,
        plan: list[int],
        bound: float,
        context: Context,
    ) -> float:
        """The least that the plan is worth, by fresh sets, over the most that any plan is."""
        risk, most = math.log(2 * len(_SIZES) / self.delta), bound / sets.mass * sets.count
        high = (math.sqrt(most + risk / 2) + math.sqrt(risk / 2)) ** 2 / sets.count
        fresh = problem.reverse_sets(worth.max(axis=0), context.rng)
        enough = 2.4 * risk / min(self.epsilon, 0.1) ** 2 / high
        fresh.grow(math.ceil(min(sets.count, enough)), until=plan)
        hits = fresh.weights(worth)[fresh.holding(plan)].sum() / fresh.mass * fresh.count
        low = (math.sqrt(hits + 2 * risk / 9) - math.sqrt(risk / 2)) ** 2 - risk / 18
        return float(min(max(low, 0) / fresh.count / high, 1))

    def _guarantee(self, problem: Problem, ratio: float) -> dict[str, Any]:
        election = problem.election
        assert election.leads is not None
        # Each edit made or prevented moves the margin by between the least and the greatest effect.
        effects = (election.leads.effects * election.sides[:, None])[election.sides != 0]
        on_mov = ratio * float(effects.min() / effects.max()) if effects.min() > 0 else None
        counted = "ballot edits made or prevented" if election.contested else "voters persuaded"
        counted = "votes changed or kept" if election.edits.weighted else counted
        text = (
            f"With probability {1 - self.delta:.4g} or more, the plan has at least "
            f"{_floored(ratio)} as many {counted} as any plan can, "
            "in expectation. "
        )
        if on_mov is None:
            text += "Under this rule, that certifies nothing about the margin."
        else:
            text += f"So its MOV is at least {_floored(on_mov)} of the best."
        return {"text": text, "reach": ratio, "mov": on_mov, "confidence": 1 - self.delta}


def _floored(share: float) -> str:
    return f"{math.floor(1000 * share) / 1000:.1%}"


def _greedy(
    problem: Problem, sets: Any, worth: Array, first: list[int]
) -> tuple[list[int], Array, float]:
    """A plan, what each of its moves adds on the sets, and a worth that no plan exceeds on them."""
    costs, budget = problem.moves.costs, problem.room(())
    cover = sets.coverage(worth, costs)
    single = int(np.argmax(cover.gains * (costs <= budget)))
    alone, totals = float(cover.gains[single]) * (costs[single] <= budget), [0.0]
    for move in first:
        cover.add(move)
        totals.append(cover.total)
    plan, bound = list(first), cover.bound(budget)
    for size, move in enumerate(cover.greedy(problem.room(plan)), 1):
        plan.append(move)
        totals.append(cover.total)
        if size in (2, 8, 32, 128):
            bound = min(bound, cover.bound(budget))
    bound = min(bound, cover.bound(budget))
    if alone > cover.total:
        return [single], np.array([alone]), bound
    return plan, np.diff(totals), bound


def _sure(problem: Problem, plan: list[int], covered: Array) -> list[int]:
    """The first moves, as far as they cover so many more sets than the last that it is no luck.

    Further sets need not go on once they meet one of these, and it is the large sets that do.
    """
    if not problem.equal_costs or len(plan) < problem.most:
        return []
    return plan[: int(np.argmin(covered - 4 * np.sqrt(covered) > covered[-1]))]
