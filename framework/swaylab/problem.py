"""What a solver is asked, and what it answers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike

from swaylab.election.election import Election
from swaylab.influence.cascade.coverage import CoverageProblem, coverage_of
from swaylab.influence.cascade.reverse_sets import ReverseSets
from swaylab.influence.gains import Gains, Options, Query
from swaylab.influence.mixed import Opposed
from swaylab.influence.sample import Sample
from swaylab.influence.scenarios import Goal, values_of
from swaylab.influence.slopes import slopes
from swaylab.influence.weights import ignores_weights
from swaylab.model.games import Mix, Play, Role
from swaylab.model.moves import Moves
from swaylab.model.network import Network
from swaylab.model.outcomes import Outcomes
from swaylab.model.spread import LiveArcs
from swaylab.support.arrays import Array, contained, frozen, voter_numbers
from swaylab.support.errors import SwaylabError
from swaylab.world import games
from swaylab.world.changes import Changes, changed
from swaylab.world.world import World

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
    exhausted: bool = False
    """Whether the solver ran out of effort, so that more might find a better plan."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """Pick `eligible` moves that cost at most `budget` together, to maximize the objective.

    Plan on `sample`, and choose among plans on `validation`. The holdout is out of reach. With
    the default lever, move v seeds voter v and costs 1, and `budget` is a whole number.
    """

    world: World
    objective: Goal
    budget: Any
    sample: Sample
    validation: Sample
    sample_given: bool = False
    """Whether the user chose the size of the sample."""
    starts: tuple[Array, ...] = ()
    """Plans that did well on a like problem, perhaps with another budget. A hint only."""
    knowledge: Callable[[Problem], World] | None = None
    """What the attacker takes a problem's world for. None if this is its belief already."""
    planner: Callable[[Problem, Any, bool], Plan | None] | None = None
    """What `planned` asks."""

    @property
    def network(self) -> Network:
        """The voters and their ties."""
        return self.world.network

    @property
    def weights(self) -> Array:
        """float[arcs]: how readily a message crosses each."""
        return self.world.weights

    @property
    def election(self) -> Election:
        """What reaching voters does to the count."""
        return self.world.election

    @property
    def moves(self) -> Moves:
        """The moves on offer, with their `costs`."""
        return self.world.moves

    @property
    def protected(self) -> Array:
        """The voters whom a defense protects."""
        return self.world.protected

    @property
    def eligible(self) -> Array:
        """The moves that may be bought."""
        return self.world.eligible

    @property
    def live_arcs(self) -> LiveArcs | None:
        """The law of the live graphs, in the paper's model only.

        In that model, every voter who can be reached from a seed along live arcs edits their
        ballot, and nobody else does. Elsewhere it is None; `coverage` covers more.
        """
        world = self.world
        plain = world.moves.are_seeds and world.fixed_baseline and self.election.edits.single
        return (
            world.live
            if plain and not (world.timed or world.warns or world.sharers or world.worlds)
            else None
        )

    @cached_property
    def coverage(self) -> CoverageProblem | None:
        """Set when moves do not interact: a plan reaches the union of what each reaches alone.

        The MILP and certificates need this. Where it is None, `world.why_no_coverage` says why.
        """
        return None if self.world.why_no_coverage else coverage_of(self.world)

    @property
    def monotone(self) -> bool:
        """Whether it is certain that one more move never lowers a lead, in any scenario."""
        election = self.election
        if election.leads is None or self.coverage is None or not election.never_hurts:
            return False
        return bool((election.leads.effects[election.sides < 0] <= election.leads.tolerance).all())

    @cached_property
    def hopeless(self) -> bool:
        """Whether it is certain that no plan ever succeeds, as reaching everyone would not."""
        election, world = self.election, self.world
        if world.defending is not None:
            return False
        if not election.edits.certain or election.contested or election.varies:
            return False
        if election.kinds and not (election.never_hurts and election.edits.messages == 1):
            return False
        return not election.outcomes(election.counts(world.unprotected)).success[0]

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

    @cached_property
    def ignores_weights(self) -> bool:
        """Whether the diffusion spreads just the same with very small weights as with 1."""
        return ignores_weights(self.sample)

    def marked(self, given: float | str, key: str) -> Array:
        """bool[voters]: a share of the voters, or those whose attribute is true or 1.

        Shares are drawn from `random_seed`, and a larger one includes a smaller one. `key` is for
        errors.
        """
        voters = self.network.voters
        if isinstance(given, str):
            return self.network.marks(given, key)
        if not 0 <= given <= 1:
            raise SwaylabError(f"{key} must lie between 0 and 1, not {given:g}.")
        return self.world.parts.context("shares").rng.permutation(voters) < round(given * voters)

    def believed(self) -> Problem:
        """The problem as the attacker believes it to be: this very one, if it knows everything.

        Otherwise its voters and moves are numbered at random, and it has no `starts`: both could
        tell of the truth.
        """
        if self.knowledge is None:
            return self
        blind = replace(self, knowledge=None, starts=())
        world = self.knowledge(blind)
        return self if world is self.world else blind.on(world).changed()

    def carried_out(self, plan: ArrayLike) -> Array:
        """A plan for `believed()`, as moves of this problem, without any that it cannot have."""
        return self.fitted(self.moves.matching(plan, self.believed().moves))

    def cost(self, plan: Iterable[int]) -> float:
        """What these moves cost together."""
        return float(self.moves.costs[list(plan)].sum())

    def room(self, plan: Iterable[int]) -> float:
        """The most that a further move may cost. It is below 0 if the plan is over the budget."""
        return float(self.budget * (1 + _SLACK) - self.cost(plan))

    def fitted(self, order: ArrayLike) -> Array:
        """The plan that takes these moves in turn, and skips those that it cannot have."""
        moves = np.asarray(order, np.int64)
        moves = moves[contained(moves, self.eligible)]
        if not self.moves.priced:
            return np.asarray(moves[: max(int(self.room(())), 0)])
        return fitting(moves, self.moves.costs, self.budget)

    def values(self, outcomes: Outcomes) -> Array:
        """float[scenarios]: the objective in each."""
        return values_of(self.objective, outcomes)

    def value(self, outcomes: Outcomes) -> float:
        """The objective's mean."""
        return float(self.values(outcomes).mean())

    def gains(
        self, worth: ArrayLike, plan: Iterable[int] = (), **options: Unpack[Options]
    ) -> Gains:
        """An estimate of what each move would add to `plan`, given the `worth` of each class.

        `slopes` gives the objective's own worth, and `election.sides` counts voters persuaded.

        - `among`: suggest only these moves.
        - `per_cost=False`: rank moves by gain, and not by gain for cost.
        - `exact`: compare every move in full at every step, however long that takes.
        - `fresh`: where it can, leave the sample for as many reverse sets as it takes. That is for
          large networks and erratic cascades, where a plan would fit the sample's accidents.
        - `rough`: where an estimate is checked by trying moves, try few or none.
        - `cap`: worth beyond this in one scenario does not count.
        - `need`: rank a move by how often it comes near to adding this much. It needs live graphs.
        - `others`: suppose that each other move is made with this chance. That brings out ties,
          cuts and messages that pay only together. It needs live graphs, or dynamics.
        """
        values = np.asarray(worth, float)
        if values.shape != (self.election.kinds,) or not np.isfinite(values).all():
            raise SwaylabError(f"Worth is a number for each of {self.election.kinds:,} classes.")
        gains = self.sample.scoring.gains(self.sample, Query(values, **options), self.room(()))
        for move in voter_numbers(list(plan), len(self.moves), "Moves").tolist():
            gains.add(move)
        return gains

    def slopes(self, plan: ArrayLike = (), opponent: int | None = None, step: float = 0) -> Array:
        """float[classes]: what one more edit of each class does for the margin, beside this plan.

        With `opponent`, only the lead against that candidate counts. A long `step` averages over
        that many edits, and so sees past the flat part of a rule.
        """
        return slopes(self.sample, plan, opponent, step)

    def reverse_sets(self, importance: ArrayLike, rng: np.random.Generator) -> ReverseSets:
        """An empty sample of reverse sets, with roots in proportion to float[voters].

        Only where there is a `coverage`.
        """
        return ReverseSets(coverage_of(self.world), importance, rng, self.sample.context)

    def changed(
        self,
        *,
        budget: float | None = None,
        scenarios: int | None = None,
        starts: Sequence[ArrayLike] | None = None,
        **changes: Unpack[Changes],
    ) -> Problem:
        """A like problem on the same random draws, with these differences. None changes nothing.

        - `weights`: float[arcs]. `weight_factor` multiplies them, after any scaling down by the
          diffusion. It is float[arcs], or one number, which also acts on the ties that moves add.
        - `network`: other ties between the same voters. Those that it had keep their weights. The
          lever offers its moves anew, and the arcs get new coins.
        - `ballots`: `Ballots` with the same candidates. `chance`: each voter's, of yielding.
        - `polled`: int[voters], each voter's group or -1. Each voter of a group then draws a ballot
          as often as the group holds it. Ballots that would always count alike may be merged.
        - `rival`, `protected`: the voters who start the rival's campaign, and who are protected.
        - `reactions`: functions as `Reaction.prepare` gives, in place of `world.reactions`.
        - `steps`: another deadline. Moves that come after it do nothing.
        - `worlds`: another law of what nobody knows, as `Uncertainty.worlds` gives.
        - `spread`: another law of the spread on the same network. It stays until `weights` are
          given. A later `weight_factor` or `network` acts on `LiveArcs`, and is refused otherwise.
        """
        given: Any = {key: value for key, value in changes.items() if value is not None}
        world = changed(self.world, given)
        problem = self if world is self.world else self.on(world)
        if starts is None and world.moves.labels is not self.moves.labels:
            starts = ()  # they were numbers of other moves
        count = scenarios or self.sample.count
        return replace(
            problem,
            budget=usable(problem.world, self.budget if budget is None else budget),
            starts=self.starts if starts is None else tuple(frozen(s, np.int64) for s in starts),
            sample=problem.sample.resized(count),
            validation=problem.validation.resized(count),
        )

    def holding(self, plan: ArrayLike, message: int | None = None) -> Problem:
        """What is left to decide once these moves are made; with `message`, about that one alone.

        Gains then count from that plan.
        """
        held = voter_numbers(plan, len(self.moves), "Moves")
        message = self.world.message if message is None else message
        world = replace(self.world, held=frozen(np.append(self.world.held, held), np.int32))
        budget = max(self.budget - self.cost(held), 0)
        return self.on(replace(world, message=message)).changed(budget=budget)

    def against(self, mix: Mix, role: Role = "protected") -> Problem:
        """The attacker's problem if each scenario draws, in secret, some voters from the mix.

        They are `protected`, or else the `rivals`. A move on them is paid for all the same.
        """
        return self.on(games.mixed(self.world, Play(role, defender=mix)))

    def opposed(self, mix: Mix, role: Role, budget: float, costs: ArrayLike = 1) -> Problem:
        """The defender's problem against a mix of attacks. Any solver that simulates can take it.

        Move v protects voter v, or seeds the rival's message there. Its outcomes are from the
        defender's side: margins are negated, and a success is the attacker's failure.
        """
        moves = Moves.seeds(self.network, costs=costs)
        world = games.mixed(self.world, Play(role, attacker=mix, offered=moves))
        return self.on(world, Opposed(self.objective.measure)).changed(budget=budget, starts=())

    def averaged(self) -> Problem | None:
        """For `against`, a like problem without a mix, which is quicker to plan on; or None.

        Each voter passes nothing on, and does not yield, with their chance of being protected.
        """
        world = games.averaged(self.world)
        return self.on(world) if world else None

    def planned(self, solver: Any = None, *, quick: bool = False) -> Plan | None:
        """The checked plan of that solver, or of the run's own. If `quick`, its draft or None."""
        assert self.planner
        return self.planner(self, solver, quick)

    def on(self, world: World, objective: Goal | None = None) -> Problem:
        """The same random draws in another world. It shares no stored live graphs with this one."""
        goal = objective or self.objective
        sample, validation = self.sample.on(world, goal), self.validation.on(world, goal)
        return replace(self, world=world, objective=goal, sample=sample, validation=validation)


def usable(world: World, budget: float) -> float:
    """The budget, but no more than all eligible moves cost. It is an int unless they are priced."""
    if world.moves.priced:
        return float(min(budget, world.moves.costs[world.eligible].sum()))
    return int(min(budget + _SLACK, len(world.eligible)))


def fitting(order: Array, costs: Array, budget: float) -> Array:
    """These in turn, without those that cost more than is left of the budget."""
    taken = np.zeros(0, np.int64)
    while len(order := order[costs[order] <= (room := budget * (1 + _SLACK) - costs[taken].sum())]):
        fit = np.count_nonzero(np.cumsum(costs[order]) <= room)
        taken, order = np.append(taken, order[:fit]), order[fit:]
    return taken
