"""Reverse-reachable sampling, with the stopping rule of OPIM-C (Tang et al., SIGMOD 2018)."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from swaylab import Array, Context, Plan, Problem, Solver, SwaylabError
from swaylab_plugins.solvers.clock import running
from swaylab_plugins.solvers.needs import beyond_the_paper, not_monotone

_ROUNDS = 24  # of doubling; the chance of a false certificate is shared among them
_FIRST = 256
_MOST_ENTRIES = 1.5e8


@dataclass(frozen=True)
class Ris(Solver):
    """For MOV on networks too large for stored live graphs: greedy on reverse-reachable sets.

    Like greedy, it maximizes the persuadable voters reached. It samples until it can certify
    1 - 1/e - `epsilon` of the best, wrong with probability at most `delta`.
    """

    epsilon: float = 0.1
    delta: float = 0.01

    def __post_init__(self) -> None:
        if not 0 < self.epsilon < 1 - 1 / math.e:
            raise SwaylabError(f"solver.epsilon must lie between 0 and 0.63, not {self.epsilon:g}.")
        if not 0 < self.delta < 1:
            raise SwaylabError(f"solver.delta must lie between 0 and 1, not {self.delta:g}.")

    def refusal(self, problem: Problem) -> str | None:
        is_mov = problem.objective.measure == "gain"
        reason = not_monotone(problem) or beyond_the_paper(problem)
        if not problem.moves.allowed.all():
            reason = "it cannot take lever.among"
        return reason or (None if is_mov else "it needs a MOV objective")

    def solve(self, problem: Problem, context: Context) -> Plan:
        from scipy import sparse

        roots = problem.eligible[problem.election.persuadable[problem.eligible]]
        if not len(roots) or not problem.budget:
            return Plan([])
        size = problem.network.voters + problem.network.arcs
        context.reserve(50 * size, "Reverse sampling on this network", "Use solver=degree.")
        wanted, risk = 1 - 1 / math.e - self.epsilon, math.log(2 * _ROUNDS / self.delta)
        # The certificate is met long before the plan stops improving, so do some work anyway.
        least = min(100 * size, _MOST_ENTRIES / 4)
        sets = sparse.csr_array((0, problem.network.voters), dtype=bool)
        with running(None) as clock:
            for _ in range(_ROUNDS):
                context.reserve(24 * sets.nnz, "More reverse sets", "Raise solver.epsilon.")
                more = _draw(problem, roots, max(sets.shape[0], _FIRST), context)
                sets = sparse.vstack([sets, *more], format="csr")
                last = sets.nnz > _MOST_ENTRIES / 2 or clock.stop()
                context.progress(f"Sampled {sets.shape[0]:,} reverse-reachable sets")
                if sets.nnz < least and not last:
                    continue
                seeds, most = _cover(sets, problem.budget)
                fresh = _draw(problem, roots, sets.shape[0], context, until=seeds)
                hits = sum(int(np.count_nonzero(part[:, seeds].sum(axis=1))) for part in fresh)
                low = (math.sqrt(hits + 2 * risk / 9) - math.sqrt(risk / 2)) ** 2 - risk / 18
                ratio = max(low, 0) / (math.sqrt(most + risk / 2) + math.sqrt(risk / 2)) ** 2
                if ratio >= wanted or last:
                    break
        if ratio < wanted:
            context.note(f"Sampling stopped at a certified {ratio:.1%}, short of {wanted:.1%}.")
        guarantee = self._guarantee(problem, ratio) | {"sets": sets.shape[0]}
        return Plan(seeds, status=clock.status, guarantee=guarantee)

    def _guarantee(self, problem: Problem, ratio: float) -> dict[str, Any]:
        assert problem.election.leads is not None
        # Each persuaded voter moves the margin by between the least and the greatest effect.
        effects = problem.election.leads.effects
        on_mov = ratio * float(effects.min() / effects.max()) if effects.min() > 0 else None
        text = (
            f"With probability {1 - self.delta:.4g} or more, the plan reaches at least "
            f"{math.floor(1000 * ratio) / 1000:.1%} as many persuadable voters as any plan can, "
            "in expectation. "
        )
        if on_mov is None:
            text += "Under this rule, that certifies nothing about the margin."
        else:
            text += f"So its MOV is at least {math.floor(1000 * on_mov) / 1000:.1%} of the best."
        return {"text": text, "reach": ratio, "mov": on_mov, "confidence": 1 - self.delta}


def _draw(
    problem: Problem, roots: Array, count: int, context: Context, until: Sequence[int] = ()
) -> Iterator[Any]:
    """`count` sets, as sparse bool[sets, voters] parts: who reaches a random persuadable voter."""
    from scipy import sparse

    arcs, voters = problem.live_arcs, problem.network.voters
    assert arcs is not None
    chosen = context.rng.choice(roots, count)
    keys = context.rng.integers(2**64, size=count, dtype=np.uint64)

    def part(which: Array) -> Any:
        ends, members = arcs.reverse_sets(chosen[which], problem.protected, keys[which], until)
        entries = np.ones(len(members), bool), members, ends.astype(np.int32)
        return sparse.csr_array(entries, shape=(len(which), voters))

    return context.map(part, np.array_split(np.arange(count), 16))


def _cover(sets: Any, budget: int) -> tuple[list[int], int]:
    """Greedy maximum coverage, and a number of sets that no `budget` voters can cover more of."""
    by_voter = sets.tocsc()
    gains = np.diff(by_voter.indptr).astype(np.int64)
    covered, seeds, most = np.zeros(sets.shape[0], bool), list[int](), sets.shape[0]
    while True:
        done = len(seeds) == budget or not gains.any()
        if done or len(seeds).bit_count() <= 1:
            most = min(most, int(covered.sum() + np.partition(gains, -budget)[-budget:].sum()))
        if done:
            return seeds, most
        seeds.append(int(gains.argmax()))
        own = by_voter.indices[by_voter.indptr[seeds[-1]] : by_voter.indptr[seeds[-1] + 1]]
        new = own[~covered[own]]
        covered[new] = True
        np.subtract.at(gains, sets[new].indices, 1)
