"""What a solver is asked, and what it answers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from swaylab.model.course import Course
from swaylab.model.election import Election
from swaylab.model.moves import Moves
from swaylab.model.network import Network
from swaylab.model.outcomes import Outcomes
from swaylab.model.reverse import ReverseSets
from swaylab.model.scenarios import Goal, Scenarios, values_of
from swaylab.model.spread import LiveArcs
from swaylab.model.stage import Stage
from swaylab.support.arrays import Array, frozen, voter_numbers

Status = Literal["optimal", "time_limit", "interrupted", "heuristic"]
_SLACK = 1e-9  # so that three moves at 0.1 fit a budget of 0.3


@dataclass(frozen=True, eq=False)
class Plan:
    """The numbers of the moves, which for seeds are the voters', and what can be said for them."""

    seeds: Sequence[int] | Array
    _: KW_ONLY
    status: Status = "heuristic"
    bound: float | None = None
    """A proven upper bound on any plan's value on the sample."""
    guarantee: Mapping[str, Any] | None = None
    """Any other certificate: `text` says it in words, and further keys hold its numbers."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """Pick `eligible` moves that cost at most `budget` together, to maximize the objective.

    Plan on `sample`, and choose among plans on `validation`. The holdout is out of reach. With
    the default lever, move v seeds voter v and costs 1, and `budget` is a whole number.
    """

    stage: Stage
    objective: Goal
    budget: Any
    sample: Scenarios
    validation: Scenarios
    sample_given: bool = False
    """Whether the user chose the size of the sample."""
    starts: tuple[Array, ...] = ()
    """Plans that did well on a like problem, perhaps with another budget. A hint only."""

    @property
    def network(self) -> Network:
        """The voters and their ties."""
        return self.stage.network

    @property
    def weights(self) -> Array:
        """float[arcs]: how readily a message crosses each."""
        return self.stage.weights

    @property
    def election(self) -> Election:
        """What reaching voters does to the count."""
        return self.stage.election

    @property
    def moves(self) -> Moves:
        """The moves on offer, with their `costs`."""
        return self.stage.moves

    @property
    def protected(self) -> Array:
        """The voters whom a defense protects."""
        return self.stage.protected

    @property
    def eligible(self) -> Array:
        """The moves that may be bought."""
        return self.stage.eligible

    @property
    def live_arcs(self) -> LiveArcs | None:
        """The law of the live graphs, in the paper's model only.

        There a plan moves, by one sure edit each, exactly those whom live arcs lead to from its
        seeds. It is None wherever that is not the whole story; `course` covers more.
        """
        stage = self.stage
        plain = stage.moves.are_seeds and stage.settled and self.election.edits.single
        live = plain and not (stage.timed or stage.warns) and isinstance(stage.spread, LiveArcs)
        return stage.spread if live else None  # type: ignore[return-value]

    @property
    def course(self) -> Course | None:
        """The problem as a coverage, if a plan reaches whom its moves would reach one by one.

        Where it is None, `stage.no_course` says why.
        """
        return None if self.stage.no_course else self.stage.course

    @property
    def monotone(self) -> bool:
        """Whether it is certain that one more move never lowers a lead, in any scenario."""
        election = self.election
        if election.leads is None or self.course is None or not election.never_hurts:
            return False
        return bool((election.leads.effects[election.sides < 0] <= election.leads.tie).all())

    @cached_property
    def hopeless(self) -> bool:
        """Whether it is certain that no plan ever succeeds, as reaching everyone would not."""
        election, stage = self.election, self.stage
        if not election.edits.certain or election.contested:
            return False
        if election.kinds and not (election.never_hurts and election.edits.messages == 1):
            return False
        return not election.outcomes(election.counts(stage.unprotected)).success[0]

    @cached_property
    def equal_costs(self) -> bool:
        """Whether all eligible moves cost the same."""
        costs = self.moves.costs
        return not (self.moves.priced and len(self.eligible) and np.ptp(costs[self.eligible]))

    @cached_property
    def most(self) -> int:
        """The most moves that a plan can have."""
        if not self.moves.priced:
            return int(self.budget)
        return int((np.cumsum(np.sort(self.moves.costs[self.eligible])) <= self.room(())).sum())

    def cost(self, plan: Iterable[int]) -> float:
        """What these moves cost together."""
        return float(self.moves.costs[list(plan)].sum())

    def room(self, plan: Iterable[int]) -> float:
        """The most that a further move may cost. It is below 0 if the plan is over the budget."""
        return float(self.budget * (1 + _SLACK) - self.cost(plan))

    def fitted(self, order: ArrayLike) -> Array:
        """The plan that takes these moves in turn, and skips those that it cannot have."""
        moves = np.asarray(order, np.int64)
        moves, plan = moves[np.isin(moves, self.eligible)], np.zeros(0, np.int64)
        while len(moves := moves[self.moves.costs[moves] <= self.room(plan)]):
            fit = np.count_nonzero(np.cumsum(self.moves.costs[moves]) <= self.room(plan))
            plan, moves = np.append(plan, moves[:fit]), moves[fit:]
        return plan

    def values(self, outcomes: Outcomes) -> Array:
        """float[scenarios]: the objective in each."""
        return values_of(self.objective, outcomes)

    def value(self, outcomes: Outcomes) -> float:
        """The objective's mean."""
        return float(self.values(outcomes).mean())

    def reverse_sets(self, importance: ArrayLike, rng: np.random.Generator) -> ReverseSets:
        """An empty sample of reverse sets, with roots in proportion to float[voters].

        Only where there is a `course`.
        """
        return ReverseSets(self.stage.course, importance, rng, self.sample.context)

    def changed(
        self,
        *,
        budget: float | None = None,
        scenarios: int | None = None,
        protected: ArrayLike | None = None,
        starts: Sequence[ArrayLike] | None = None,
    ) -> Problem:
        """The same election on the same random draws, with these differences."""
        problem = self
        if protected is not None:
            closed = voter_numbers(np.unique(protected), self.network.voters)
            if not np.array_equal(closed, self.protected):
                problem = self.on(replace(self.stage, protected=closed))
        count = scenarios or self.sample.count
        return replace(
            problem,
            budget=usable(problem.stage, self.budget if budget is None else budget),
            starts=self.starts if starts is None else tuple(frozen(s, np.int64) for s in starts),
            sample=problem.sample.resized(count),
            validation=problem.validation.resized(count),
        )

    def holding(self, plan: ArrayLike, message: int | None = None) -> Problem:
        """What is left to decide once these moves are made; with `message`, about that one alone.

        Gains then count from that plan.
        """
        held = voter_numbers(plan, len(self.moves), "Moves")
        message = self.stage.message if message is None else message
        stage = replace(self.stage, held=frozen(np.append(self.stage.held, held), np.int32))
        budget = max(self.budget - self.cost(held), 0)
        return self.on(replace(stage, message=message)).changed(budget=budget)

    def on(self, stage: Stage, objective: Goal | None = None) -> Problem:
        """The same random draws on another stage. It shares no stored live graphs with this one."""
        goal = objective or self.objective
        sample, validation = self.sample.on(stage, goal), self.validation.on(stage, goal)
        return replace(self, stage=stage, objective=goal, sample=sample, validation=validation)


def usable(stage: Stage, budget: float) -> float:
    """The budget, but no more than all eligible moves cost. It is an int unless they are priced."""
    if stage.moves.priced:
        return float(min(budget, stage.moves.costs[stage.eligible].sum()))
    return int(min(budget + _SLACK, len(stage.eligible)))
