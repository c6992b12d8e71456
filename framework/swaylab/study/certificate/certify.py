"""Certificates: what no plan can achieve in the model itself, and not just on a sample.

The best plan is one fixed plan, so a bound that holds for every plan on fresh draws says of it what
a count says of any one probability. No union over plans, opponents or budgets is needed.
"""

from __future__ import annotations

import math
import time
from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from swaylab.influence.cascade.relaxation import Relaxation, merged
from swaylab.influence.sample import Sample
from swaylab.model.estimates import mean_at_most, share_at_most
from swaylab.problem import Problem
from swaylab.study.certificate import wording
from swaylab.study.certificate.bounds import Argument, Bound, Cover, Moves, Pilot
from swaylab.study.session import Session
from swaylab.support.arrays import Array
from swaylab.support.words import rounded

CONFIDENCE = 0.95
_CLOSELY = 4096  # the most moves for which an audit's arguments are tuned
_MOST_SETS, _MOST_WORK, _MOST_ENTRIES = 1.2e7, 1.5e8, 2.5e7


def wanted(session: Session, problem: Problem) -> bool:
    """Whether a certificate is asked for and can be had. If it cannot, a note says why."""
    reason = problem.world.why_no_coverage
    if problem.election.leads is None:
        reason = reason or "it needs a rule that gives points by place"
    elif problem.objective.measure is None:
        reason = reason or "it needs a MOV or POV objective"
    if problem.world.worlds:
        reason = reason or "it cannot take uncertain worlds"
    if reason and session.settings["certify"]:
        session.shared.note(f"There is no certificate: {reason}.")
    return bool(session.settings["certify"]) and not reason


def certificate(
    session: Session, problem: Problem, cost: float, value: float
) -> dict[str, Any] | None:
    """Bounds on the objective and on the expected count, beside a plan's `cost` and `value`."""
    if not wanted(session, problem):
        return None
    proof, budget = _Proof(session, problem), problem.room(())
    pilot, is_mov = proof.pilot, problem.objective.measure == "gain"
    kinds = pilot.lead(), pilot.gain() if is_mov else pilot.success()
    chosen = [min(kind, key=lambda argument: pilot.guess(argument)(budget)) for kind in kinds]
    proof.draw([(argument, budget) for argument in chosen], precision=0.004)
    for argument in chosen:
        proof.tighten(argument, budget)
    lead, upper = (proof.bound(argument, budget) for argument in chosen)
    obvious = pilot.sets.mass if is_mov else float(not problem.hopeless)
    lead, upper = min(lead, pilot.sets.mass), min(upper, obvious)
    if is_mov and problem.election.constructive and problem.world.fixed_baseline:
        upper = min(upper, lead)  # the least lead, on average, is at most the least average lead
    vacuous = upper >= obvious > value if is_mov else upper == 1
    if cost <= budget and upper < value:  # no plan may seem to beat its own bound
        if value - upper > 1e-9 * max(abs(value), 1):
            session.shared.note(
                f"The certificate's bound came out as {rounded(upper, up=True):,.12g}, and was "
                "raised to this plan's score. Either the plan was lucky on the holdout, or the "
                "bound was unlucky in its scenarios."
            )
        upper = value
    bounds = {"confidence": CONFIDENCE, "upper": float(upper), "lead": float(lead)}
    text = wording.certificate(session.settings, problem, bounds, cost, value, vacuous=vacuous)
    return bounds | {"text": text}


