"""What nobody knows: the factors by which each scenario's world differs from the given one."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property, partial
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from swaylab.support.arrays import Array
from swaylab.support.errors import PluginFault

Scale = Literal["spread", "persuasion"]
_WORLDS = 0x2D358DCCAA6C78A5  # sets a key's world apart from its other draws
_PILOT, _KEPT = 1024, 2**23  # worlds; numbers
_SEARCHED, _FEW = 2**19, 2  # numbers drawn to find rare worlds; scenarios that say little of one


class Factors(NamedTuple):
    """Some worlds. A factor that is None is 1 in all of them."""

    spread: Any = None
    """float[worlds]: multiplies every arc's weight, and that of a tie which a move adds."""
    persuasion: Any = None
    """float[worlds]: multiplies every chance of yielding."""
    turnout: Any = None
    """float[worlds, candidates] or float[worlds, groups, candidates]: multiplies the count of every
    ballot that ranks the candidate first before any campaign."""


@dataclass(frozen=True, eq=False)
class Worlds:
    """A law of worlds: `draw(rng, count)` gives the `Factors` of that many independent ones.

    `groups` is int[voters], where turnout differs by group. A factor on the spread or on persuasion
    may never pass its `most_spread` or `most_persuasion`.
    """

    draw: Callable[[np.random.Generator, int], Factors]
    _: KW_ONLY
    groups: Array | None = None
    most_spread: float = 1
    most_persuasion: float = 1
    _kept: dict[int, Factors] = field(default_factory=dict, init=False, repr=False)

    def drawn(self, rng: np.random.Generator, count: int) -> Factors:
        """`draw`, checked. Turnout always has groups."""
        answer = self.draw(rng, count)
        if not isinstance(answer, Factors):
            raise PluginFault("A law of worlds must draw swaylab.Factors.")
        spread, persuasion, turnout = (None if x is None else np.asarray(x, float) for x in answer)
        if turnout is not None and turnout.ndim == 2:
            turnout = np.broadcast_to(
                turnout[:, None], (len(turnout), self.count, turnout.shape[1])
            )
        if spread is None and persuasion is None and turnout is None:
            raise PluginFault("A law of worlds must draw a factor. For none, give None as the law.")
        for name, values, shape, most in (
            ("spread", spread, (count,), self.most_spread),
            ("persuasion", persuasion, (count,), self.most_persuasion),
            ("turnout", turnout, (count, self.count, *getattr(turnout, "shape", ())[-1:]), 1e100),
        ):
            if values is not None and values.shape != shape:
                raise PluginFault(
                    f"A law of worlds drew {name} of shape {values.shape}, not {shape}."
                )
            if values is not None and not ((values >= 0) & (values <= most)).all():
                limit = (
                    f"most_{name}, which is {most:g}" if name != "turnout" else "any finite number"
                )
                raise PluginFault(f"A law of worlds must draw {name} from 0 to {limit}.")
        return Factors(spread, persuasion, turnout)

    @cached_property
    def count(self) -> int:
        """The number of groups."""
        return 1 if self.groups is None else int(self.groups.max()) + 1

    @cached_property
    def pilot(self) -> Factors:
        """Enough worlds to plan by. It shows which factors vary."""
        return self.drawn(np.random.default_rng(0), max(min(_PILOT, 2**18 // self.count), 64))

    def of(self, keys: Array) -> Factors:
        """The worlds of these keys' scenarios, 64 for each."""
        parts = [self._of(key) for key in keys.tolist()]
        return Factors(
            *(x[0] if x[0] is None else np.concatenate(x) for x in zip(*parts, strict=True))
        )

    def rounded(self, levels: int) -> Worlds:
        """A like law in which the spread takes only that many values, and keeps its mean."""
        parts = [x for x in np.array_split(np.sort(self.pilot.spread), levels) if len(x)]
        ends, means = [part[-1] for part in parts[:-1]], np.array([part.mean() for part in parts])

        def draw(rng: np.random.Generator, count: int) -> Factors:
            factors = self.drawn(rng, count)
            spread = means[np.searchsorted(ends, factors.spread)]
            return factors._replace(spread=np.minimum(spread, self.most_spread))

        return replace(self, draw=draw)

    def beyond(self, keys: Array) -> list[Worlds]:
        """Rare worlds in which some factor lies far outside what these keys drew, each as a law."""
        count = max(
            _SEARCHED // max(np.size(self.pilot.turnout) // len(_columns(self.pilot)), 4), 64
        )
        many = self.drawn(np.random.default_rng(1), count)
        columns, seen = (
            _columns(many),
            np.sort(np.vstack([_columns(self.of(x)) for x in keys[:, None]]), axis=0),
        )
        low, high = seen[_FEW], seen[-1 - _FEW]
        rows = {
            *columns.argmin(axis=0)[columns.min(axis=0) < low - (high - low) / 3].tolist(),
            *columns.argmax(axis=0)[columns.max(axis=0) > high + (high - low) / 3].tolist(),
        }

        def always(row: int, rng: np.random.Generator, count: int) -> Factors:
            return Factors(*(None if x is None else x[[row] * count] for x in many))

        return [replace(self, draw=partial(always, row)) for row in sorted(rows)]

    def _of(self, key: int) -> Factors:
        if (factors := self._kept.get(key)) is None:
            factors = self.drawn(np.random.default_rng(key ^ _WORLDS), 64)
            if any((a is None) != (b is None) for a, b in zip(factors, self.pilot, strict=True)):
                raise PluginFault("A law of worlds must draw the same factors every time.")
            if len(self._kept) * (np.size(factors.turnout) + 256) < _KEPT:
                self._kept[key] = factors
        return factors


def _columns(factors: Factors) -> Array:
    """float[worlds, factors], with each candidate's turnout as the mean over the groups."""
    return np.column_stack([x.mean(axis=1) if x.ndim == 3 else x for x in factors if x is not None])


@dataclass(frozen=True, eq=False)
class Thinning:
    """Events are drawn at the greatest factor, and each scenario keeps those that its own allows.

    Event i is kept with the scenario's share of the greatest factor, times `boosts[i]`. That is 1
    unless its probability stops rising before the greatest factor.
    """

    worlds: Worlds
    scale: Scale
    boosts: Array

    @classmethod
    def of(
        cls, worlds: Worlds | None, scale: Scale, chances: ArrayLike
    ) -> tuple[Array, Thinning | None]:
        """These probabilities at the greatest factor, where they stop at 1, and their thinning."""
        if worlds is None or getattr(worlds.pilot, scale) is None:
            return np.asarray(chances), None
        raised = np.asarray(np.multiply(chances, getattr(worlds, f"most_{scale}")))
        return np.asarray(np.minimum(raised, 1)), cls(
            worlds, scale, np.asarray(np.maximum(raised, 1))
        )

    def shares(self, factors: Factors) -> Array:
        """float[worlds]: each one's share of the greatest factor."""
        most = getattr(self.worlds, f"most_{self.scale}")
        return np.asarray(getattr(factors, self.scale) / (most or 1))

    def among(self, events: Array) -> Thinning:
        """The thinning of these events only."""
        return replace(self, boosts=self.boosts[events]) if self.boosts.ndim else self

    @cached_property
    def mean(self) -> Array:
        """About the chance that each event is kept."""
        grid = np.linspace(1, self.boosts.max(initial=1), 17)
        kept = np.minimum(grid[:, None] * self.shares(self.worlds.pilot), 1).mean(axis=1)
        return np.asarray(np.interp(self.boosts, grid, kept))
