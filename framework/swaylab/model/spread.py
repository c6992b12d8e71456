"""What a diffusion hands the engine: a way to find who is reached, 64 scenarios at a time."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, cast

import numpy as np
from numpy.typing import ArrayLike

from swaylab.model.coins import Coins
from swaylab.model.network import Network
from swaylab.model.worlds import Thinning, Worlds
from swaylab.support.arrays import Array, frozen, packed, voter_numbers
from swaylab.support.errors import SwaylabError, Unsuited
from swaylab.support.inheritance import lapse

if TYPE_CHECKING:
    from swaylab.engine.backwards import Backwards
    from swaylab.engine.reverse_log import Contacts

_SHARES = 2**-10, 0, 0.5, 0.8  # of the greatest factor on the spread, at which a law is tried


class Law:
    """What a diffusion prepares for one network: a `Spread`, or the rounds of opinion dynamics."""

    needs_seeds: ClassVar[bool] = False
    """True if nobody is reached without a seed. The empty plan then need not be simulated."""
    slowness: ClassVar[float] = 4
    """Roughly, its time over that of live arcs. Planners count their effort by it."""
    stepwise: ClassVar[bool] = False
    """Whether the core can run it step by step, as rivals, deadlines and reactions need."""

    @property
    def live(self) -> LiveArcs | None:
        """Itself, if live arcs say who is reached. A subclass of those may reach others."""
        return None

    @property
    def submodular(self) -> bool:
        """Whether it is certain that no seed reaches more for having others beside it."""
        return False

    @property
    def thinned(self) -> bool:
        """Whether it draws each scenario's factor on the spread itself, as `over` may make it."""
        return False

    def over(self, worlds: Worlds, at: Callable[[float], Law]) -> Law:
        """One law for all these worlds, given the law `at` each factor; or else this very one."""
        return self

    def on(self, network: Network, arcs: Array, factor: Array | float = 1) -> Law:
        """The law on a network whose arcs are these of ours, with their probabilities scaled."""
        raise Unsuited(
            "a spread that was given to problem.changed can follow other ties or a factor on the "
            "weights only if it is LiveArcs"
        )

    def with_ties(self, network: Network, weights: Array, factors: Array, added: float) -> Law:
        """The law as a world runs it. One whose ties moves can change takes them from the world.

        `factors` act on the `weights` after any scaling down, and `added` on ties that moves add.
        """
        return self

    def renumbered(self, old: Network, new: Network, order: Array, arcs: Array) -> Law:
        """The law on `new`, whose voter v and arc a were voter `order[v]` and arc `arcs[a]`."""
        return Renumbered(self, old, order, arcs)


class Spread(Law, ABC):
    """The law of a message's spread on one network."""

    @abstractmethod
    def reach(self, seeds: Array, protected: Array, keys: Array) -> Array:
        """uint64[keys, voters]: bit i says that the voter is reached in scenario i of that key.

        `seeds` and `protected` are disjoint lists of voters. Each uint64 key stands for 64
        independent scenarios, and is the only source of randomness. Threads call this at once.
        """


@dataclass(frozen=True)
class Simulation(Spread):
    """A spread in plain NumPy: `simulate(seeds, protected, rng)` gives bool[64, voters]."""

    simulate: Callable[[Array, Array, np.random.Generator], Array]
    slowness = 256

    def reach(self, seeds: Array, protected: Array, keys: Array) -> Array:
        words = []
        for key in keys:
            reached = np.asarray(self.simulate(seeds, protected, np.random.default_rng(key)))
            if reached.dtype != bool or reached.ndim != 2 or len(reached) != 64:
                raise SwaylabError(
                    f"a simulation must give bool[64, voters], not {reached.dtype}{reached.shape}"
                )
            words.append(packed(reached.T))
        return np.array(words, np.uint64)


