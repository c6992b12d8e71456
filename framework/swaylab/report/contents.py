"""Which sections a folder's report has."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from swaylab.plugin import options
from swaylab.report import audit_plots, audit_text, run_plots, run_text, sweep_plots, sweep_text
from swaylab.report.blocks import Block, Section, Table, counted, listed
from swaylab.report.design import Design, level
from swaylab.report.layout import Layout
from swaylab.report.saved import in_folder
from swaylab.store.audit import Audit
from swaylab.store.folder import MANIFEST
from swaylab.store.jobs import columns
from swaylab.store.result import Result
from swaylab.store.stored import Stored
from swaylab.store.sweep import Sweep
from swaylab.store.table import write_table
from swaylab.support.errors import SwaylabError


def of_folder(folder: Path) -> tuple[str, list[Section]]:
    """The title and the sections. A folder that was used for several things shows them all."""
    if not folder.is_dir():
        raise SwaylabError(f"{folder} is not a folder. Give the output of a run, sweep or audit.")
    parts = [_run(one) if isinstance(one, Result) else _audit(one) for one in in_folder(folder)]
    if (folder / MANIFEST).is_file():
        sweep = Sweep.load(folder)
        write_table(folder, sweep.entries)  # a killed sweep leaves it behind its jobs
        parts.insert(0, _sweep(sweep))
    if not parts:
        raise SwaylabError(f"{folder} holds no {Result.FILE}, {Audit.FILE} or {MANIFEST}.")
    (title, sections), *others = parts
    for heading, more in others:
        sections += [Section(f"Also in this folder. {heading}", []), *more]
    return title, sections


def _run(result: Result) -> tuple[str, list[Section]]:
    side = "for" if result.election.direction == "constructive" else "against"
    return f"An attack {side} {result.election.target}", [
        *run_text.summary(result, None),
        *_notes(result),
        *run_plots.sections(result),
        _provenance([result]),
    ]


def _audit(audit: Audit) -> tuple[str, list[Section]]:
    side = "for" if audit.election.direction == "constructive" else "against"
    return f"An audit of attacks {side} {audit.election.target}", [
        *audit_text.summary(audit, None),
        *audit_plots.sections(audit),
        audit_text.curve(audit),
        *_notes(audit),
        _provenance([audit]),
    ]


def _sweep(sweep: Sweep) -> tuple[str, list[Section]]:
    entries, layout = sweep.entries, options.build(Layout, "report", "sweep", sweep.report)
    design, counts = Design(entries), Counter(entry.status for entry in entries)
    standing = ", ".join(f"{count:,} {status}" for status, count in sorted(counts.items()))
    about = f"{counted(len(entries), 'job')}: {standing}. results.csv has a row for each."
    sections = [Section("Jobs", [about]), *sweep_text.failures(entries)]
    if not design.runs:
        return layout.title, sections
    if layout.scatter and (scatters := sweep_plots.scatters(design, layout)):
        sections.append(Section("Value against the starting margin", scatters))
    sections += sweep_text.ratios(design, layout)
    means: list[Block] = [sweep_text.MEANS, *sweep_plots.means(design), sweep_text.means(design)]
    sections.append(Section("Means on fresh scenarios", means))
    if (paired := sweep_text.paired(design, layout)).rows:
        blocks: list[Block] = [sweep_text.PAIRED, *sweep_plots.paired(design, layout), paired]
        sections.append(Section("Paired comparisons of solvers", blocks))
    results = [run.result for run in design.runs]
    return layout.title, [*sections, *sweep_text.notes(design), _provenance(results)]


def _notes(stored: Stored) -> list[Section]:
    return [Section("Notes", stored.notes)] if stored.notes else []


def _provenance(results: Sequence[Stored]) -> Section:
    blocks = [
        _values(["Key", "Value"], (columns(result.config) for result in results)),
        _values(["Input file", "Checksum"], (result.inputs for result in results)),
        _values(["Package", "Version"], (result.versions for result in results)),
    ]
    return Section("Settings, inputs and versions", [table for table in blocks if table.rows])


def _values(header: list[str], mappings: Iterable[Mapping[str, Any]]) -> Table:
    """Each key, with every value that it takes."""
    seen: dict[str, dict[str, None]] = {}
    for mapping in mappings:
        for key, value in mapping.items():
            seen.setdefault(key, {})["null" if value is None else level(value)] = None
    return Table(
        header, [[key, listed(list(values), 30)] for key, values in seen.items()], labels=2
    )
