"""A diffusion that is given as a state and one step."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from swaylab.model.spread import Law, Spread
from swaylab.model.ties import Ties
from swaylab.support.arrays import Array, unpacked


class Step:
    """One campaign before a step, in 64 scenarios side by side: the lanes.

    Its arrays are bool[…, lanes]. For a `packed` process they are uint64[…], with a bit for each.
    """

    def __init__(
        self,
        number: int,
        ties: Ties,
        holders: Array,
        open: Array,
        live: Callable[[], Array],
        packed: bool,
    ) -> None:
        self.number = number
        """The step that is to run, from 1."""
        self.ties = ties
        """The arcs, by listener. Those that were added are among them, and so are those cut."""
        self._holders, self._open, self._live = holders, open, live
        self._form = np.asarray if packed else unpacked

    @cached_property
    def holders(self) -> Array:
        """[voters, lanes]: who holds this campaign."""
        return self._form(self._holders)

    @cached_property
    def open(self) -> Array:
        """[arcs, lanes]: the arcs that are not cut, and whose speaker is not silenced."""
        return self._form(self._open)

    @cached_property
    def heard(self) -> Array:
        """[arcs, lanes]: the open arcs whose speaker holds this campaign."""
        return self._form(self._holders[self.ties.speakers] & self._open)

    @cached_property
    def live(self) -> Array:
        """[arcs, lanes]: each arc is live with its weight, once for each scenario, as in icm."""
        return self._form(self._live())


@dataclass(frozen=True)
class Process(Law):
    """A spread that the core runs step by step, and so gives rivals, deadlines and changed ties.

    `step(state, now)` is handed a `Step`. It gives bool[voters, lanes]: who would take the campaign
    now. The core lets each voter take only the first that comes, and protects the protected.

    `start(ties, rng)` gives the state, which `step` may change in place. Each campaign has a state
    of its own, made from the same random numbers. Without a deadline, a process ends at the first
    step in which nobody takes anything.
    """

    step: Callable[[Any, Step], Array]
    start: Callable[[Ties, np.random.Generator], Any] | None = None
    _: KW_ONLY
    retries: bool = False
    """True if a voter may take it after such a step, as by a new draw. It then needs a deadline."""
    packed: bool = False
    """True if `step` takes and gives uint64 words, which is faster."""
    shortcut: Spread | None = None
    """A faster way to the same answer where only seeds act. It must heed the deadline."""

    needs_seeds, stepwise = True, True

    @property
    def slowness(self) -> float:  # type: ignore[override]
        return 16 if self.packed else 256
