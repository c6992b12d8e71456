"""The kinds of plugin. A plugin is a dataclass: fields are options, the docstring is help."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np

from swaylab.model.ballots import Ballots, places
from swaylab.model.network import Network
from swaylab.support.arrays import Array
from swaylab.support.context import Context
from swaylab.support.errors import SwaylabError

if TYPE_CHECKING:
    from swaylab.model.election import Outcomes
    from swaylab.model.problem import Plan, Problem
    from swaylab.model.spread import Spread


class Plugin:
    """What all kinds share. A network or ballots that are drawn, not read, are `invented`."""

    invented: ClassVar[bool] = False

    def inputs(self) -> list[Path]:
        """The files that this part reads, to be checksummed: its `Path` options, and `path`."""
        names: list[str] = [option.name for option in fields(self)] if is_dataclass(self) else []
        values = {name: getattr(self, name) for name in names}
        return [Path(v) for k, v in values.items() if isinstance(v, Path) or (k == "path" and v)]


class NetworkSource(Plugin, ABC):
    """Reads or generates the network."""

    @abstractmethod
    def load(self, context: Context) -> Network: ...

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
    def ballots(self, network: Network, context: Context) -> Ballots: ...


class Diffusion(Plugin, ABC):
    """Says whom a message reaches. It knows nothing of elections."""

    @abstractmethod
    def prepare(self, network: Network, weights: Array, context: Context) -> Spread:
        """The law of the spread. Return `LiveArcs` where it fits: more solvers can use those."""


@dataclass(frozen=True)
class Campaign:
    """What the attacker is after: to lift (`constructive`) or sink candidate number `target`."""

    target: int
    constructive: bool
    candidates: tuple[str, ...]
    network: Network


class Attack(Plugin, ABC):
    """Says what a voter who is reached does to their ballot."""

    @abstractmethod
    def apply(self, rankings: Array, campaign: Campaign, context: Context) -> Array:
        """Every voter's ballot if reached, int[voters, candidates]. Empty ballots stay empty."""


class Rule(Plugin, ABC):
    """Counts ballots: a tally that adds up over them, and a way to read a batch of tallies.

    In each method `rankings` is the same int[distinct ballots, candidates], and `tallies` is
    float[elections, width].
    """

    has_scores: ClassVar[bool] = True
    """False for a rule that names winners but has no margin. It then overrides `winners`."""
    additive: ClassVar[bool] = False
    """True if the scores are the tallies themselves, which opens the solvers' fast path."""

    @abstractmethod
    def tally(self, rankings: Array) -> Any:
        """[distinct ballots, width], dense or SciPy sparse: what each ballot adds."""

    def scores(self, tallies: Array, rankings: Array) -> Array:
        """float[elections, candidates]; the highest wins. By default, the tallies."""
        return tallies

    def winners(self, tallies: Array, rankings: Array) -> Array:
        """bool[elections, candidates]: who wins under some way of breaking ties.

        Asked only of a rule without scores.
        """
        raise SwaylabError(f"The rule {type(self).__name__} has no scores, so it needs winners().")

    def guide(self, tallies: Array, rankings: Array, target: int) -> Array | None:
        """float[elections]: how well the target stands, where the margin is coarse or missing.

        It steers heuristics and is never reported.
        """
        return None


class ScoringRule(Rule):
    """A rule that gives points by place. An unlisted candidate scores as last."""

    additive = True

    @abstractmethod
    def points(self, candidates: int) -> Array:
        """float[candidates]: the points for each place, first place first."""

    def tally(self, rankings: Array) -> Array:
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

    @abstractmethod
    def values(self, outcomes: Outcomes) -> Array:
        """float[scenarios]."""


class Solver(Plugin, ABC):
    """Picks the seeds."""

    keeps_budget: ClassVar[bool] = True
    """False for a solver whose plan is given from outside, and so owes nothing to the budget."""

    @abstractmethod
    def solve(self, problem: Problem, context: Context) -> Plan: ...

    def refusal(self, problem: Problem) -> str | None:
        """Why this solver cannot take the problem, as in "it needs live graphs"; else None."""
        return None

    def scenarios(self, problem: Problem, context: Context) -> int:
        """The size of the sample where the user gives none."""
        return problem.sample.count

    def fewest_seeds(self, problem: Problem, level: float, context: Context) -> int | None:
        """A number of seeds below which no plan succeeds in the share `level` of the sample.

        None if this solver proves no such thing. The problem's budget is the most to consider.
        """
        return None


@dataclass(frozen=True)
class Defense(Plugin, ABC):
    """Protects up to `budget` voters: they cannot be seeded or reached, and pass nothing on."""

    budget: int = 10

    def __post_init__(self) -> None:
        if self.budget < 0:
            raise SwaylabError(f"defense.budget must be 0 or more, not {self.budget}.")

    @abstractmethod
    def protect(self, problem: Problem, context: Context) -> Array:
        """int[protected]: distinct voters. `problem` is the attacker's, before any protection."""


KINDS: Mapping[str, type[Plugin]] = {
    "network": NetworkSource,
    "weights": Weights,
    "preferences": Preferences,
    "diffusion": Diffusion,
    "attack": Attack,
    "rule": Rule,
    "objective": Objective,
    "solver": Solver,
    "defense": Defense,
}
