"""What a run returns and writes."""

from __future__ import annotations

from dataclasses import astuple, dataclass
from typing import ClassVar

from swaylab.model.estimates import Estimate
from swaylab.store.stored import Record, Stored
from swaylab.support.words import percent


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(Stored):
    """A plan and its score on the holdout. The fields are the keys of result.json."""

    FILE: ClassVar[str] = "result.json"

    seeds: tuple[str, ...]
    mov: Estimate | None
    pov: Estimate
    value: Estimate
    sample: Record
    holdout: Record
    guarantee: Record | None = None
    defense: Record | None = None
    figures: Record | None = None
    moves: tuple[Record, ...] = ()
    cost: float = 0
    baseline: Record | None = None
    districts: tuple[Record, ...] | None = None
    certificate: Record | None = None

    def __post_init__(self) -> None:
        if self.seeds and not self.moves:  # stored before there were other moves
            object.__setattr__(self, "moves", [{"voter": voter} for voter in self.seeds])
            object.__setattr__(self, "cost", len(self.seeds))
        super().__post_init__()

    def __repr__(self) -> str:
        margin = f"mov={self.mov}, " if self.mov else ""
        chance = "{} ({} to {})".format(*map(percent, astuple(self.pov)))
        return f"Result({len(self.moves)} {self.lever.plural}, {margin}pov={chance})"
