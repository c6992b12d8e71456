"""The kinds of plugin. A plugin is a dataclass: fields are options, the docstring is help."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass
from pathlib import Path
from typing import Any, ClassVar, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from swaylab.election.counting import Districts
from swaylab.model.ballots import Ballots, places
from swaylab.model.campaign import Campaign
from swaylab.model.dynamics import OpinionLaw, Start
from swaylab.model.events import React
from swaylab.model.games import Game
from swaylab.model.lottery import Lottery
from swaylab.model.moves import Moves
from swaylab.model.network import Network
from swaylab.model.observed import Observed
from swaylab.model.outcomes import Outcomes
from swaylab.model.spread import Law
from swaylab.model.ties import Ties, scaled_down
from swaylab.model.worlds import Worlds
from swaylab.plugin.options import declare_kind_options, kind_option, value_of
from swaylab.problem import Plan, Problem, fitting
from swaylab.support.arrays import Array
from swaylab.support.context import Context
from swaylab.support.errors import SwaylabError
from swaylab.support.inheritance import lapse

KindOptions: TypeAlias = Mapping[str, tuple[Any, Any]]
_MOST_ROUNDS = 100_000


class Plugin:
    """What all kinds share. A network or ballots that are drawn, not read, are `invented`."""

    invented: ClassVar[bool] = False

    outputs: ClassVar[tuple[str, ...]] = ()
    """The options that name a file to write. No result holds them, so repeating one writes none."""

    kind_options: ClassVar[KindOptions] = {}
    """The type and default of each option that the core offers on every plugin of a kind.

    They become keyword-only fields. A class that uses such a name keeps its own meaning for it.
    """

    def __init_subclass__(cls, **more: Any) -> None:
        super().__init_subclass__(**more)
        if "kind_options" not in vars(cls):
            declare_kind_options(cls)

    def assumption(self) -> str | None:
        """What this part assumes, as a sentence for summaries. None names its settings instead.

        Weights, diffusions, attacks, levers, reactions, uncertainty, knowledge and policies are
        asked. It is not inherited.
        """
        return None

    def inputs(self) -> list[Path]:
        """The files that this part reads, to be checksummed: its `Path` options, and `path`."""
        names: list[str] = [option.name for option in fields(self)] if is_dataclass(self) else []
        values = {name: getattr(self, name) for name in names}
        return [Path(v) for k, v in values.items() if isinstance(v, Path) or (k == "path" and v)]


class NetworkSource(Plugin, ABC):
    """Reads or generates the network."""

    @abstractmethod
    def load(self, context: Context) -> Network:
        """The network, from `Network.from_edges`."""

    def fetch(self, context: Context) -> str:
        """Download the data, for `swaylab fetch`. Returns where it went and whom to cite."""
        raise SwaylabError("This network has nothing to download.")


class Weights(Plugin, ABC):
    """Says how readily a message crosses each arc."""

    @abstractmethod
    def assign(self, network: Network, context: Context) -> Array:
        """float[arcs], each from 0 to 1."""


class Preferences(Plugin, ABC):
    """Reads or generates the ballots."""

    @abstractmethod
    def ballots(self, network: Network, context: Context) -> Ballots:
        """A ballot for each voter of the network, or ballots with their voters' ids."""


class Diffusion(Plugin, ABC):
    """Says whom a message reaches. It knows nothing of elections.

    `LiveArcs` and a `Process` take two options, which the core sees to. `steps` is a deadline.
    `sharing`, a number or a voter attribute, is the chance that a voter passes anything on.
    """

    kind_options: ClassVar[KindOptions] = {
        "steps": (int | None, None),
        "sharing": (str | float, 1.0),
    }

    def arcs_of(self, network: Network, context: Context) -> Network:
        """The network as the whole run is to see it, such as `network.as_log(…)`."""
        return network

    @abstractmethod
    def prepare(self, network: Network, weights: Array, context: Context) -> Law:
        """`LiveArcs`, a `Process` or another `Spread`. More solvers can use the first."""

    def effective(self, network: Network, weights: Array) -> Array:
        """float[arcs]: the weights as this diffusion uses them, if it first scales them down.

        A factor on the weights, as in an audit's sensitivity, acts on these.
        """
        return weights


