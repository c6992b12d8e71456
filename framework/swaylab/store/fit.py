"""What a fit returns and writes."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, ClassVar

from swaylab.model.estimates import Estimate
from swaylab.store.schema import keys
from swaylab.store.stored import Filed, Record
from swaylab.support.files import write_atomically

WORLDS = "worlds.csv"
_CASCADES = keys(count=int, smallest=int, voters=int, starters=int, outsiders=int)
_SIZES = keys(at_least=list[int], observed=list[float] | None, simulated=list[float])


@dataclass(frozen=True, kw_only=True, repr=False)
class StoredFit(Filed):
    """A factor on the weights, fitted to evidence. The fields are the keys of fit.json."""

    FILE: ClassVar[str] = "fit.json"

    factor: Estimate
    weight: Estimate
    """The mean weight of an arc under that factor."""
    reproduced: bool
    """False if no factor reproduces the evidence. `factor` is then the one that comes nearest."""
    informative: bool
    """False if the evidence hardly bears on the factor."""
    findings: tuple[str, ...]
    """All of this in plain words, any doubts first."""
    cascades: Annotated[Record | None, _CASCADES | None]
    """Their `count`, the `smallest` kept, and their `voters`, `starters` and `outsiders` in all."""
    sizes: Annotated[Record, _SIZES]
    """The shares of the `observed` and the `simulated` cascades with `at_least` so many voters."""
    draws: tuple[float, ...]
    """Equally likely values of the factor: the column `spread` of worlds.csv."""

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write fit.json and worlds.csv into `folder`. Those already there are kept, numbered."""
        path = super().save(folder)
        rows = ["spread", *(f"{factor:.6g}" for factor in self.draws)]
        write_atomically(path.with_name(WORLDS), "\n".join(rows) + "\n", keep_old=True)
        return path

    @staticmethod
    def _disagreements(data: dict[str, Any]) -> Iterator[str]:
        if len({len(column) for column in data["sizes"].values() if column is not None}) > 1:
            yield "the lists of sizes differ in length"

    def __repr__(self) -> str:
        return f"Fit(factor={self.factor:.3g})"