class LiveArcs(Spread):
    """A spread that reaches whoever a path of live arcs leads to.

    Each scenario draws independent coins, uniform on [0, 1). Arc a is live when coin number
    `coins[a]` lies in [`low[a]`, `high[a]`). By default each arc has its own coin and `low` is 0,
    so `high` is its probability. Arcs that share a coin can exclude or imply each other.
    """

    needs_seeds, slowness, stepwise = True, 1, True

    def __init_subclass__(cls) -> None:
        lapse(cls, ("reach",), needs_seeds=False, slowness=Law.slowness, stepwise=False)

    def __init__(
        self,
        network: Network,
        high: ArrayLike,
        low: ArrayLike | None = None,
        coins: ArrayLike | None = None,
    ) -> None:
        if any(x is not None and np.shape(x) != (network.arcs,) for x in (high, low, coins)):
            raise SwaylabError(f"LiveArcs needs a value for each of the {network.arcs:,} arcs.")
        self.network, self.coins = network, Coins(high, low, coins)
        self._shared = coins is not None

    def reach(self, seeds: Array, protected: Array, keys: Array) -> Array:
        from swaylab.engine import cascades

        keys = frozen(keys, np.uint64)
        return cascades.spread(
            self.network.offsets,
            self.network.heads,
            self.coins.law,
            voter_numbers(seeds, self.network.voters),
            voter_numbers(protected, self.network.voters),
            keys,
            self.coins.masks(keys, padded=True) if self.coins.thinning else self.coins.kept(keys),
        )

    @property
    def live(self) -> LiveArcs | None:
        return self if type(self).reach is LiveArcs.reach else None

    @property
    def submodular(self) -> bool:
        return bool(self.live)

    @property
    def thinned(self) -> bool:
        return self.coins.thinning is not None

    def renumbered(self, old: Network, new: Network, order: Array, arcs: Array) -> Law:
        return self.on(new, arcs) if self.live else super().renumbered(old, new, order, arcs)

    def on(self, network: Network, arcs: Array, factor: Array | float = 1) -> Law:
        if not self.live:
            return super().on(network, arcs, factor)
        coins, low, high = (x[arcs] if np.ndim(x) else x for x in self._law())
        start = np.zeros(len(arcs)) if low is None else low
        if low is not None and np.any(np.greater(factor, 1)):
            raise Unsuited("these live arcs exclude each other, so they cannot be made likelier")
        live = copy.copy(self)
        for cached in ("backwards", "contacts"):
            vars(live).pop(cached, None)
        LiveArcs.__init__(live, network, np.minimum(start + (high - start) * factor, 1), low, coins)
        if thinning := self.coins.thinning:
            live.coins = Coins(
                np.broadcast_to(high, len(arcs)), low, coins, 0, thinning.among(arcs)
            )
        return live

    @property
    def chances(self) -> Array:
        """float[arcs]: the probability that each is live, before any thinning."""
        _, low, high = self._law()
        return np.broadcast_to(np.maximum(high - (0 if low is None else low), 0), self.network.arcs)

    def over(self, worlds: Worlds, at: Callable[[float], Law]) -> Law:
        """Thins the law at the greatest factor.

        So each arc's probability must be in proportion to the factor until it stops rising, and
        arcs that share a coin must exclude each other. If not, this very law is the answer.
        """
        if self.thinned or not self.live:
            return self
        most = worlds.most_spread or 1.0
        top, *others = laws = [at(most * share) for share in (1, *_SHARES)]
        if not all(law.live for law in laws):
            return self
        assert isinstance(top, LiveArcs)
        coins, low, high = top._law()
        chances, (least, *rest) = top.chances, (cast(LiveArcs, law).chances for law in others)
        boosts = np.divide(least / _SHARES[0], chances, np.ones(len(chances)), where=chances > 0)
        pairs = zip((least, *rest), _SHARES, strict=True)
        fits = all(
            np.allclose(x, chances * np.minimum(boosts * share, 1), 0, 1e-9) for x, share in pairs
        )
        if not fits or (boosts < 1 - 1e-6).any() or (coins is not None and low is None):
            return self
        boosts[boosts < 1 + 1e-6] = 1
        live, alike = copy.copy(top), len(boosts) and not np.ptp(boosts)
        thinning = Thinning(worlds, "spread", np.asarray(boosts[0]) if alike else boosts)
        live.coins = Coins(np.broadcast_to(high, len(chances)), low, coins, 0, thinning)
        return live

    def _law(self) -> tuple[Any, Any, Any]:
        """`coins`, `low` and `high` as they were given. `high` is one number if all are equal."""
        arcs = self.network.arcs
        coins, low, high = (values[:arcs] for values in self.coins.law)
        return (
            coins if self._shared else None,
            low / 2.0**64 if len(low) else None,
            (high if len(high) == arcs else high[0]) / 2.0**64,
        )

    def masks(self, key: int | np.uint64) -> Array:
        """uint64[arcs]: bit i says that the arc is live in scenario i of that key."""
        return np.asarray(self.coins.masks(np.array([key], np.uint64))[0])

    def reverse_sets(
        self, roots: Array, protected: Array, keys: Array, until: ArrayLike = ()
    ) -> tuple[Array, Array]:
        """Who reaches each root, in one scenario a key: set i is members[ends[i]:ends[i + 1]].

        Returns (ends, members). A set may be cut short once it holds a voter of `until`.
        """
        from swaylab.engine import reverse

        voters = self.network.voters
        marks = np.full(voters, reverse.ELIGIBLE, np.uint8)
        marks[voter_numbers(until, voters)] |= reverse.SENTINEL
        marks[voter_numbers(protected, voters)] = reverse.CLOSED
        roots, keys = voter_numbers(roots, voters).copy(), np.array(keys, np.uint64)
        if len(roots) != len(keys):
            raise SwaylabError("Reverse sets need one key for each root.")
        rules = reverse.Rules(steps=voters, halt=reverse.SENTINEL, longest=voters, first=-1)
        sets, _ = reverse.search(self.backwards, reverse.NO_OFFERS, marks, rules, roots, keys)
        return sets.ends, sets.members

    @cached_property
    def backwards(self) -> Backwards:
        """The same law with the arcs sorted by head, as the engine's reverse search takes it."""
        from swaylab.engine import backwards

        return backwards.turned(self.network.offsets, self.network.heads, *self._law())

    @cached_property
    def contacts(self) -> Contacts:
        """As `backwards`, where the network is a log."""
        from swaylab.engine.reverse_log import Contacts

        network, (coins, low, high) = self.network, self._law()
        assert network.opens is not None
        arcs = np.lexsort((network.opens, network.heads))
        bounds = (
            np.broadcast_to(x, network.arcs)[arcs] for x in (0.0 if low is None else low, high)
        )
        offsets = np.searchsorted(network.heads[arcs], np.arange(network.voters + 1))
        numbers = (arcs if coins is None else coins[arcs]).astype(np.uint32)
        return Contacts(offsets, network.tails[arcs], network.opens[arcs], numbers, *bounds)


class Renumbered(Law):
    """A law whose voter `order[v]` and arc `arcs[a]` now have the numbers v and a.

    It is simulated in its own `network`, as are any reactions.
    """

    def __init__(self, law: Law, network: Network, order: Array, arcs: Array) -> None:
        self.law, self.network = law, network
        self.order, self.arcs = frozen(order, np.int32), arcs
        vars(self).update({x: getattr(law, x) for x in ("needs_seeds", "slowness", "stepwise")})

    @property
    def thinned(self) -> bool:
        return self.law.thinned
