"""The figures of a sweep."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from swaylab.model.estimates import Estimate, mean_of
from swaylab.report import style
from swaylab.report.blocks import Plot, is_chance
from swaylab.report.design import Design, Levels, Run, differences, grouped, mean_value
from swaylab.report.layout import Layout
from swaylab.store.result import Result

_PANELS, _FIGURES = 12, 4  # the most in one figure, and the most figures of one kind
Measure = Callable[[Sequence[Run]], Estimate | None]  # of the runs in one setting


def means(design: Design) -> list[Plot]:
    def of(solver: str, runs: Sequence[Run]) -> Estimate | None:
        own = [run for run in runs if run.keys["solver"] == solver]
        return mean_value(own) if own else None

    caption = "The objective's mean on fresh scenarios, with 95% intervals."
    return _paged("means", caption, design, {name: partial(of, name) for name in design.solvers})


def paired(design: Design, layout: Layout) -> list[Plot]:
    def of(solver: str, other: str, runs: Sequence[Run]) -> Estimate | None:
        gaps = differences(design.pairs(runs, solver, other))
        if len(gaps) < 2:
            return Estimate(gaps[0], gaps[0], gaps[0]) if len(gaps) else None
        return mean_of(gaps)

    measures: dict[str, Measure] = {
        f"{solver} − {other}": partial(of, solver, other)
        for solver, other in design.matches(layout.references)
    }
    caption = "Paired differences on fresh scenarios, with 95% intervals over random_seed."
    return _paged("paired", caption, design, measures, gaps=True)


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
    name: str, caption: str, design: Design, measures: Mapping[str, Measure], *, gaps: bool = False
) -> list[Plot]:
    """One key runs along x, and each setting of the others has a panel."""
    x = _x_key(design)
    others = [key for key in design.factors if key != x]
    settings = list(grouped(design.runs, others).items())
    pages = [dict(settings[at : at + _PANELS]) for at in range(0, len(settings), _PANELS)]
    if len(pages) > _FIGURES:
        caption += f" The first {_FIGURES * _PANELS} of {len(settings):,} panels are drawn."
    return [
        Plot(
            name if len(pages) == 1 else f"{name}_{number}",
            caption,
            partial(_intervals, design, x, others, page, measures, gaps),
        )
        for number, page in enumerate(pages[:_FIGURES], 1)
    ]


def _x_key(design: Design) -> str | None:
    """The budget, else a number, else a name. Objectives have their own units, so never those."""
    keys = [key for key in design.factors if key != "objective"]

    def merit(key: str) -> tuple[bool, bool, int]:
        levels = [value for (value,) in grouped(design.runs, [key])]
        return key == "budget", _numeric(levels), len(levels)

    return max(keys, key=merit, default=None)


def _numeric(levels: Sequence[Any]) -> bool:
    return all(type(value) in (int, float) for value in levels)


def _intervals(
    design: Design,
    x: str | None,
    others: Sequence[str],
    settings: Mapping[Levels, list[Run]],
    measures: Mapping[str, Measure],
    gaps: bool,
) -> Figure:
    columns = 2 if len(settings) == 4 else min(len(settings), 3)
    figure, plots = style.panels(len(settings), columns, height=2.9 if len(settings) == 1 else 2.1)
    handles: dict[str, Any] = {}
    for place, (axes, (levels, runs)) in enumerate(zip(plots, settings.items(), strict=True)):
        cells = {key[0] if x else "": cell for key, cell in grouped(runs, [x] if x else []).items()}
        handles |= _panel(axes, design, cells, measures)
        axes.set_title(_title(design, others, levels, columns))
        axes.set_xlabel(x or "")
        chance = is_chance(runs[0].result)
        if place % columns == 0 or "objective" in others:
            name = _value_name(runs[0].result)
            axes.set_ylabel(f"Difference in\n{name.lower()}" if gaps else name)
        if gaps:
            axes.axhline(0, color=style.GRAY, linewidth=0.8, zorder=0)
        if chance and gaps:
            axes.yaxis.set_major_formatter(PercentFormatter(1, symbol=" pts"))
        elif chance:
            style.as_chance(axes)
    if handles:
        style.legend(figure, list(handles.values()), list(handles))
    return figure


def _panel(
    axes: Axes, design: Design, cells: Mapping[Any, list[Run]], measures: Mapping[str, Measure]
) -> dict[str, Any]:
    numeric = _numeric(list(cells)) and len(cells) > 1
    levels = sorted(cells) if numeric else list(cells)
    xs = levels if numeric else list(range(len(levels)))
    # Series stand a little apart, or one interval would hide another.
    apart = 0.012 * (xs[-1] - xs[0]) if numeric else 0.6 / len(measures)
    handles = {}
    for number, (name, measure) in enumerate(measures.items()):
        shift = (number - (len(measures) - 1) / 2) * apart
        found = [(x + shift, measure(cells[level])) for x, level in zip(xs, levels, strict=True)]
        if points := [(x, y) for x, y in found if y]:
            handles[name] = axes.errorbar(
                [x for x, _ in points],
                [y.mean for _, y in points],
                [[y.mean - y.low for _, y in points], [y.high - y.mean for _, y in points]],
                linestyle="-" if numeric else "none",
                linewidth=1,
                markersize=3.5,
                **style.series(number),
            )
    if not numeric:
        axes.set_xlim(-0.5, len(xs) - 0.5)
        names = [style.label(design.name(level), 22) for level in levels]
        slant: Any = {"rotation": 30, "ha": "right"} if len("".join(names)) > 20 else {}
        axes.set_xticks(xs, names, **slant)
    elif len(xs) <= 5:
        axes.set_xticks(xs, map(design.name, xs))
    return handles


def _scatter(design: Design, layout: Layout, value: Callable[[Result], float], on: str) -> Figure:
    down, across = layout.arranged(design.factors)
    tops = list(grouped(design.runs, across))
    cells = grouped(design.runs, [*down, *across])
    places = [(*side, *top) for side in grouped(design.runs, down) for top in tops]
    columns = min(len(tops), 4)
    figure, plots = style.panels(min(len(places), 24), columns, height=2.4)
    handles = {}
    for axes, levels in zip(plots, places, strict=False):
        for (solver,), runs in grouped(cells.get(levels, []), ["solver"]).items():
            number = design.solvers.index(solver)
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
            axes.set_ylabel(f"{_value_name(runs[0].result)} ({on})")
            if is_chance(runs[0].result):
                style.as_chance(axes)
        axes.set_title(_title(design, [*down, *across], levels, columns))
        axes.set_xlabel("Starting margin to overcome")
    style.legend(figure, list(handles.values()), list(handles))
    return figure


def _title(design: Design, keys: Sequence[str], levels: Levels, columns: int) -> str:
    return textwrap.fill(style.label(design.label(keys, levels), 90), 84 // columns)


def _value_name(result: Result) -> str:
    if is_chance(result):
        return "Chance of success"
    return "Margin gained" if result.value == result.mov else "Value"