def certified(session: Session, problem: Problem, level: float) -> dict[str, float]:
    """The least budgets that can reach the `level` and win the expected count.

    The problem's budget says how far to look closely.
    """
    near = min(problem.budget, _CLOSELY * np.median(problem.moves.costs[problem.eligible]))
    problem = problem.changed(budget=near)
    proof, found = _Proof(session, problem), []
    pilot, leads = proof.pilot, problem.election.leads
    assert leads is not None
    # A bound that only equals the level does not rule it out; a margin of 0 is a draw.
    least_win = max(leads.tolerance, 1e-9) * (-1 if problem.election.draws.settled else 1)
    goals = (pilot.success(), level - 1e-9), (pilot.margin(), least_win)
    for arguments, goal in goals:
        guesses = [(argument, pilot.guess(argument)) for argument in arguments]
        rated = [(_crossing(f, goal, problem.budget), -f(problem.budget), a) for a, f in guesses]
        near, _, argument = max(rated, key=lambda row: row[:2])
        found.append((argument, max(near, float(problem.moves.costs.min())), goal))
    proof.draw([(argument, near) for argument, near, _ in found], precision=0.01)
    least = []
    for argument, near, goal in found:
        for _ in range(2):
            proof.tighten(argument, near)
            tried, near = near, _least(problem, partial(proof.bound, argument), goal)
            if abs(near - tried) <= 0.03 * tried or near > 2 * problem.budget:
                break
        least.append(near)
    return {"confidence": CONFIDENCE, "seeds": least[0], "on_average": least[1]}


def _crossing(bound: Callable[[float], float], goal: float, most: float) -> float:
    """The last of 4,096 equal steps up to `most` at which a rising bound is short of the goal."""
    passes = bisect_left(range(4097), True, key=lambda step: bound(most * step / 4096) > goal)
    return most * max(passes - 1, 0) / 4096


def _least(problem: Problem, bound: Callable[[float], float], goal: float) -> float:
    """A budget such that the bound is short of the goal at every smaller one."""
    costs = problem.moves.costs[problem.eligible]
    needs_a_move = problem.world.fixed_baseline and not problem.election.before.success[0]
    if not len(costs) or (bound(0) > goal and not needs_a_move):
        return 0
    if not problem.moves.priced:
        return bisect_left(range(len(costs) + 1), True, 1, key=lambda budget: bound(budget) > goal)
    most = problem.budget if bound(problem.budget) > goal else float(costs.sum())
    if bound(most) <= goal:
        return most + float(costs.min())
    return max(float(f"{_crossing(bound, goal, most) * (1 - 5e-4):.4g}"), float(costs.min()))


class _Evidence(NamedTuple):
    """The fresh sets of one cover, each weighing at most 1 in units of `top`."""

    relaxation: Relaxation
    top: float
    tilt: float


