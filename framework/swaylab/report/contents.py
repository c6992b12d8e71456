"""Which sections a report has."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from swaylab.report import (
    Completion,
    Found,
    audit_plots,
    audit_sweep,
    audit_text,
    fit_plot,
    fit_text,
    moves,
    run_plots,
    run_text,
    sweep_plots,
    sweep_text,
)
from swaylab.report.assumptions import assumed
from swaylab.report.blocks import Block, Plot, Section, TextTable, level, listed, plots
from swaylab.report.design import Design
from swaylab.report.layout import Layout
from swaylab.report.saved import NAMES, in_folder
from swaylab.store.audit import StoredAudit
from swaylab.store.fit import StoredFit
from swaylab.store.folder import MANIFEST
from swaylab.store.jobs import Entry, columns
from swaylab.store.paths import portable
from swaylab.store.result import StoredResult
from swaylab.store.stored import Filed
from swaylab.store.sweep import StoredSweep
from swaylab.store.table import write_table
from swaylab.support.errors import SwaylabError, unknown

Contents = tuple[str, list[Section]]  # the title and the sections


def of_folder(folder: Path, color: str | None, completed: Completion) -> Contents:
    """A folder that was used for several things shows them all."""
    if not folder.is_dir():
        raise SwaylabError(f"{folder} is not a folder. Give the output of a run, sweep or audit.")
    found: list[Found] = [*in_folder(folder)]
    if (folder / MANIFEST).is_file():
        sweep = StoredSweep.load(folder)
        write_table(folder, sweep.entries)  # a killed sweep leaves it behind its jobs
        found.insert(0, sweep)
    if not found:
        raise SwaylabError(f"{folder} holds no {NAMES} or {MANIFEST}.")
    (title, sections), *others = (in_memory(one, folder, color, completed) for one in found)
    for heading, more in others:
        sections += [Section(f"Also in this folder. {heading}", []), *more]
    return title, sections


def in_memory(found: Found, folder: Path, color: str | None, completed: Completion) -> Contents:
    """A page in that folder names the inputs as its stored files do."""
    title, sections = _completed(found, color, completed)
    owners: Any = (
        [entry.job for entry in found.entries] if isinstance(found, StoredSweep) else [found]
    )
    moved = partial(
        portable, inputs={file for owner in owners for file in owner.inputs}, folder=folder
    )

    def named(block: Block) -> Block:
        if isinstance(block, TextTable):
            return replace(block, header=moved(block.header), rows=moved(block.rows))
        return moved(block) if isinstance(block, str) else block

    return title, [Section(moved(one.title), [*map(named, one.blocks)]) for one in sections]


def _completed(found: Found, color: str | None, completed: Completion) -> Contents:
    if not isinstance(found, StoredResult):
        return _of(found, color)
    try:
        found = completed(found)
    except SwaylabError as error:
        title, sections = _of(found, color)
        return title, [*sections, Section("Missing figures", [str(error)])]
    return _of(found, color)


def plot(found: Found, name: str | None, color: str | None, completed: Completion) -> Plot:
    if color is not None and name != "network":
        raise SwaylabError('Only the map of a run takes a color: plot("network", color=…).')
    # The data for these takes time, so it is made only when they are asked for.
    later = run_plots.NEED_DATA if isinstance(found, StoredResult) else ()
    if (
        isinstance(found, StoredResult)
        and name in later
        and not (name == "budget" and found.figures)
    ):
        found = completed(found)
    known = plots(_of(found, color, named=True)[1])
    if not known:
        raise SwaylabError("There is nothing to plot, since no job has finished.")
    # As `plot` documents, the paired differences come first, though a page opens with the means.
    if isinstance(found, StoredSweep) and "case" not in Design(found.entries).factors:
        known = dict(sorted(known.items(), key=lambda item: item[0] != "paired"))
    if name is not None and name not in known:
        raise unknown("figure", name, dict.fromkeys([*known, *later]))
    return known[name or ("tipping" if "tipping" in known else next(iter(known)))]


def _of(found: Found, color: str | None, *, named: bool = False) -> Contents:
    """If `named`, a tiny map names its voters. A page is passed on, so its map never does."""
    if isinstance(found, StoredResult):
        return run_text.title(found), [
            run_text.answer(found),
            *run_text.summary(found, None),
            *_notes(found),
            *moves.table(found, found.figures.contributions if found.figures else None),
            *moves.protection(found),
            *run_plots.sections(found, color, named=named),
            _provenance([found]),
        ]
    if isinstance(found, StoredAudit):
        answer, hangs, model, *rest = audit_text.summary(found, None)
        return audit_text.title(found), [
            answer,
            Section(hangs.title, [*audit_plots.ranking(found), *hangs.blocks]),
            model,
            *rest[:-1],
            *moves.table(found, found.contributions),
            *audit_plots.sections(found),
            rest[-1],
            audit_text.curve(found),
            *_notes(found),
            _provenance([found]),
        ]
    if isinstance(found, StoredFit):
        answer, *rest = fit_text.summary(found)
        figure = [Section("Observed and simulated cascades", fit_plot.plots(found))]
        return fit_text.TITLE, [answer, *figure, *rest, *_notes(found), _provenance([found])]
    entries, layout = found.entries, Layout.of(found)
    sections = [Section("", [f"{sweep_text.jobs(entries)}."]), *sweep_text.failures(entries)]
    if results := [entry.found for entry in entries if entry.found]:
        sections += (_runs if isinstance(results[0], StoredResult) else _audits)(entries, layout)
        sections += sweep_text.cases(entries)
        sections += [assumed(results), *sweep_text.notes(results), _provenance(results)]
    return sweep_text.title(entries, layout), sections


def _runs(entries: Sequence[Entry], layout: Layout) -> list[Section]:
    sections, solvers = [], Design(entries, "solver")
    for place, design in enumerate(layout.comparisons(entries)):
        name = f"paired_{design.series}s" if place else "paired"
        figures = sweep_plots.paired(name, design, layout)
        paired = sweep_text.paired(design, layout)
        sections.append(Section(paired.title, [*paired.blocks, *figures]))
    if layout.scatter and (scatters := sweep_plots.scatters(solvers, layout)):
        sections.append(Section("Value against the starting margin", scatters))
    sections += sweep_text.ratios(solvers, layout)
    means = sweep_text.means(design := layout.design(entries))
    means = Section(
        means.title, [*_heat(entries, layout), *sweep_plots.means(design), *means.blocks]
    )
    asked_for = (layout.references or layout.scatter) and design.series != "case"
    return [*sections, means] if asked_for else [means, *sections]


def _audits(entries: Sequence[Entry], layout: Layout) -> list[Section]:
    table = audit_sweep.tipping(Design(entries))
    figures = *_heat(entries, layout), *sweep_plots.tipping(layout.design(entries))
    return [Section(table.title, [*figures, *table.blocks])]


def _heat(entries: Sequence[Entry], layout: Layout) -> list[Plot]:
    """A layout that names its series has asked for lines."""
    return [] if layout.series else sweep_plots.heat(Design(entries))


def _notes(stored: Filed) -> list[Section]:
    return [Section("Notes", stored.notes)] if stored.notes else []


def _provenance(results: Sequence[Filed]) -> Section:
    blocks = [
        _values(["Key", "Value"], (columns(result.config) for result in results)),
        _values(["Input file", "Checksum"], (result.inputs for result in results)),
        _values(["Package", "Version"], (result.versions for result in results)),
    ]
    return Section("Settings, inputs and versions", [table for table in blocks if table.rows])


def _values(header: list[str], mappings: Iterable[Mapping[str, Any]]) -> TextTable:
    """Each key, with every value that it takes. One that was never set is left out."""
    seen: dict[str, dict[str, None]] = {}
    for mapping in mappings:
        for key, value in mapping.items():
            seen.setdefault(key, {})["null" if value is None else level(value)] = None
    rows = [
        [key, listed(list(values), 30)] for key, values in seen.items() if {*values} != {"null"}
    ]
    return TextTable(header, rows, labels=2)
