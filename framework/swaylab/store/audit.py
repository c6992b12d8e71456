"""What an audit returns and writes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from swaylab.model.estimates import Estimate
from swaylab.store.stored import Record, Stored


@dataclass(frozen=True, kw_only=True, repr=False)
class Audit(Stored):
    """The fields are the keys of audit.json. With a defense, they describe the defended race."""

    FILE: ClassVar[str] = "audit.json"

    level: float
    tipping_budget: int | None
    """The fewest seeds found to succeed with probability `level` on fresh scenarios."""
    seeds: tuple[str, ...] | None
    pov: Estimate | None
    lower_bound: Record | None
    """{seeds, scenarios}: on that many scenarios, no smaller attack can reach the level."""
    everyone_succeeds: bool
    """Whether the attacker would succeed by reaching every voter who is not protected."""
    impossible: bool
    """Whether it is proven that no attack succeeds, whatever its budget."""
    curve: tuple[Record, ...]
    """{budget, pov, mov} for each budget tried, on the holdout."""
    sensitivity: tuple[Record, ...]
    """{factor, tipping_budget, seeds, pov, curve, …} with the weights times each factor."""
    defense: Record | None
    """{protected, without}; `without` is {tipping_budget, seeds, pov, curve, lower_bound, …}."""
    findings: tuple[str, ...]
    """All of the above in plain words."""

    def __repr__(self) -> str:
        return f"Audit(level={self.level:g}, tipping_budget={self.tipping_budget})"