class _Proof:
    """Fresh reverse sets and scenarios, and the bounds that they give."""

    def __init__(self, session: Session, problem: Problem) -> None:
        self._context, self._problem = session.context("certificate"), problem
        self._limit, self._started = session.settings["proof_seconds"], time.monotonic()
        self._context.progress("Certifying: choosing an argument")
        network, streams = problem.network, session.stream("certificate").spawn(2)
        count = int(np.clip(2**31 // (network.voters + network.arcs), 512, 2**16))
        count = min(count, 1024 * network.voters)
        pilot, self._fresh = (
            Sample(problem.world, problem.objective, stream, size, self._context)
            for stream, size in zip(streams, (max(count // 16, 64), count), strict=True)
        )
        self.pilot = Pilot(problem, pilot, self._context.rng)
        self._cheapest = problem.moves.costs[problem.eligible].min(initial=math.inf)
        self._terms: dict[Bound, float] = {}
        self._evidence: dict[Cover, _Evidence] = {}
        self._count, self._risk = 0, 0.0

    def draw(self, aims: Sequence[tuple[Argument, float]], precision: float) -> None:
        """Draw what it takes to test these arguments, each at about that budget, all at once.

        The reverse sets should add about the share `precision` to a bound.
        """
        pilot, parts = self.pilot, [part for argument, _ in aims for part in argument]
        guesses = {r.cover: pilot.added(r.cover, near) for each, near in aims for r in each}
        # Each argument may fail through its reverse sets, and through its scenarios.
        risks = [0 if all(map(pilot.sure, argument)) else 0.005 for argument, _ in aims]
        self._risk = (1 - CONFIDENCE - sum(risks)) / (1 if len(guesses) == 1 else len(aims))
        if pilot.sets.mass:
            self._sample(guesses, precision)
        simulated = cache(self._simulated)
        for part in parts:
            own, none = simulated(part.cover.held), simulated(())
            count = len(own) if len(none) == 1 else min(len(own), len(none))
            term = part.term(own[:count], none[:count])
            sure = pilot.sure(part)
            self._terms[part] = term[0] if sure else mean_at_most(term, part.ceiling, max(risks))

    def bound(self, argument: Argument, budget: float) -> float:
        """What no plan within the budget exceeds."""
        return max(self._bound(part, budget) for part in argument)

    def tighten(self, argument: Argument, budget: float) -> None:
        """Work to lower the bound at this budget. Only the greatest part matters."""
        greatest = -math.inf

        def enough(part: Bound) -> bool:
            self._context.progress("Certifying: tightening the bound")
            return self._bound(part, budget) <= greatest or self._late(1)

        for part in sorted(argument, key=lambda part: -self.pilot.guess([part])(budget)):
            if evidence := self._evidence.get(part.cover):
                evidence.relaxation.tighten(budget, partial(enough, part))
            greatest = max(greatest, self._bound(part, budget))

    def _bound(self, part: Bound, budget: float) -> float:
        added = 0.0
        if part.cover in self._evidence and budget >= self._cheapest:
            relaxation, top, tilt = self._evidence[part.cover]
            added = top * share_at_most(relaxation.bound(budget), self._count, tilt, self._risk)
        return float(self._terms[part] + added / part.scale)

    def _sample(self, guesses: Mapping[Cover, float], precision: float) -> None:
        """Draw reverse sets a block at a time, and keep only the distinct ones of each."""
        from scipy import sparse

        pilot, problem, odds = self.pilot, self._problem, -math.log(self._risk)
        worths = np.array([pilot.worth(cover) for cover in guesses])
        importance = worths.max(axis=(0, 1))
        top = problem.reverse_sets(importance, self._context.rng).mass
        if not top:
            return
        shares = np.clip(np.array(list(guesses.values())) / top, 1 / pilot.sets.count, 0.9)
        held = pilot.leads_with(pilot.sentinels).mean(axis=0) - pilot.leads_with(()).mean(axis=0)
        error = precision * (max(held.min(), 0) / top + shares.max())
        # Chernoff's margin sets the one need, and the luck of the best of many moves the other.
        need = max(2 * odds * shares.max() / error**2, 4 * problem.network.voters / precision)
        load = max(pilot.sets.work / _MOST_WORK, pilot.sets.entries / _MOST_ENTRIES)
        allowed = min(pilot.sets.count / load, _MOST_SETS)
        wanted, parts = math.ceil(min(need, allowed, 8192 * problem.network.voters)), list[Any]()
        while self._count < wanted and not (parts and self._late(0.5)):
            self._context.progress("Certifying: sampling reverse sets", self._count / wanted)
            sets = problem.reverse_sets(importance, self._context.rng)
            sets.grow(min(math.ceil(allowed / 32), wanted - self._count), until=pilot.sentinels)
            weights = np.column_stack(
                [
                    sets.weights(worth) * ~sets.holding(cover.held)
                    for cover, worth in zip(guesses, worths, strict=True)
                ]
            )
            busy = np.flatnonzero(weights.any(axis=1))
            parts.append(merged(sets.table()[busy], weights[busy] * (sets.count / top))[:2])
            self._count += sets.count
        tables, columns = zip(*parts, strict=True)
        table, totals = sparse.vstack(tables, format="csr"), np.concatenate(columns)
        tilts = np.minimum(np.sqrt(2 * odds / (wanted * shares * (1 - shares))), 4)
        for cover, total, tilt in zip(guesses, totals.T, tilts, strict=True):
            relaxation = Relaxation(table, total, problem.moves.costs)
            self._evidence[cover] = _Evidence(relaxation, top, tilt)

    def _simulated(self, moves: Moves) -> Array:
        if self._problem.world.fixed_baseline and not moves:
            return self.pilot.leads_with(moves)
        parts = []
        for block in self._fresh.blocks([moves], label="Certifying: simulating"):
            parts.append(self._problem.election.leads_in(block.scores))
            if self._late(0.7):
                break
        return np.concatenate(parts)

    def _late(self, share: float) -> bool:
        if late := time.monotonic() - self._started > share * self._limit:
            self._context.note(
                f"Certifying was cut short by proof_seconds={self._limit:g}. The certified "
                "figures hold, but more time may tighten them."
            )
        return bool(late)
