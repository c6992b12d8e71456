"""A sweep in tables."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from swaylab.model.estimates import mean_of
from swaylab.report.blocks import Section, Table, counted, interval, is_chance
from swaylab.report.design import Design, Pair, average, differences, grouped
from swaylab.report.layout import Layout
from swaylab.store.jobs import Entry
from swaylab.store.result import Result
from swaylab.support.words import number, percent

MEANS = (
    "Each 95% interval is over random_seed, which draws the election too where it is generated. "
    "With one run, it is that run's interval over its fresh scenarios."
)
PAIRED = (
    "Jobs that differ only in the solver share their election and their fresh scenarios, so each "
    "difference is taken within one random_seed. Intervals are at 95%, each on its own: among "
    "many, some will miss."
)


def brief(entries: Sequence[Entry], layout: Layout) -> list[Section]:
    """As much as a terminal can take."""
    design = Design(entries)
    if not design.runs:
        return []
    if sections := ratios(design, layout):
        return sections
    table = means(design)
    if len(table.rows) > 40:
        return [Section("Means", [f"The report has them for all {len(table.rows):,} settings."])]
    return [Section("Means on fresh scenarios", [table, MEANS])]


def means(design: Design) -> Table:
    keys, rows = [*design.factors, "solver"], []
    results = [run.result for run in design.runs]
    own = any(result.value not in (result.mov, result.pov) for result in results)
    for setting in grouped(design.runs, design.factors).values():
        for levels, runs in grouped(setting, keys).items():
            movs = [run.result.mov for run in runs if run.result.mov]
            rows.append(
                [
                    *map(design.name, levels),
                    f"{len(runs):,}",
                    *([interval(average([run.result.value for run in runs]))] if own else []),
                    interval(average(movs) if movs else None),
                    interval(average([run.result.pov for run in runs], chance=True), percent),
                ]
            )
    header = [*keys, "Runs", *(["Value"] if own else []), "Margin gained", "Chance of success"]
    return Table(header, rows, labels=len(keys))


def paired(design: Design, layout: Layout) -> Table:
    rows = []
    for levels, runs in grouped(design.runs, design.factors).items():
        for solver, other in design.matches(layout.references):
            if not (pairs := design.pairs(runs, solver, other)):
                continue
            gaps = differences(pairs)
            form = _points if is_chance(pairs[0][0]) else number
            rows.append(
                [
                    *map(design.name, levels),
                    f"{solver} − {other}",
                    f"{len(pairs):,}",
                    interval(mean_of(gaps), form) if len(pairs) > 1 else form(float(gaps[0])),
                    f"{(gaps > 0).sum()} / {(gaps == 0).sum()} / {(gaps < 0).sum()}",
                ]
            )
    header = [*design.factors, "Solvers", "Pairs", "Difference", "Better / same / worse"]
    return Table(header, rows, labels=len(design.factors) + 1)


def ratios(design: Design, layout: Layout) -> list[Section]:
    """Each solver's value as a percentage of each reference's, on the sample and on the holdout."""
    sections = []
    for solver, reference in design.matches(layout.references):
        pairs = design.pairs(design.runs, solver, reference)
        if not pairs or reference.split()[0] not in layout.references:
            continue
        proven = sum(theirs.sample.status == "optimal" for _, theirs in pairs)
        bounded = any(theirs.sample.bound is not None for _, theirs in pairs)
        proof = f"{proven:,} of these plans of {reference} are proven optimal on their sample."
        blocks: list[str | Table] = [
            f"Each cell divides the mean value of {solver} by that of {reference}, over the values "
            f"of random_seed that both finished: {counted(len(pairs), 'pair')} in all. "
            + (proof if bounded or proven else f"The plans of {reference} are not proven optimal.")
        ]
        if all(ours.sample.scenarios == theirs.sample.scenarios for ours, theirs in pairs):
            blocks += [
                "On the shared sample, the scenarios that both solvers planned on:",
                _pivot(design, layout, solver, reference, lambda result: result.sample.value),
            ]
        else:
            blocks.append("Their samples differ in size. Set scenarios to compare them there too.")
        blocks += [
            "On the holdout, fresh scenarios that neither solver saw:",
            _pivot(design, layout, solver, reference, lambda result: result.value.mean),
        ]
        sections.append(Section(f"{solver} as a percentage of {reference}", blocks))
    return sections


def failures(entries: Sequence[Entry]) -> list[Section]:
    counts = Counter(entry.error for entry in entries if entry.error)
    rows = [[reason, f"{count:,}"] for reason, count in counts.most_common()]
    about = "They are left out below. results.csv says which they are."
    return [Section("Failed jobs", [about, Table(["Reason", "Jobs"], rows)])] if rows else []


def notes(design: Design) -> list[Section]:
    rows = [
        [note, f"{count:,}"] for note, count in kinds_of_note(run.result for run in design.runs)
    ]
    about = (
        "One of each kind, with the number of jobs that have one like it. Each job keeps its own."
    )
    return [Section("Notes", [about, Table(["Note", "Jobs"], rows)])] if rows else []


def kinds_of_note(results: Iterable[Result]) -> list[tuple[str, int]]:
    """Notes that differ only in their numbers are one kind: an example of each, and its count."""
    kinds: dict[str, list[str]] = {}
    for result in results:
        for note in result.notes:
            kinds.setdefault(re.sub(r"-?\d+([,.]\d+)*", "#", note), []).append(note)
    found = [("For example: " * (len(set(n)) > 1) + n[0], len(n)) for n in kinds.values()]
    return sorted(found, key=lambda kind: -kind[1])


def _pivot(
    design: Design, layout: Layout, solver: str, reference: str, value: Callable[[Result], float]
) -> Table:
    down, across = layout.arranged(design.factors)
    tops = list(grouped(design.runs, across))

    def ratio(pairs: Sequence[Pair]) -> str:
        whole = sum(value(theirs) for _, theirs in pairs)
        return f"{100 * sum(value(ours) for ours, _ in pairs) / whole:.1f}" if whole > 0 else "–"

    rows = []
    for levels, runs in grouped(design.runs, down).items():
        cells = grouped(runs, across)
        found = [ratio(design.pairs(cells.get(top, []), solver, reference)) for top in tops]
        rows.append([*map(design.name, levels), *found])
    names = [key.rpartition(".")[2] for key in down]
    if len(across) < 2:
        header = [design.label(across, top) or "%" for top in tops]
        return Table([*names, *header], rows, labels=len(down))
    header = [design.name(top[-1]) for top in tops]
    groups = [""] * len(down) + [design.label(across[:-1], top[:-1]) for top in tops]
    if names:
        names[-1] += f" \\ {across[-1].rpartition('.')[2]}"
    return Table([*names, *header], rows, labels=len(down), groups=groups)


def _points(share: float) -> str:
    return f"{100 * share:.1f} pts"