class Dynamics(Diffusion):
    """A diffusion in which no message travels: voters talk for some rounds, and then vote.

    Each takes the options `steps`, the number of rounds, and `zealots`: whether a seed who yields
    never changes again. The core sees to step 0, where the seeds edit their ballots.
    """

    kind_options: ClassVar[KindOptions] = {
        **Diffusion.kind_options,
        "steps": (int, 10),
        "zealots": (bool, True),
    }
    resumes: ClassVar[bool] = False
    """True if `run` goes on from round `start.done`, and heeds what has changed in `start` since.
    It can then take moves and a rival that come after step 0."""
    averages: ClassVar[bool] = False
    """True if a voter's incoming weights are shares. Any that sum past 1 are then scaled down."""
    copies: ClassVar[bool] = False
    """True if each round a voter takes one whole ballot by those shares, or else keeps their own.
    What a seed adds can then be computed, and need not be simulated."""
    slowness: ClassVar[float] = 400
    """Roughly, its time over that of diffusion=voter. Planners count their effort by it."""

    def __init_subclass__(cls, **more: Any) -> None:
        super().__init_subclass__(**more)
        lapse(cls, ("run",), resumes=False, copies=False)

    def draw(self, ties: Ties, rng: np.random.Generator) -> Any:
        """All the chance in 64 scenarios, in any form. The core reuses it for every plan.

        It may be `rng` itself. None says that nothing is left to chance on these ties.
        """
        return None

    @abstractmethod
    def run(self, start: Start, draws: Any) -> Array:
        """Each voter's ballot after round `start.steps`. Threads call this at once.

        It is rows of `start.table`, int[voters, lanes], or else rankings,
        int[voters, lanes, candidates]. There are 64 lanes unless `draws` is None.
        """

    def anchors(self, network: Network, voting: Array) -> ArrayLike:
        """Each voter's weight on their own first opinion, from 0 to 1. Planners steer by it.

        It comes back as `start.stubbornness`. Only those `voting`, bool[voters], need one.
        """
        return 0.0

    def effective(self, network: Network, weights: Array) -> Array:
        return scaled_down(network.heads, weights) if self.averages else weights

    def prepare(self, network: Network, weights: Array, context: Context) -> Law:
        steps, zealots = value_of(self, "steps"), value_of(self, "zealots")
        if not 0 <= steps <= _MOST_ROUNDS:
            raise SwaylabError(f"diffusion.steps must be from 0 to {_MOST_ROUNDS:,}, not {steps}.")
        if scaled := self.averages and int((np.bincount(network.heads, weights) > 1 + 1e-9).sum()):
            context.note(f"Scaled the incoming weights of {scaled:,} voter(s) down to a sum of 1.")
        return OpinionLaw(
            self, steps, zealots, network, weights, np.broadcast_to(1.0, network.arcs)
        )


class Attack(Plugin, ABC):
    """Says what a voter who is reached does to their ballot.

    Every attack takes the option `chance`, a number or a voter attribute: the probability that a
    reached voter does so at all. The option `share` is the part of such a voter's votes that then
    change, where one stands for many. With `memory`, voters forget: the chance is multiplied by it
    for each step from the message's arrival to the vote. The core sees to all three.
    """

    kind_options: ClassVar[KindOptions] = {
        "chance": (str | float, 1.0),
        "share": (str | float, 1.0),
        "memory": (float, 1.0),
    }
    fills_empty: ClassVar[bool] = False
    """True for an attack that may bring a non-voter to the polls."""
    takes_approvals: ClassVar[bool] = False
    """True if it heeds `campaign.approvals`, under which a ballot is a set and has no order."""
    anonymous: ClassVar[bool] = False
    """True if an edit depends on the ballot alone, and not on who holds it. It may then be asked
    about any list of ballots, which makes a poll far cheaper to plan on."""

    def __init_subclass__(cls, **more: Any) -> None:
        super().__init_subclass__(**more)
        lapse(cls, ("apply",), anonymous=False)

    @abstractmethod
    def apply(self, rankings: Array, campaign: Campaign, context: Context) -> Array | Lottery:
        """Every voter's ballot if reached, int[voters, candidates], or a `Lottery` of those.

        Row v of `rankings` is a ballot that voter v may hold; this is asked once for each. Leave
        chance to a `Lottery`: what is drawn here is drawn once, and the solver gets to see it.
        """


