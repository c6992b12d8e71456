"""Both sides plan: a secret defense, and a rival who answers. One double oracle serves both."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from swaylab import Array, Context, Game, Mix, Problem, Solver, SwaylabError, make

_WORK, _MOST = 2**19, 2**14  # for the scenarios of one payoff; their number
_AHEAD = 0.7  # of the gap that is allowed, which drafts must reach before full plans are tried
_REVISIONS = 4  # of a plan in the open, against the attack that answers it
_EARLY = 30  # rounds, which are cheap, and so ask for a smaller gap


@dataclass(frozen=True, kw_only=True)
class GameOptions:
    """What both games are told. `defense=equilibrium` explains them."""

    solver: str = "search"
    gap: float = 0.025
    rounds: int = 200

    def check(self, kind: str) -> None:
        if self.rounds < 1 or not 0 <= self.gap <= 1:
            raise SwaylabError(f"{kind}.rounds must be 1 or more, and {kind}.gap from 0 to 1.")
        make("solver", self.solver)


def why_no_game(problem: Problem) -> str | None:
    if problem.objective.measure is None:
        return "a game is about the final margin or the chance of success, and no other objective"
    if problem.believed() is not problem:
        return "a game is defined only where both sides know the race"
    return None


class DoubleOracle:
    """Solves the small game among the plans so far, and adds each side's best reply to that."""

    def __init__(
        self,
        problem: Problem,
        role: Literal["protected", "rivals"],
        budget: float,
        costs: Array | float,
        options: GameOptions,
    ) -> None:
        self._count = count = problem.sample.count
        if not problem.sample_given:
            self._count = int(np.clip(_WORK / problem.sample.work // 64 * 64, count, _MOST))
        self._problem = problem.changed(scenarios=max(count, self._count // 4))
        self._role, self._budget, self._costs, self._options = role, budget, costs, options
        self._solver: Solver = make("solver", options.solver)
        self._attacks, self._defenses = list[tuple[int, ...]](), list[tuple[int, ...]]()
        self._payoffs = np.zeros((0, 0))

    def play(self, first: Sequence[Array], context: Context) -> Game:
        """`first` are plans of the defender. Ctrl-C gives the last mixes that were judged."""
        self._add_attack(())
        for voters in first:
            self._add_defense(voters)
        game, chance = None, self._problem.objective.measure == "success"
        try:
            for turn in range(1, self._options.rounds + 1):
                context.progress(f"Playing the game: round {turn}")
                x, y = solved(self._payoffs)
                attacks, defenses = Mix(self._attacks, x), Mix(self._defenses, y)
                gain = abs(x @ self._payoffs @ y - self._payoffs[0] @ y)
                allowed = self._options.gap * min(turn / _EARLY, 1) * (0.5 if chance else gain)
                for quick in (True, False):
                    self._reply_to_defenses(defenses, quick)
                    self._reply_to_attacks(attacks, quick)
                    if (gap := self._gap(x, y)) > allowed * (_AHEAD if quick else 1):
                        break
                game = Game(attacker=attacks, defender=defenses, gap=gap, exhausted=gap > allowed)
                if not (game.exhausted or quick):
                    break
            assert game
            return replace(game, in_the_open=self._in_the_open())
        except KeyboardInterrupt:
            if game is None:
                raise
            return replace(game, exhausted=False, interrupted=True)

    def _gap(self, x: Array, y: Array) -> float:
        """Against mixes that were made before the latest replies."""
        payoffs = self._payoffs
        return max(
            float((payoffs[:, : len(y)] @ y).max() - (x @ payoffs[: len(x)]).min()) - 1e-9, 0
        )

    def _in_the_open(self) -> Array:
        """The plan that holds up best once the attacker has answered it."""
        answered = set[int]()
        while (best := int(self._payoffs.max(axis=0).argmin())) not in answered:
            answered.add(best)
            known = Mix([self._defenses[best]])
            if not self._reply_to_defenses(known, quick=True):
                self._reply_to_defenses(known, quick=False)
            if len(answered) < _REVISIONS:
                answer = Mix([self._attacks[self._payoffs[:, best].argmax()]])
                if not self._reply_to_attacks(answer, quick=True):
                    self._reply_to_attacks(answer, quick=False)
        return np.array(self._defenses[best], int)

    def _reply_to_defenses(self, mix: Mix, quick: bool) -> bool:
        problem = self._problem.against(mix, self._role)
        if (
            moves := _planned(problem.changed(starts=self._attacks[-1:] * (not quick)), None, quick)
        ) is not None:
            self._add_attack(moves)
        return moves is not None

    def _reply_to_attacks(self, mix: Mix, quick: bool) -> bool:
        problem = self._opposed(mix).changed(starts=self._defenses[-1:] * (not quick))
        if (voters := _planned(problem, self._solver, quick)) is not None:
            self._add_defense(voters)
        return voters is not None

    def _opposed(self, mix: Mix) -> Problem:
        return self._problem.opposed(mix, self._role, self._budget, self._costs)

    def _add_attack(self, moves: Sequence[int] | Array) -> None:
        if (plan := tuple(sorted(map(int, moves)))) not in self._attacks:
            row = -self._values(self._opposed(Mix([plan])), self._defenses)
            self._payoffs = np.vstack(
                [self._payoffs, row + (self._problem.objective.measure == "success")]
            )
            self._attacks.append(plan)

    def _add_defense(self, voters: Sequence[int] | Array) -> None:
        if (plan := tuple(sorted(map(int, voters)))) not in self._defenses:
            column = self._values(self._problem.against(Mix([plan]), self._role), self._attacks)
            self._payoffs = np.column_stack([self._payoffs, column])
            self._defenses.append(plan)

    def _values(self, problem: Problem, plans: Sequence[tuple[int, ...]]) -> Array:
        """For the side that plans. A gain would not do, as the defender also moves its baseline."""
        name = "success" if problem.objective.measure == "success" else "margin"
        judge = problem.validation.resized(self._count)
        return np.array([getattr(ends, name).mean() for ends in judge.compare(plans)])


def _planned(problem: Problem, solver: Solver | None, quick: bool) -> Sequence[int] | Array | None:
    plan = problem.planned(solver, quick=quick)
    if plan and plan.status == "interrupted":
        raise KeyboardInterrupt
    return plan.seeds if plan else None


def solved(payoffs: Array) -> tuple[Array, Array]:
    """The mixes of the rows, who maximize, and of the columns, by HiGHS."""
    from scipy.optimize import linprog

    # With payoffs from 1 to 2, the value is one over the sum of either side's weights.
    scaled = 1 + (payoffs - payoffs.min()) / (np.ptp(payoffs) or 1)
    rows, columns = scaled.shape
    found = linprog(-np.ones(columns), scaled, np.ones(rows), method="highs-ds")
    x, y = (np.where(own > 1e-9, own, 0) for own in (-found.ineqlin.marginals, found.x))
    return x / x.sum(), y / y.sum()
