"""Whatever anybody does during a campaign."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from swaylab.model.coins import LINKS, Coins
from swaylab.model.network import Network
from swaylab.model.worlds import Thinning
from swaylab.support.arrays import ALL_LANES, Array, packed, unpacked, voter_numbers
from swaylab.support.errors import PluginFault, SwaylabError

Side: TypeAlias = Literal["warning", "rival", "attacker"]
Effect: TypeAlias = Literal["protect", "cut", "silence", "add", "reach", "sway"]
SIDES: tuple[Side, ...] = get_args(Side)
EFFECTS: tuple[Effect, ...] = get_args(Effect)


class Event(NamedTuple):
    """One `effect` on some `items`, at one `step`. A reaction's step is by default the next.

    - `reach`: these voters get the campaign of `side`, unless they hold one.
    - `sway`: they vote as if they had taken it, whatever they hold, and start nothing.
    - `protect`: from now on they take no campaign or, with a `side`, not that one.
    - `silence`: from now on they pass nothing on.
    - `cut`, `add`: these arcs, int[items, 2] as (from, to), are removed if they exist, or added.

    `lanes` says in which scenarios: bool[lanes] or bool[items, lanes], and by default in all.
    Voters may also be given as bool[voters] or bool[voters, lanes]. `chance` is that of reaching a
    voter, or an added arc's weight. `message` says which of the attacker's messages it is.
    """

    effect: Effect
    items: Any
    side: Side | None = None
    step: int = 0
    lanes: Any = None
    chance: Any = None
    message: int = 0
    coins: Any = None
    """The number of each item's coin. The core sets it. It also packs `lanes` into uint64[items],
    and names the arcs of a cut by their numbers."""
    worlds: Any = None
    """The core sets it where each scenario's spread multiplies the `chance`."""

    @property
    def arrives(self) -> bool:
        """Whether it can bring a campaign to a voter who then passes it on."""
        return self.effect in ("reach", "add")

    def words(self, keys: Array) -> Array:
        """uint64[keys, items]: the lanes in which it happens, once its coins have fallen."""
        words = np.full((len(keys), len(self.items)), ALL_LANES)
        if self.chance is not None:
            chance, thinning = Thinning.of(self.worlds, "spread", self.chance)
            words &= Coins(chance, None, self.coins, LINKS, thinning).masks(keys)
        return words if self.lanes is None else words & self.lanes


@dataclass(frozen=True, eq=False, kw_only=True)
class Progress:
    """What a reaction sees after a step, in 64 scenarios side by side: the lanes."""

    step: int
    network: Network
    events: Sequence[Event]
    """All so far, the plan's too, and those that are still to come."""
    memory: dict[str, Any]
    """The reaction's own, from one step to the next. It is empty after step 0."""
    rng: np.random.Generator
    """Every plan meets the same numbers, if the reaction draws as many whatever it sees."""
    _words: Callable[[Side], Array]
    _detected: Array

    def holders(self, side: Side = "attacker") -> Array:
        """bool[voters, lanes]: who has taken that campaign."""
        return unpacked(self._words(side))

    def count(self, side: Side = "attacker", among: Array | None = None) -> Array:
        """int[lanes]: the `holders` among these voters. This is much faster than adding them up."""
        from swaylab.engine import cascades

        words = self._words(side)
        return cascades.sizes(np.array([words if among is None else words[among]])).astype(int)

    def detect(self, lanes: ArrayLike) -> Array:
        """Record that the attack is noticed in bool[lanes]. Gives those in which that is new.

        Results then have the chance of detection and its step.
        """
        new = np.asarray(lanes, bool) & ~np.isfinite(self._detected)
        self._detected[:] = np.fmin(self._detected, np.where(new, self.step, np.inf))
        return np.asarray(new)


React: TypeAlias = Callable[[Progress], Iterable[Event] | None]


def checked(event: Event, progress: Progress, messages: int) -> Event:
    """A reaction's event in the form that simulators take."""
    try:
        return _checked(event, progress, messages)
    except ValueError as error:
        raise PluginFault(f"A reaction gave a bad event: {error}") from None


def _checked(event: Event, progress: Progress, messages: int) -> Event:
    if not isinstance(event, Event) or event.effect not in EFFECTS:
        raise SwaylabError(f"It must be a swaylab.Event with an effect of {', '.join(EFFECTS)}.")
    sides: dict[Effect, Sequence[Side | None]] = {"reach": SIDES, "sway": SIDES}
    if event.side not in (
        allowed := (sides | {"protect": (None, *SIDES)}).get(event.effect, [None])
    ):
        raise SwaylabError(f"The side of {event.effect} must be one of {allowed}.")
    if (step := event.step or progress.step + 1) <= progress.step:
        raise SwaylabError(f"Step {step} is over.")
    if event.message not in range(messages):
        raise SwaylabError(f"The attacker's messages are numbered 0 to {messages - 1}.")
    network, items = progress.network, np.asarray(event.items)
    lanes = np.asarray(True if event.lanes is None else event.lanes, bool)
    if items.dtype == bool and items.size:
        marks = np.broadcast_to(items.reshape(len(items), -1) & lanes, (network.voters, 64))
        items = np.flatnonzero(marks.any(axis=1))
        lanes = marks[items]
    ties = event.effect in ("cut", "add")
    items = voter_numbers(items, network.voters).reshape((-1, 2) if ties else -1)
    words = packed(np.broadcast_to(lanes, (len(items) if lanes.ndim > 1 else 1, 64)))
    words = np.broadcast_to(words, len(items))
    if event.effect == "cut":  # the attacker may believe in fewer arcs than there are
        wanted = items[:, 0].astype(np.int64) * network.voters + items[:, 1]
        exists = np.isin(wanted, network.tails.astype(np.int64) * network.voters + network.heads)
        items, tie = network.with_repeats(network.arc_numbers(*items[exists].T))
        words = words[exists][tie]
    chance = None
    if event.chance is not None:
        chance = np.broadcast_to(np.asarray(event.chance, float), len(items))
        if event.effect not in ("reach", "add") or not ((chance >= 0) & (chance <= 1)).all():
            raise SwaylabError("Only reach and add take a chance, which is from 0 to 1.")
    kept = words != 0
    items, words, chance = items[kept], words[kept], None if chance is None else chance[kept]
    # Far beyond the moves' coins, and each used once.
    coins = 2**30 + sum(len(earlier.items) for earlier in progress.events) + np.arange(len(items))
    return Event(event.effect, items, event.side, int(step), words, chance, event.message, coins)