class Lever(Plugin, ABC):
    """Says what the attacker can buy. Summaries speak of it as in "cut 12 ties".

    Every lever takes the option `at`: the steps at which a move may be made. The core sees to it.
    """

    kind_options: ClassVar[KindOptions] = {"at": (tuple[int, ...], (0,))}
    verb: ClassVar[str] = "make"
    noun: ClassVar[str] = "move"
    plural: ClassVar[str | None] = None
    """Where it is not `noun` with an s."""

    @abstractmethod
    def moves(self, campaign: Campaign, context: Context) -> Moves:
        """The moves on offer in `campaign.network`."""


@dataclass(frozen=True)
class Rival(Plugin, ABC):
    """A second campaign, which opposes the attacker's. Unless it plays, it is known to all.

    Its `message`, such as against:A, acts as the run's attack. By default it opposes the attacker.
    Its seeds start at the step `at`.
    """

    kind_options: ClassVar[KindOptions] = {"at": (int, 0)}
    message: str | None = field(default=None, kw_only=True)

    @abstractmethod
    def choose(self, campaign: Campaign, context: Context) -> Array:
        """int[seeds]: distinct voters, or none for no rival. `campaign` is the rival's own."""

    def play(self, problem: Problem, context: Context) -> Game | None:
        """For a rival who plans too, both sides' mixes. They replace the seeds that it chose."""
        return None


class Reaction(Plugin, ABC):
    """Watches a message spread, and acts on what it sees. The attacker plans knowing it."""

    @abstractmethod
    def prepare(self, problem: Problem, context: Context) -> React | None:
        """A function that is handed the `Progress` after each step, and gives events or None.

        Threads call it at once. Without a deadline, it is called until nobody takes anything and no
        `reach` or `add` is to come. None is no reaction.
        """


class Uncertainty(Plugin, ABC):
    """Says what nobody knows. Each scenario first draws a world. Both sides know only the law."""

    @abstractmethod
    def worlds(self, campaign: Campaign, context: Context) -> Worlds | None:
        """The law of worlds. None is the one world that the other parts describe."""


