"""What the attacker maximizes."""

from __future__ import annotations

from dataclasses import dataclass

from swaylab import Array, Objective, Outcomes, Plugin


@dataclass(frozen=True)
class MovConstructive(Objective):
    """Raise the target's expected margin over the best opponent."""

    constructive = True
    measure = "gain"

    def values(self, outcomes: Outcomes) -> Array:
        return outcomes.gain


@dataclass(frozen=True)
class MovDestructive(MovConstructive):
    """Raise the best opponent's expected margin over the target."""

    constructive = False


@dataclass(frozen=True)
class PovConstructive(Objective):
    """Raise the probability that the target wins outright."""

    constructive = True
    needs_margin = False
    measure = "success"

    def values(self, outcomes: Outcomes) -> Array:
        return outcomes.success


@dataclass(frozen=True)
class PovDestructive(PovConstructive):
    """Raise the probability that the target loses outright."""

    constructive = False


PLUGINS: dict[str, type[Plugin]] = {
    "mov_constructive": MovConstructive,
    "mov_destructive": MovDestructive,
    "pov_constructive": PovConstructive,
    "pov_destructive": PovDestructive,
}
