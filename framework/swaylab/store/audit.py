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
    tipping_budget: float | None
    """The cost of the cheapest attack found to succeed with probability `level`. A cheaper one
    may exist. It is an int, the number of moves, unless they are priced."""
    seeds: tuple[str, ...] | None
    pov: Estimate | None
    lower_bound: Record | None
    """{seeds, scenarios}: on that one sample, no smaller budget reaches the level."""
    everyone_succeeds: bool
    """Whether reaching every voter who is not protected would win the expected count."""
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
    moves: tuple[Record, ...] | None = None
    certified: Record | None = None
    """{confidence, seeds, on_average}: no budget below `seeds` truly reaches the level, and none
    below `on_average` wins the expected count."""
    close_calls: tuple[float, ...] = ()
    """The budgets, up to the tipping one, whose chance could not be told from the level."""

    def __post_init__(self) -> None:
        if self.seeds is not None and self.moves is None:  # stored before there were other moves
            object.__setattr__(self, "moves", [{"voter": voter} for voter in self.seeds])
        super().__post_init__()

    def __repr__(self) -> str:
        return f"Audit(level={self.level:g}, tipping_budget={self.tipping_budget})"