class Rule(Plugin, ABC):
    """Counts ballots: a tally that adds up over them, and a way to read a batch of tallies.

    In each method `rankings` is the same int[distinct ballots, candidates], and `tallies` is
    float[elections, width].

    Every rule takes the option `draws`: fail, lot, or an order of the candidates.
    """

    kind_options: ClassVar[KindOptions] = {"draws": (str | tuple[str, ...], "fail")}
    has_scores: ClassVar[bool] = True
    """False for a rule that names winners but has no margin. It then overrides `winners`, or
    `elected` if it elects several."""
    additive: ClassVar[bool] = False
    """True if the scores are the tallies themselves, which opens the solvers' fast path."""
    scores_are: ClassVar[str] = "scores"
    """What summaries call the scores, such as "seats"."""

    def __init_subclass__(cls, **more: Any) -> None:
        super().__init_subclass__(**more)
        lapse(cls, ("scores", "winners", "elected"), settled=Rule.settled, succeeds=Rule.succeeds)
        lapse(cls, ("scores",), additive=False)

    @abstractmethod
    def tally(self, rankings: Array) -> Any:
        """[distinct ballots, width], dense or SciPy sparse: what each ballot adds."""

    def scores(self, tallies: Array, rankings: Array) -> Array:
        """float[elections, candidates]; the highest wins. By default, the tallies."""
        return tallies

    def winners(self, tallies: Array, rankings: Array) -> Array:
        """bool[elections, candidates]: who wins under some way of settling draws.

        Asked only of a rule without scores.
        """
        raise SwaylabError(
            f"The rule {type(self).__name__} has no scores, so it needs winners() or elected()."
        )

    def elected(self, tallies: Array, rankings: Array) -> Array | tuple[Array, Array]:
        """bool[elections, candidates]: who is elected, under a rule without scores.

        Where draws matter, it is a pair of those: under every way of settling them, and under some.
        By default one is elected, so several `winners` are a draw.
        """
        winners = np.asarray(self.winners(tallies, rankings)) > 0
        return winners & (winners.sum(axis=-1, keepdims=True) == 1), winners

    def settled(self, tallies: Array, rankings: Array, priority: Array) -> Array | None:
        """`scores`, or without any `elected`, where the higher priority wins every draw.

        `priority` is float[elections, candidates]. With None, the core settles only the final draw:
        among those with the top score, or among those who win under some way of settling draws.
        """
        return None

    def succeeds(
        self, tallies: Array, rankings: Array, target: int, constructive: bool
    ) -> Array | None:
        """bool[elections]: whether the target is elected (or is not), however draws are settled.

        `elected` tells that too. Give this if it is quicker to stop at the first way that fails.
        """
        return None

    def soft_scores(self, tallies: Array, rankings: Array) -> Array | None:
        """float[elections, candidates]: a smooth stand-in for scores that rise in steps.

        It steers heuristics, as a `guide` does.
        """
        return None

    def suited_to(self, ballots: Ballots) -> Rule:
        """The rule that counts these ballots. By default itself, and it refuses approvals."""
        if ballots.approvals:
            raise SwaylabError(
                f"The rule {type(self).__name__} needs ballots with an order, and these are sets "
                "of approvals. Set rule=approval."
            )
        return self

    def allies(self) -> Sequence[str]:
        """The target's coalition, if any. The margin is then their scores less all others."""
        return ()

    def seat_count(self) -> int | None:
        """The seats to be filled, if it fills several. Summaries note any that stay empty."""
        return None

    def guide(self, tallies: Array, rankings: Array, target: int) -> Array | None:
        """float[elections]: how well the target stands, where the margin is coarse or missing.

        It steers heuristics and is never reported.
        """
        return None

    def divide(self, network: Network, voting: Array) -> Districts | None:
        """The districts, for a rule that counts each apart and adds up seats; else None.

        `voting` is bool[voters]: those who may come to vote. The others may be put in any district.
        """
        return None


class ScoringRule(Rule):
    """A rule that gives points by place. An unlisted candidate scores as last."""

    additive = True

    @abstractmethod
    def points(self, candidates: int) -> Array:
        """float[candidates]: the points for each place, first place first."""

    def tally(self, rankings: Array) -> Array:
        """float[distinct ballots, candidates]: the points that each ballot gives."""
        candidates = rankings.shape[1]
        points = np.asarray(self.points(candidates), float)
        if points.shape != (candidates,):
            raise SwaylabError(
                f"The rule {type(self).__name__} gave points of shape {points.shape} "
                f"for {candidates} candidates."
            )
        return np.where(rankings[:, :1] >= 0, np.append(points, points[-1])[places(rankings)], 0)


class Objective(Plugin, ABC):
    """What the attacker maximizes: the mean over scenarios of `values`."""

    constructive: ClassVar[bool]
    needs_margin: ClassVar[bool] = True
    measure: ClassVar[Literal["gain", "success"] | None] = None
    """The field of `Outcomes` that `values` returns unchanged, if any. Exact solvers need one."""

    def __init_subclass__(cls, **more: Any) -> None:
        super().__init_subclass__(**more)
        lapse(cls, ("values",), measure=None)

    @abstractmethod
    def values(self, outcomes: Outcomes) -> Array:
        """float[scenarios]."""


class Knowledge(Plugin, ABC):
    """Says what the attacker believes. It plans on that, and its plan is scored on the truth."""

    @abstractmethod
    def believe(self, problem: Problem, context: Context) -> Problem:
        """The problem itself, or `problem.changed(…)`. Only its world counts, defense included."""


