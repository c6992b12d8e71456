"""An audit in words."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from swaylab.report.blocks import Section, Table, counted, interval, listed
from swaylab.report.run_text import race
from swaylab.store.audit import Audit
from swaylab.support.words import percent


def summary(audit: Audit, most: int | None = 40) -> list[Section]:
    names = []
    if audit.seeds:
        names.append(
            f"The attack's {counted(len(audit.seeds), 'seed')}: {listed(audit.seeds, most)}"
        )
    if audit.defense:
        protected = audit.defense.protected
        names.append(f"The {counted(len(protected), 'protected voter')}: {listed(protected, most)}")
    rows = [
        [
            name,
            "none" if found["tipping_budget"] is None else f"{found['tipping_budget']:,}",
            interval(found["pov"], percent),
        ]
        for name, found in cases(audit).items()
    ]
    return [
        race(audit),
        Section("Findings", audit.findings),
        Section(
            f"The smallest attack found that succeeds {audit.level * 100:g}% of the time",
            [
                Table(["Case", "Seeds", "Chance (95% interval)"], rows),
                *names,
                "This is a model's answer, not a forecast.",
            ],
        ),
    ]


def curve(audit: Audit) -> Section:
    rows = [
        [f"{point.budget:,}", interval(point.pov, percent), interval(point.mov)]
        for point in audit.curve
    ]
    table = Table(["Budget", "Chance of success", "Margin gained"], rows, labels=0)
    return Section("The budgets tried, on fresh scenarios", [table])


def cases(audit: Audit) -> dict[str, Mapping[str, Any]]:
    """The race as set, then each variation of it."""
    found: dict[str, Mapping[str, Any]] = {
        "With the defense" if audit.defense else "As set": vars(audit)
    }
    if audit.defense:
        found["Without the defense"] = audit.defense.without
    for other in audit.sensitivity:
        found[f"Spread × {other.factor:g}" + ", with the defense" * bool(audit.defense)] = other
    return found
