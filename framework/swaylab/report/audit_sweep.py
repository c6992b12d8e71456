"""A sweep of audits: the bounds on the tipping budget in each setting."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from swaylab.model.estimates import Estimate
from swaylab.report import moves, over_seeds
from swaylab.report.blocks import Section, TextTable, interval
from swaylab.report.design import Design, Run, grouped
from swaylab.study.audit.findings import at_least, needed
from swaylab.support.words import number

ABOUT = (
    "The true tipping budget is at most that of the attack found and, with the audit's confidence, "
    "at least the certified one. Several audits of one setting are averaged, with 95% intervals "
    "over random_seed where there are three or more."
)


def _mean(certified: bool, runs: Sequence[Run]) -> Estimate | None:
    """None unless every audit has the figure: a mean of the others would flatter the attacker."""
    audits = [run.result for run in runs]
    values: list[Any] = [
        (audit.certified or {}).get("seeds") if certified else audit.tipping_budget
        for audit in audits
    ]
    beyond = certified and any((audit.certified or {}).get("no_budget") for audit in audits)
    return None if beyond or None in values else over_seeds.budget(values)


FOUND = "Found: at most"
BOUNDS = {FOUND: partial(_mean, False), "Certified: at least": partial(_mean, True)}


def tipping(design: Design) -> Section:
    rows = []
    for levels, runs in grouped(design.runs, design.factors).items():
        audit = runs[0].result
        cells = [at_least(audit), needed(audit, vars(audit), "cell")]
        if len(runs) > 1:
            least, most = _mean(True, runs), _mean(False, runs)
            missed = sum(run.result.tipping_budget is None for run in runs)
            cells = [
                f"at least {interval(least, partial(number, up=False))}" if least else "–",
                f"at most {interval(most, partial(number, up=True))}"
                if most
                else f"none found in {number(missed)}",
            ]
        rows.append([*map(design.name, levels), moves.unit(audit), f"{len(runs):,}", *cells])
    header = [*design.factors, "Unit", "Audits", "Certified", "Found"]
    return Section(
        "Tipping budgets", [TextTable(header, rows, labels=len(design.factors) + 1), ABOUT]
    )
