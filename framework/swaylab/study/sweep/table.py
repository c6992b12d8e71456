"""results.csv: a row for each job."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from swaylab.plugin.interfaces import KINDS
from swaylab.store.result import Result
from swaylab.study.sweep.folder import TABLE, Entry
from swaylab.study.sweep.jobs import columns
from swaylab.support.files import write_atomically

RESULTS = (
    *("voters", "arcs", "target_name", "margin_before"),
    *("value", "value_low", "value_high", "mov", "mov_low", "mov_high"),
    *("pov", "pov_low", "pov_high", "value_undefended"),
    *("sample_value", "sample_bound", "sample_status", "sample_scenarios", "seeds", "seconds"),
)
# What a spreadsheet would run as a formula, or turn into a number, a date or a truth value.
_NOT_TEXT = re.compile(r"\s*[=+\-@]|[\t\r']|\s*\.?\d[\d.,:/%eE+\- ]*$|(true|false)$", re.IGNORECASE)


def write_table(path: Path, entries: Sequence[Entry]) -> Path:
    configs = [columns(entry.job.config) for entry in entries]
    order = {kind: place for place, kind in enumerate(KINDS)}
    keys = sorted(
        {key: None for config in configs for key in config},
        key=lambda key: order.get(key.partition(".")[0], len(order)),
    )
    text = io.StringIO()
    writer = csv.DictWriter(text, ["job", "status", *keys, *RESULTS, "error"])
    writer.writeheader()
    for entry, config in zip(entries, configs, strict=True):
        row = {"job": entry.job.id, "status": entry.status, **config, "error": entry.error}
        row |= _measured(entry.result) if entry.result else {}
        writer.writerow({key: _cell(value) for key, value in row.items()})
    write_atomically(path / TABLE, text.getvalue())
    return path / TABLE


def _measured(result: Result) -> dict[str, Any]:
    row = {
        "voters": result.network.voters,
        "arcs": result.network.arcs,
        "target_name": result.election.target,
        "margin_before": result.election.margin,
        "value_undefended": result.defense.without.value.mean if result.defense else None,
        "seeds": result.seeds,
        "seconds": round(sum(result.seconds.values()), 4),
    }
    for name in ("value", "mov", "pov"):
        if found := getattr(result, name):
            row |= {name: found.mean, f"{name}_low": found.low, f"{name}_high": found.high}
    for name in ("value", "bound", "status", "scenarios"):
        row[f"sample_{name}"] = result.sample[name]
    return row


def _cell(value: Any) -> Any:
    if isinstance(value, bool | list | tuple | dict):
        return json.dumps(value, ensure_ascii=False)
    return f"'{value}" if isinstance(value, str) and _NOT_TEXT.match(value) else value
