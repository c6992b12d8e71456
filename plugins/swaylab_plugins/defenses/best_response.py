from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from swaylab import Array, Clock, Context, Defense, Plan, Problem, SwaylabError
from swaylab_plugins.solvers.baselines import top
from swaylab_plugins.solvers.search import Search

_SHORTLIST = 40


@dataclass(frozen=True)
class BestResponse(Defense):
    """Alternates between attacking with search and protecting against the attacks so far.

    It protects in `rounds` instalments, then revises as many times. Of all that it tried, the
    voters of highest degree included, it keeps what holds up best against a fresh attack.
    """

    rounds: int = 6
    any_lever = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 1 <= self.rounds <= 1000:
            raise SwaylabError(f"defense.rounds must be from 1 to 1,000, not {self.rounds}.")

    def protect(self, problem: Problem, context: Context) -> Array:
        return in_the_open(self, problem, context, self.rounds)


def in_the_open(defense: Defense, problem: Problem, context: Context, rounds: int = 6) -> Array:
    """The voters whom `BestResponse` protects, on the budget and the terms of that defense."""
    budget, costs, free = defense.budget, defense.costs(problem), problem.world.unprotected
    by_degree = defense.fitted(problem, top(problem, problem.world.degrees, len(free)))
    if len(by_degree) and not problem.most:
        context.note("There is no attack to respond to, so best_response protects by degree.")
    if len(by_degree) in (0, len(free)) or not problem.most:
        return by_degree
    # Simulating every plan is slow, so a duel without the fast path is a small one.
    fast = (
        problem.coverage and problem.election.leads and not (defense.spreads or problem.world.timed)
    )
    duel = _Duel(problem, costs, context, 1024 if fast else 256 if problem.world.live else 64)
    protected: list[int] = []
    unit = costs[by_degree].mean()
    sizes = np.unique(np.linspace(0, budget / unit, rounds + 1).round() * unit)[1:]
    sizes = np.append(sizes[:-1], budget)
    for step, size in enumerate(sizes):
        context.progress("Protecting voters against fresh attacks", step / len(sizes) / 2)
        duel.attack(protected)
        protected = duel.extended(protected, size)
    # A tie goes to the first, so the plain answer stands unless it is beaten.
    best = min(by_degree.tolist(), protected, key=duel.attack)
    for step in range(rounds):
        context.progress("Revising the protection", (1 + step / rounds) / 2)
        kept = duel.most_needed(best, max(len(best) - max(len(best) // (3 + step), 1), 0))
        best = min(best, duel.extended(kept, budget), key=duel.attack)
    return np.array(best)


class _Duel:
    """The attacks met so far, and protection against the latest of them."""

    def __init__(self, problem: Problem, costs: Array, context: Context, scenarios: int) -> None:
        self._costs = costs
        self._problem = problem.changed(scenarios=min(problem.sample.count, scenarios))
        self._seeds, self._move_for = _seeding(problem)
        self._context, self._degrees = replace(context, listener=None), problem.world.degrees
        self._attacks: list[tuple[int, ...]] = []
        self._harms: dict[frozenset[int], tuple[float, float]] = {}

    def attack(self, protected: list[int]) -> tuple[float, float]:
        """How well a fresh attack ends, and its guide, on scenarios that it did not see."""
        if frozenset(protected) not in self._harms:
            problem = self._problem.changed(protected=protected, starts=self._attacks[-2:])
            believed, plan = problem.believed(), Plan(())
            if believed.most:
                plan = Search(validation=0).plan(believed, self._context, Clock())
            self._attacks.append(tuple(problem.carried_out(plan.seeds).tolist()))
            judge = problem.changed(scenarios=4 * problem.sample.count).validation
            ends = judge.outcomes(self._attacks[-1])
            # Protection also moves the outcome of the empty plan, from which a gain counts.
            by_gain = problem.objective.measure == "gain"
            harm = float(ends.margin.mean()) if by_gain else problem.value(ends)
            self._harms[frozenset(protected)] = harm, float(ends.guide.mean())
        return self._harms[frozenset(protected)]

    def extended(self, protected: list[int], budget: float) -> list[int]:
        """Lazy greedy: keep adding the voter who, for their cost, takes most from the attacks."""
        protected, costs = list(protected), self._costs
        room = budget * (1 + 1e-9) - costs[protected].sum()
        voters = self._shortlist(protected, _SHORTLIST + int(min(room / costs.min(), len(costs))))
        saved = self._saved(protected, voters)
        while (fits := costs[voters] <= room).any():
            voters, saved = voters[fits], saved[fits]
            leaders = np.argsort(-saved, kind="stable")[:4]
            saved[leaders] = self._saved(protected, voters[leaders])
            pick = leaders[saved[leaders].argmax()]
            protected.append(int(voters[pick]))
            room -= costs[voters[pick]]
            voters, saved = np.delete(voters, pick), np.delete(saved, pick)
        return protected

    def most_needed(self, protected: list[int], size: int) -> list[int]:
        harms = self._harm([[v for v in protected if v != freed] for freed in protected])
        return [protected[index] for index in np.argsort(-harms, kind="stable")[:size]]

    def _saved(self, protected: list[int], voters: Array) -> Array:
        harms = self._harm([protected, *([*protected, voter] for voter in voters.tolist())])
        return np.asarray((harms[0] - harms[1:]) / self._costs[voters])

    def _harm(self, protections: list[list[int]]) -> Array:
        """The mean margin of some of the attacks, under each protection."""
        attacks = self._threats()
        sample = self._problem.sample.first(max(self._problem.sample.count // 4, 64))
        harms = np.zeros(len(protections))
        for attack in attacks:
            plans = [self._adapted(attack, closed) for closed in protections]
            ends = sample.compare(plans, protections)
            harms += [end.guide.mean() for end in ends]
        return harms / len(attacks)

    def _threats(self) -> list[tuple[int, ...]]:
        """The latest attacks, and early ones: they show why the first voters were protected."""
        last = len(self._attacks) - 1
        return [self._attacks[i] for i in sorted({0, last // 2, max(last - 1, 0), last})]

    def _adapted(self, attack: tuple[int, ...], protected: list[int]) -> list[int]:
        """A protected seed moves next door, to a voter whom the attacker can afford.

        Otherwise, losing one seed of a giant cascade would look like a cure.
        """
        problem, closed = self._problem, set(protected)
        network, costs = problem.network, problem.moves.costs
        moves = [move for move in attack if self._seeds[move] not in closed]
        for move in sorted(set(attack).difference(moves)):
            seed, alike = self._seeds[move], self._move_for[problem.moves.sends[move]]
            around = network.heads[network.offsets[seed] : network.offsets[seed + 1]]
            around = around[(alike[around] >= 0) & (costs[alike[around]] <= problem.room(moves))]
            around = around[np.argsort(-self._degrees[around], kind="stable")][: len(closed) + 1]
            moves += [int(alike[voter]) for voter in around.tolist() if voter not in closed][:1]
        return moves

    def _shortlist(self, protected: list[int], count: int) -> Array:
        """The attacks' seeds, and voters who are often reached and often the only way onward."""
        problem = self._problem.changed(protected=protected)
        network, persuadable = problem.network, problem.election.persuadable
        attacks = [self._adapted(attack, protected) for attack in self._threats()]
        chance = np.mean([problem.sample.first(256).chances(seeds) for seeds in attacks], axis=0)
        flow = chance[network.tails] * problem.weights
        sole = flow * np.exp(-np.bincount(network.heads, flow, network.voters))[network.heads]
        worth = persuadable + persuadable.mean()
        carried = np.bincount(network.tails, sole * worth[network.heads], network.voters)
        in_the_way = top(problem, (chance * persuadable + carried) / self._costs, 2 * count)
        if not problem.world.warns:
            return in_the_way
        # A warning is worth most where it spreads fastest, wherever the attack may be.
        return np.union1d(in_the_way, top(problem, self._degrees / self._costs, count))


def _seeding(problem: Problem) -> tuple[Array, Array]:
    """The one voter whom each move seeds, and int[messages, voters]: the cheapest move. Or -1."""
    moves = problem.moves
    seeds = np.full(len(moves), -1)
    owners, voters = moves.reaches
    lone = (np.bincount(owners, minlength=len(moves))[owners] == 1) & moves.allowed[owners]
    seeds[owners[lone]] = voters[lone]
    move_for = np.full((max(len(moves.messages), 1), problem.network.voters), -1)
    rows = np.flatnonzero(lone)[np.argsort(-moves.costs[owners[lone]], kind="stable")]
    move_for[moves.sends[owners[rows]], voters[rows]] = owners[rows]
    return seeds, move_for