class Solver(Plugin, ABC):
    """Picks the moves."""

    any_lever: ClassVar[bool] = False
    """True if it reads `problem.moves` and their costs. Otherwise it is given only seeds at 1."""
    keeps_budget: ClassVar[bool] = True
    """False for a solver whose plan is given from outside, and so owes nothing to the budget."""

    @abstractmethod
    def solve(self, problem: Problem, context: Context) -> Plan:
        """Eligible moves within the budget."""

    def draft(self, problem: Problem, context: Context) -> Plan | None:
        """A plan that takes far less time than `solve`, or None if there is no such thing.

        An audit drafts plans at many budgets, and solves only those that decide its answer.
        """
        return None

    def refusal(self, problem: Problem) -> str | None:
        """Why this solver cannot take the problem, as in "it needs live graphs"; else None."""
        return None

    def scenarios(self, problem: Problem, context: Context) -> int:
        """The size of the sample where the user gives none."""
        return problem.sample.count

    def fewest_seeds(self, problem: Problem, level: float, context: Context) -> float | None:
        """A budget below which no plan succeeds in the share `level` of the sample.

        None if this solver proves no such thing. The problem's budget is the most to consider.
        """
        return None


@dataclass(frozen=True)
class Defense(Plugin, ABC):
    """Protects up to `budget` voters: they cannot be seeded or reached, and pass nothing on.

    With `spreads`, they start a warning, which spreads as a rival does and changes no ballot. A
    defense that is a policy changes the world instead. `cost` is what each voter takes of the
    budget: one number, or an attribute.
    """

    any_lever: ClassVar[bool] = False
    """True if it tells voters from moves. Otherwise it is given only seeds at 1, among everyone."""
    keeps_budget: ClassVar[bool] = True
    """False for a defense whose voters are given from outside."""

    kind_options: ClassVar[KindOptions] = {"cost": (str | float, 1.0)}
    budget: float | int = 10
    spreads: bool = field(default=False, kw_only=True)

    @property
    def protects_anybody(self) -> bool:
        """Whether it may protect anybody, or change anything."""
        return bool(self.budget) or not self.keeps_budget

    def __post_init__(self) -> None:
        if self.budget < 0:
            raise SwaylabError(f"defense.budget must be 0 or more, not {self.budget}.")

    @abstractmethod
    def protect(self, problem: Problem, context: Context) -> Array | Problem | Game:
        """int[protected]: distinct voters. For a policy, `problem.changed(…)`; in secret, a `Game`.

        `problem` is the attacker's as it truly is, before any defense.
        """

    def costs(self, problem: Problem) -> Array:
        """float[voters]: what protecting each takes of the budget."""
        network = problem.network
        costs = network.numbers(kind_option(self, "cost"), "defense.cost")
        if not (costs > 0).all():
            raise SwaylabError(
                f"defense.cost must be above 0 for every voter, not {costs.min():g}."
            )
        if self.budget % 1 and (costs == 1).all():
            raise SwaylabError("defense.budget must be a whole number, unless voters have costs.")
        return np.broadcast_to(costs, network.voters)

    def fitted(self, problem: Problem, order: ArrayLike) -> Array:
        """These voters in turn, without those whom the rest of the budget cannot pay for."""
        return fitting(np.asarray(order, np.int64), self.costs(problem), self.budget)

    def refusal(self, problem: Problem) -> str | None:
        """Why this defense cannot take the problem; else None. It is asked before any work."""
        return None


class Evidence(Plugin, ABC):
    """What was seen of real messages, to which `swaylab fit` fits the spread. Runs ignore it."""

    @abstractmethod
    def observed(self, network: Network, context: Context) -> Observed | None:
        """None is no evidence. Results keep only its sizes, so no note may name a voter."""


KINDS: Mapping[str, type[Plugin]] = {
    "network": NetworkSource,
    "weights": Weights,
    "preferences": Preferences,
    "diffusion": Diffusion,
    "attack": Attack,
    "lever": Lever,
    "rival": Rival,
    "reaction": Reaction,
    "uncertainty": Uncertainty,
    "rule": Rule,
    "objective": Objective,
    "knowledge": Knowledge,
    "solver": Solver,
    "defense": Defense,
    "evidence": Evidence,
}
