"""The `report` key of an experiment."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from swaylab.plugin.options import build, defaults
from swaylab.plugin.registry import installed
from swaylab.report.design import Design, compared, keeps_scale
from swaylab.store.jobs import Entry, Job, columns
from swaylab.store.sweep import StoredSweep
from swaylab.support.errors import unknown

_FEW = 7  # the most lines that their colors tell apart


@dataclass(frozen=True)
class Layout:
    """How a sweep's report is laid out.

    Each solver is tabled as a percentage of each of the `references`, with the keys in `rows`
    down the side and those in `columns` along the top. `scatter` adds each job's value against
    its starting margin, in panels that are arranged in the same way. The means have a line
    for each value of the key `series`; `paired` compares cases, solvers and defenses.
    Without a `title`, the report is named by what it compares.
    """

    title: str = ""
    references: tuple[str, ...] = ()
    rows: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    scatter: bool = False
    series: str | None = None
    paired: bool = True

    @classmethod
    def of(cls, sweep: StoredSweep) -> Layout:
        return build(cls, "report", "sweep", sweep.report)

    def check(self, jobs: Sequence[Job]) -> None:
        """Catch a misspelling before the sweep, not after it."""
        for name in self.references:
            installed().find("solver", name)
        # An experiment may name an option of a plugin that the command line has replaced.
        keys = dict.fromkeys(key for job in jobs for key in columns(job.config))
        keys["case"] = None
        for kind, classes in installed().classes.items():
            keys |= {f"{kind}.{name}": None for c in classes.values() for name in defaults(c)}
        for key in (*self.rows, *self.columns, self.series or "solver"):
            if key not in keys:
                raise unknown("key in report.rows, report.columns or report.series", key, keys)

    def design(self, entries: Sequence[Entry]) -> Design:
        """The series of the means: cases, defenses, solvers, or a key with only a few values."""
        if self.series:
            return Design(entries, self.series)
        for design in sorted(compared(entries), key=lambda design: design.series == "solver"):
            if len(design.names) <= _FEW or not design.x_key() or design.series == "solver":
                return design
        plain = Design(entries, "solver")
        for key in plain.factors:
            if key != plain.x_key() and keeps_scale(key) and len(plain.levels(key)) <= _FEW:
                return Design(entries, key)
        return plain

    def comparisons(self, entries: Sequence[Entry]) -> list[Design]:
        return compared(entries) if self.paired else []

    def arranged(self, factors: Sequence[str]) -> tuple[list[str], list[str]]:
        """The keys down the side and along the top. Any other key that varies goes to the side."""
        across = [key for key in self.columns if key in factors]
        down = dict.fromkeys(key for key in (*self.rows, *factors) if key in factors)
        return [key for key in down if key not in across], across
