"""The `report` key of an experiment."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Layout:
    """How a sweep's report is laid out.

    Each solver is tabled as a percentage of each of the `references`, with the keys in `rows`
    down the side and those in `columns` along the top. `scatter` adds each job's value against
    its starting margin, in panels that are arranged in the same way.
    """

    title: str = "Sweep"
    references: tuple[str, ...] = ()
    rows: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    scatter: bool = False
