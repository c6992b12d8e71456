"""The figures of a sweep."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from swaylab.model.estimates import Estimate
from swaylab.report import audit_sweep, moves, style
from swaylab.report.blocks import Plot, is_chance, value_name
from swaylab.report.design import (
    Design,
    Levels,
    Run,
    are_numbers,
    grouped,
    keeps_scale,
    mean_difference,
    mean_value,
)
from swaylab.report.layout import Layout
from swaylab.report.race_text import contested
from swaylab.store.result import StoredResult

_PANELS, _FIGURES = 12, 4  # the most in one figure, and the most figures of one kind
Measure = Callable[[Sequence[Run]], Estimate | None]  # of the runs in one setting
Dress = Callable[[Axes, Sequence[Run]], str]  # fits a panel's y axis to its runs, and names it


def means(design: Design) -> list[Plot]:
    def of(name: str, runs: Sequence[Run]) -> Estimate | None:
        own = [run for run in runs if run.name == name]
        return mean_value(own) if own else None

    def dress(axes: Axes, runs: Sequence[Run]) -> str:
        if is_chance(runs[0].result):
            style.as_chance(axes)
        return value_name(runs[0].result)

    caption = "The objective's mean on fresh scenarios, with 95% intervals."
    if any(contested(run.result) and not is_chance(run.result) for run in design.runs):
        caption += " A gain is measured from how that same race goes without a plan."
    return _paged("means", caption, design, {n: partial(of, n) for n in design.names}, dress)


def paired(name: str, design: Design, layout: Layout) -> list[Plot]:
    def of(one: str, other: str, runs: Sequence[Run]) -> Estimate | None:
        return mean_difference(design.pairs(runs, one, other))

    def dress(axes: Axes, runs: Sequence[Run]) -> str:
        axes.axhline(0, color=style.GRAY, linewidth=0.8, zorder=0)
        if is_chance(runs[0].result):
            axes.yaxis.set_major_formatter(PercentFormatter(1, symbol=" pts"))
        return f"Difference in\n{value_name(runs[0].result).lower()}"

    measures: dict[str, Measure] = {
        f"{one} − {other}": partial(of, one, other)
        for one, other in design.matches(layout.references)
    }
    caption = "Paired differences on fresh scenarios, with 95% intervals."
    return _paged(name, caption, design, measures, dress)


def tipping(design: Design) -> list[Plot]:
    def dress(axes: Axes, runs: Sequence[Run]) -> str:
        axes.set_ylim(bottom=-0.03 * axes.get_ylim()[1])
        whole = not any(run.result.lever.priced for run in runs)
        axes.yaxis.set_major_locator(MaxNLocator("auto", integer=whole, min_n_ticks=1))
        units = {moves.unit(run.result) for run in runs}
        return f"Tipping budget ({units.pop()})" if len(units) == 1 else "Tipping budget"

    measures: dict[str, Measure] = {
        name: measure
        for name, measure in audit_sweep.BOUNDS.items()
        if name == audit_sweep.FOUND or any(measure([run]) for run in design.runs)
    }
    caption = "What it takes to tip the race, from both sides. A gap is where no attack was found."
    return _paged("tipping", caption, design, measures, dress)


def scatters(design: Design, layout: Layout) -> list[Plot]:
    if any(run.result.election.margin is None for run in design.runs):
        return []
    start = "Each job's value against the margin that the attacker starts behind by, "
    return [
        Plot(
            "scatter_sample",
            start + "on the sample that the solver planned on.",
            partial(_scatter, design, layout, lambda result: result.sample.value, "sample"),
        ),
        Plot(
            "scatter_holdout",
            start + "on fresh scenarios.",
            partial(_scatter, design, layout, lambda result: result.value.mean, "holdout"),
        ),
    ]


def _paged(
    name: str, caption: str, design: Design, measures: Mapping[str, Measure], dress: Dress
) -> list[Plot]:
    """One key runs along x, and each setting of the others has a panel."""
    x = design.x_key()
    others = [key for key in design.factors if key != x]
    settings = list(grouped(design.runs, others).items())
    pages = [dict(settings[at : at + _PANELS]) for at in range(0, len(settings), _PANELS)]
    if len(pages) > _FIGURES:
        caption += f" The first {_FIGURES * _PANELS} of {len(settings):,} panels are drawn."
    return [
        Plot(
            name if len(pages) == 1 else f"{name}_{number}",
            caption,
            partial(_intervals, design, x, others, page, measures, dress),
        )
        for number, page in enumerate(pages[:_FIGURES], 1)
    ]


def _intervals(
    design: Design,
    x: str | None,
    others: Sequence[str],
    settings: Mapping[Levels, list[Run]],
    measures: Mapping[str, Measure],
    dress: Dress,
) -> Figure:
    columns = 2 if len(settings) == 4 else min(len(settings), 3)
    height = 2.9 if len(settings) <= 2 else 2.1
    figure, plots = style.panels(len(settings), columns, height)
    # Panels of one election share a scale, so that heights can be compared.
    if all(map(keeps_scale, others)):
        for axes in plots[1:]:
            axes.sharey(plots[0])
    handles: dict[str, Any] = {}
    for axes, runs in zip(plots, settings.values(), strict=True):
        cells = {key[0] if x else "": cell for key, cell in grouped(runs, [x] if x else []).items()}
        handles |= _panel(axes, design, cells, measures)
    for place, (axes, (levels, runs)) in enumerate(zip(plots, settings.items(), strict=True)):
        axes.set(title=_title(design, others, levels, runs, columns), xlabel=x or "")
        name = dress(axes, runs)
        if place % columns == 0 or "objective" in others:
            axes.set_ylabel(name)
    if names := [name for name in measures if name in handles]:
        style.legend(figure, [handles[name] for name in names], names)
    return figure


def _panel(
    axes: Axes, design: Design, cells: Mapping[Any, list[Run]], measures: Mapping[str, Measure]
) -> dict[str, Any]:
    numeric = are_numbers(list(cells)) and len(cells) > 1
    levels = sorted(cells) if numeric else list(cells)
    xs = levels if numeric else list(range(len(levels)))
    # Series stand a little apart, or one interval would hide another.
    apart = 0.012 * (xs[-1] - xs[0]) if numeric else 0.6 / len(measures)
    # A margin changes smoothly enough for a line to guide the eye. A chance can leap.
    found = next(iter(cells.values()))[0].result
    line = "-" if numeric and isinstance(found, StoredResult) and not is_chance(found) else "none"
    handles = {}
    for number, (name, measure) in enumerate(measures.items()):
        shift = (number - (len(measures) - 1) / 2) * apart
        if any(ys := [measure(cells[level]) for level in levels]):
            handles[name] = style.measured(
                axes, [x + shift for x in xs], ys, number, linestyle=line
            )
    if not numeric:
        axes.set_xlim(-0.5, len(xs) - 0.5)
        names = [style.label(design.name(level), 22) for level in levels]
        slant: Any = {"rotation": 30, "ha": "right"} if len("".join(names)) > 20 else {}
        axes.set_xticks(xs, names, **slant)
    elif len(xs) <= 5 and min(np.diff(xs)) >= (xs[-1] - xs[0]) / 12:
        axes.set_xticks(xs, map(design.name, xs))
    return handles


def _scatter(
    design: Design, layout: Layout, value: Callable[[StoredResult], float], on: str
) -> Figure:
    down, across = layout.arranged(design.factors)
    tops = list(grouped(design.runs, across))
    cells = grouped(design.runs, [*down, *across])
    places = [(*side, *top) for side in grouped(design.runs, down) for top in tops]
    columns = min(len(tops), 4)
    figure, plots = style.panels(min(len(places), 24), columns, height=2.4)
    handles = {}
    for axes, levels in zip(plots, places, strict=False):
        for number, solver in enumerate(design.names):
            if not (runs := [run for run in cells.get(levels, []) if run.name == solver]):
                continue
            look = style.series(number)
            # Open markers of falling size stay visible where solvers agree.
            handles[solver] = axes.scatter(
                [-run.result.election.margin for run in runs],
                [value(run.result) for run in runs],
                s=max(50 - 17 * number, 10),
                marker=look["marker"],
                facecolors="none",
                edgecolors=look["color"],
                linewidths=0.9,
            )
            axes.set_ylabel(f"{value_name(runs[0].result)} ({on})")
            if is_chance(runs[0].result):
                style.as_chance(axes)
        axes.set_title(_title(design, [*down, *across], levels, cells.get(levels, []), columns))
        axes.set_xlabel("Starting margin to overcome")
    style.legend(figure, list(handles.values()), list(handles))
    return figure


def _title(
    design: Design, keys: Sequence[str], levels: Levels, runs: Sequence[Run], columns: int
) -> str:
    setting = dict(zip(keys, levels, strict=True))
    if "defense" in setting and runs:  # "none" or "random" alone would say nothing
        warns = " with a warning" * all(run.keys.get("defense.spreads", False) for run in runs)
        defended = any(run.result.defense for run in runs)
        setting["defense"] = f"{setting['defense']} defense{warns}" if defended else "no defense"
    words = design.label(keys, tuple(setting.values()))
    return textwrap.fill(style.label(words, 90), 84 // columns)
