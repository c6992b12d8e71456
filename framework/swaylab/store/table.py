"""results.csv: a row for each job."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from swaylab.plugin.interfaces import KINDS
from swaylab.store.jobs import Entry, columns
from swaylab.store.paths import portable
from swaylab.support.errors import SwaylabError
from swaylab.support.files import write_atomically

TABLE, SPARE = "results.csv", "results.new.csv"


def _estimate(name: str, place: str) -> dict[str, str]:
    return {name: f"{place}.mean", f"{name}_low": f"{place}.low", f"{name}_high": f"{place}.high"}


# Each column, and its place in result.json or audit.json.
_RACE = {
    "voters": "network.voters",
    "arcs": "network.arcs",
    "target_name": "election.target",
    "margin_before": "election.margin",
}
_DETECTION = _estimate("detection", "detection.chance") | {"detection_step": "detection.step.mean"}
_RUN = {
    **_RACE,
    **_estimate("value", "value"),
    **_estimate("mov", "mov"),
    **_estimate("pov", "pov"),
    **_estimate("believed_mov", "believed.mov"),
    **_estimate("believed_pov", "believed.pov"),
    "value_undefended": "defense.without.value.mean",
    **{f"sample_{key}": f"sample.{key}" for key in ("value", "bound", "status", "scenarios")},
    **_estimate("baseline_margin", "baseline.margin"),
    **_estimate("baseline_pov", "baseline.pov"),
    **{f"certificate_{key}": f"certificate.{key}" for key in ("upper", "lead", "confidence")},
    **_DETECTION,
    "cost": "cost",
    "moves": "moves",
    "seeds": "seeds",
}
_AUDIT = {
    **_RACE,
    "tipping_budget": "tipping_budget",
    **_estimate("pov", "pov"),
    "tipping_budget_undefended": "defense.without.tipping_budget",
    "lower_bound": "lower_bound.seeds",
    **{f"certified_{key}": f"certified.{key}" for key in ("seeds", "on_average", "confidence")},
    "impossible": "impossible",
    **_DETECTION,
    "moves": "moves",
    "seeds": "seeds",
}
# What a spreadsheet would run as a formula, or turn into a number, a date or a truth value.
_NOT_TEXT = re.compile(r"\s*[=+\-@]|[\t\r']|\s*\.?\d[\d.,:/%eE+\- ]*$|(true|false)$", re.IGNORECASE)


def rows_of(entries: Sequence[Entry]) -> list[dict[str, Any]]:
    """A row for each job, all with the same keys. What does not apply is None."""
    configs = [columns(entry.job.config) for entry in entries]
    order = {kind: place for place, kind in enumerate(KINDS)}
    keys = sorted(
        {key: None for config in configs for key in config},
        key=lambda key: order.get(key.partition(".")[0], len(order)),
    )
    return [
        {"job": entry.job.id, "status": entry.status}
        | ({} if entry.job.case is None else {"case": entry.job.case})
        | {key: config.get(key) for key in keys}
        | _measured(entry)
        for entry, config in zip(entries, configs, strict=True)
    ]


def write_table(path: Path, entries: Sequence[Entry]) -> Path:
    """Write results.csv, or results.new.csv if a program such as Excel holds the first."""
    inputs, text = {file for entry in entries for file in entry.job.inputs}, io.StringIO()
    rows = portable(rows_of(entries), inputs, path)
    writer = csv.writer(text)
    writer.writerows([*rows[:1], *(map(_cell, row.values()) for row in rows)])
    # Excel takes a file for UTF-8 only by its byte-order mark.
    table = "\ufeff" * (not text.getvalue().isascii()) + text.getvalue()
    try:
        write_atomically(path / TABLE, table)
    except SwaylabError:
        with suppress(SwaylabError):
            write_atomically(path / SPARE, table)
            return path / SPARE
        raise
    with suppress(OSError):
        (path / SPARE).unlink()
    return path / TABLE


def _measured(entry: Entry) -> dict[str, Any]:
    places, found = _AUDIT if entry.job.audit else _RUN, entry.found
    seconds = round(sum(found.seconds.values()), 4) if found else None
    row = {column: _at(found, place) for column, place in places.items()}
    return row | {"seconds": seconds, "error": entry.error}


def _at(value: Any, place: str) -> Any:
    for name in place.split("."):
        value = getattr(value, name, None)
    if isinstance(value, tuple):
        return [dict(item) if isinstance(item, Mapping) else item for item in value]
    return value


def _cell(value: Any) -> Any:
    if isinstance(value, bool | list | tuple | dict):
        return json.dumps(value, ensure_ascii=False)
    return f"'{value}" if isinstance(value, str) and _NOT_TEXT.match(value) else value
