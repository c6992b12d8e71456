"""A sweep in tables."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from swaylab.report import audit_sweep, over_seeds
from swaylab.report.assumptions import assumed
from swaylab.report.blocks import (
    Block,
    Section,
    TextTable,
    interval,
    is_chance,
    level,
    points,
    value_name,
)
from swaylab.report.design import Design, are_numbers, case_keys, grouped, in_words, short
from swaylab.report.layout import Layout
from swaylab.report.over_seeds import Pair, average
from swaylab.report.race_text import contested
from swaylab.store.jobs import Entry
from swaylab.store.result import StoredResult
from swaylab.store.stored import Stored
from swaylab.support.words import counted, number, percent

MEANS = (
    "Each 95% interval is over random_seed, which draws the election too where it is generated. "
    "It allows for runs unlike those seen, so with few runs it is wide, above all for a chance. "
    "With one run, it is that run's interval over its fresh scenarios, and holds for that "
    "election and plan alone."
)


def title(entries: Sequence[Entry], layout: Layout) -> str:
    """What was measured, and what was compared: "Margin gained by rule and budget"."""
    if layout.title or not (design := Design(entries)).runs:
        return layout.title or "Sweep"
    audits, runs = any(entry.audit for entry in entries), layout.design(entries).runs
    names = {"Tipping budget" if audits else value_name(run.result) for run in runs}
    what, keys = names.pop() if len(names) == 1 else "The attacker's result", []
    for key in design.factors:
        levels = [design.name(value) for value in design.levels(key)]
        few = len(levels) > 1 and len(", ".join(levels)) <= 70 and len(levels) <= 4
        if key == "case":
            what += f": {' vs. '.join(levels)}" if few else f" in {counted(len(levels), 'case')}"
            what += "," * (few and len(design.factors) > 1)
        elif few and "." not in key and not are_numbers(design.levels(key)):
            keys.append(f"{key} ({', '.join(levels)})")
        else:
            keys.append(in_words(key))
    by = " and ".join(filter(None, [", ".join(keys[:-1]), *keys[-1:]]))
    return f"{what} by {by}" if by else what


def cases(entries: Sequence[Entry]) -> list[Section]:
    rows = [
        [name, ", ".join(f"{key}={level(value, 60)}" for key, value in keys.items()) or "–"]
        for name, keys in case_keys(entries).items()
    ]
    return (
        [Section("The cases", [TextTable(["Case", "What sets it apart"], rows, 2)])]
        if rows[1:]
        else []
    )


def brief(entries: Sequence[Entry], layout: Layout, most: int = 40) -> list[Section]:
    """As much as a terminal or a notebook can take: no table of more than `most` rows."""
    if not (results := [entry.found for entry in entries if entry.found]):
        return []
    if any(entry.audit for entry in entries):
        sections = [audit_sweep.tipping(Design(entries))]
    else:
        sections = [paired(design, layout) for design in layout.comparisons(entries)]
        sections += ratios(Design(entries, "solver"), layout) or [means(layout.design(entries))]

    def cut(block: Block) -> Block:
        rows = len(block.rows) if isinstance(block, TextTable) else 0
        return f"The report has the table, of {rows:,} rows." if rows > most else block

    return [*(Section(one.title, list(map(cut, one.blocks))) for one in sections), assumed(results)]


def jobs(entries: Sequence[Entry]) -> str:
    counts = sorted(Counter(entry.status for entry in entries).items())
    standing = ", ".join(f"{count:,} {status}" for status, count in counts)
    return f"{counted(len(entries), 'job')}: {standing}"


def means(design: Design) -> Section:
    results, rows = [run.result for run in design.runs], []
    own = any(result.measure is None for result in results)
    final = any(result.mov and contested(result) for result in results)
    for levels, setting in grouped(design.runs, design.factors).items():
        for name in design.names:
            if not (found := [run.result for run in setting if run.name == name]):
                continue
            movs = [result for result in found if result.mov]
            rows.append(
                [
                    *map(design.name, levels),
                    name,
                    f"{len(found):,}",
                    *([interval(average(found, "value"))] if own else []),
                    interval(average(movs, "mov") if movs else None),
                    *[interval(average(movs, "margin") if movs else None)] * final,
                    interval(average(found, "pov"), percent),
                ]
            )
    keys = [*design.factors, design.series]
    margins = ["Margin gained", *["Final margin"] * final]
    header = [*keys, "Runs", *["Value"] * own, *margins, "Chance of success"]
    return Section("Means on fresh scenarios", [TextTable(header, rows, labels=len(keys)), MEANS])


def paired(design: Design, layout: Layout) -> Section:
    rows = []
    for levels, runs in grouped(design.runs, design.factors).items():
        for one, other in design.matches(layout.references):
            if not (pairs := design.pairs(runs, one, other)):
                continue
            gaps, form = over_seeds.differences(pairs), points if is_chance(pairs[0][0]) else number
            rows.append(
                [
                    *map(design.name, levels),
                    f"{one} − {other}",
                    f"{len(pairs):,}",
                    interval(over_seeds.difference(pairs), form),
                    f"{(gaps > 0).sum()} / {(gaps == 0).sum()} / {(gaps < 0).sum()}",
                ]
            )
    names = {value_name(run.result).lower() for run in design.runs}
    kind, what = design.series, names.pop() if len(names) == 1 else "value"
    header = [
        *design.factors,
        f"{kind.capitalize()}s",
        "Pairs",
        "Difference",
        "Above / at / below 0",
    ]
    about = (
        f"The difference in the attacker's {what}, with its 95% interval over random_seed: "
        f"below 0, the attacker gets less with the first {kind}. The two "
        "jobs of a pair share their random_seed, and so their election and their fresh scenarios"
        f"{', unless a case changes those' * (kind == 'case')}. A lone pair gets the sum of its "
        "two intervals, which holds for that election alone. Among many intervals, some will miss."
    )
    table = TextTable(header, rows, labels=len(design.factors) + 1)
    return Section(
        f"Paired differences of {kind}s", [table, about] if rows else ["No pair has finished."]
    )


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
        blocks: list[str | TextTable] = [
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
    return [Section("Failed jobs", [about, TextTable(["Reason", "Jobs"], rows)])] if rows else []


def notes(results: Iterable[Stored]) -> list[Section]:
    rows = [[note, f"{count:,}"] for note, count in kinds_of_note(results)]
    about = (
        "One of each kind, with the number of jobs that have one like it. Each job keeps its own."
    )
    return [Section("Notes", [about, TextTable(["Note", "Jobs"], rows)])] if rows else []


def kinds_of_note(results: Iterable[Stored]) -> list[tuple[str, int]]:
    """Notes that differ only in their numbers are one kind: an example of each, and its count."""
    kinds: dict[str, list[str]] = {}
    for result in results:
        for note in result.notes:
            kinds.setdefault(re.sub(r"-?\d+([,.]\d+)*", "#", note), []).append(note)
    found = [("For example: " * (len(set(n)) > 1) + n[0], len(n)) for n in kinds.values()]
    return sorted(found, key=lambda kind: -kind[1])


def _pivot(
    design: Design,
    layout: Layout,
    solver: str,
    reference: str,
    value: Callable[[StoredResult], float],
) -> TextTable:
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
    names = [short(key) for key in down]
    if len(across) < 2:
        header = [design.label(across, top) or "%" for top in tops]
        return TextTable([*names, *header], rows, labels=len(down))
    header = [design.name(top[-1]) for top in tops]
    groups = [""] * len(down) + [design.label(across[:-1], top[:-1]) for top in tops]
    if names:
        names[-1] += f" \\ {short(across[-1])}"
    return TextTable([*names, *header], rows, labels=len(down), groups=groups)
