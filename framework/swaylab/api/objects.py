"""Results, audits and sweeps as users hold them: what is stored, and ways to show it."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from swaylab import report
from swaylab.store.audit import StoredAudit
from swaylab.store.fit import StoredFit
from swaylab.store.jobs import Entry
from swaylab.store.result import StoredResult
from swaylab.store.stored import Filed
from swaylab.store.sweep import StoredSweep
from swaylab.study.run import deferred_figures
from swaylab.support.errors import SwaylabError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Shown:
    """What can be plotted and displayed."""

    def plot(self: Any, name: str | None = None, *, color: str | None = None) -> Figure:
        """A new matplotlib figure, by its name in the report; by default "tipping" or the first.

        A run has "standings", "rounds", "margin", "timeline", "factors", "districts", "budget",
        "network" and "cascade". An audit has "tipping" and "assumptions", a fit "sizes", a sweep of
        audits "tipping", and a sweep of runs "paired", "means" and "heat". A name that does not
        apply raises an error that lists those that do. A sweep of runs gives "paired" by default,
        unless it compares cases or nothing.

        `color` is what the colors of "network" stand for: "reach" (the default), "first_choice",
        or the name of a voter attribute. Neither pyplot nor any global style is touched.
        """
        return report.plot(self, name, color, deferred_figures.completed)

    def _repr_html_(self: Any) -> str:
        return report.glance(self)


class Result(Shown, StoredResult):
    """A plan and its score on the holdout. The fields are the keys of result.json."""


class Audit(Shown, StoredAudit):
    """The fields are the keys of audit.json. With a defense, they describe the defended race."""

    @property
    def answer(self) -> str:
        """The tipping budget in words, with the assumption that moves it most."""
        from swaylab.report import audit_text

        return audit_text.answer(self)


class Fit(Shown, StoredFit):
    """A factor on the weights, fitted to evidence. The fields are the keys of fit.json."""


class Sweep(Shown, StoredSweep):
    """Many runs, or many audits. `report` is the layout that an experiment gave its report."""

    def __init__(self, entries: Iterable[Entry], report: Mapping[str, Any] | None = None) -> None:
        own = (replace(entry, found=entry.found and shown(entry.found)) for entry in entries)
        super().__init__(tuple(own), report or {})


def shown(stored: Filed) -> Any:
    """The `Result`, `Audit` or `Fit` with the same content."""
    found = object.__new__(next(cls for cls in (Result, Audit, Fit) if cls.FILE == stored.FILE))
    vars(found).update(vars(stored))
    return found


def write_report(
    source: Shown | str | os.PathLike[str] | None = None,
    /,
    folder: str | os.PathLike[str] | None = None,
    *,
    color: str | None = None,
) -> Path:
    """Write report.html and figures/ into a folder, and return the path of the page.

    `write_report(folder)` reports on the run, sweep or audit that is saved there, and
    `write_report(result, folder)` on a `Result`, `Audit` or `Sweep` in memory. `color` is as in
    `Result.plot`. The page is self-contained and needs no connection.
    """
    places = [place for place in (source, folder) if isinstance(place, str | os.PathLike)]
    if len(places) != 1 or not (None in (source, folder) or isinstance(source, Shown)):
        raise SwaylabError("Call write_report(folder), or write_report(result, folder).")
    found: Any = source if isinstance(source, Shown) else None
    return report.write(found, Path(places[0]).expanduser(), color, deferred_figures.completed)
