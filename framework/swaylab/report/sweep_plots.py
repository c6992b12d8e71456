"""The figures of a sweep."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from swaylab.model.estimates import Estimate
from swaylab.report import audit_sweep, moves, over_seeds, style
from swaylab.report.blocks import Plot, is_chance, value_form, value_name
from swaylab.report.design import Design, Levels, Run, are_numbers, grouped, in_words, keeps_scale
from swaylab.report.layout import Layout
from swaylab.report.race_text import contested
from swaylab.store.result import StoredResult
from swaylab.support.words import number

_PANELS, _FIGURES = 12, 4  # the most in one figure, and the most figures of one kind
Measure = Callable[[Sequence[Run]], Estimate | None]  # of the runs in one setting
Dress = Callable[[Axis, Sequence[Run]], str]  # fits the axis of the values to the runs; its name
Settings = Mapping[Levels, list[Run]]  # the runs of each panel


def means(design: Design) -> list[Plot]:
    caption = "The objective's mean on fresh scenarios, with 95% intervals."
    if any(contested(run.result) and run.result.measure == "gain" for run in design.runs):
        caption += " A gain is measured from how that same race goes without a plan."
    return _charts("means", caption, design, _each_series(design), _dress)


def paired(name: str, design: Design, layout: Layout) -> list[Plot]:
    def of(one: str, other: str, runs: Sequence[Run]) -> Estimate | None:
        return over_seeds.difference(pairs) if (pairs := design.pairs(runs, one, other)) else None

    def dress(axis: Axis, runs: Sequence[Run]) -> str:
        zero = axis.axes.axhline if axis is axis.axes.yaxis else axis.axes.axvline
        zero(0, color=style.GRAY, linewidth=0.8, zorder=0)
        if is_chance(runs[0].result):
            axis.set_major_formatter(PercentFormatter(1, symbol=" pts"))
        return f"Difference in\n{value_name(runs[0].result).lower()}"

    measures: dict[str, Measure] = {
        f"{one} − {other}": partial(of, one, other)
        for one, other in design.matches(layout.references)
    }
    caption = "Paired differences on fresh scenarios, with 95% intervals."
    return _charts(name, caption, design, measures, dress)


def tipping(design: Design) -> list[Plot]:
    if len(design.names) > 1:
        what, cells = (
            "The cheapest attack found to tip the race.",
            grouped(design.runs, design.factors),
        )
        # A series that is left blank would pass for a budget of 0.
        measures = {
            name if any(map(measure, cells.values())) else f"{name} (none found)": measure
            for name, measure in _each_series(design).items()
        }
    else:
        what = "What it takes to tip the race, from both sides."
        measures = {
            name: measure
            for name, measure in audit_sweep.BOUNDS.items()
            if name == audit_sweep.FOUND or any(measure([run]) for run in design.runs)
        }
    caption = f"{what} A gap is where no attack was found."
    return _charts("tipping", caption, design, measures, _dress)


def heat(design: Design) -> list[Plot]:
    """Where two keys are numbers, a map over those with the most values."""

    def numbers(key: str) -> list[Any]:
        levels = [level for level in design.levels(key) if level is not None]
        return sorted(levels) if are_numbers(levels) else []

    numeric = [key for key in design.factors if len(numbers(key)) > 1]
    keys = sorted(numeric, key=lambda key: (key == "budget", len(numbers(key))), reverse=True)[:2]
    runs = [run for run in design.runs if all(run.keys.get(key) is not None for key in keys)]
    if len(keys) < 2 or not runs:
        return []
    others = [key for key in design.factors if key not in keys]
    caption = "The objective's mean on fresh scenarios. The table has the intervals."
    if not isinstance(runs[0].result, StoredResult):
        caption = "The cheapest attack found to tip the race. A dash is where none was found."
    draw = partial(_maps, design, {key: numbers(key) for key in keys}, others)
    return _paged("heat", caption, grouped(runs, others), draw)


def _mean(runs: Sequence[Run]) -> Estimate | None:
    """The objective, or of audits the tipping budget."""
    if runs and isinstance(runs[0].result, StoredResult):
        return over_seeds.average([run.result for run in runs], "value")
    return audit_sweep.BOUNDS[audit_sweep.FOUND](runs) if runs else None


def _each_series(design: Design) -> dict[str, Measure]:
    def of(name: str, runs: Sequence[Run]) -> Estimate | None:
        return _mean([run for run in runs if run.name == name])

    return {name: partial(of, name) for name in design.names}


def _dress(axis: Axis, runs: Sequence[Run]) -> str:
    found, limits = runs[0].result, "ylim" if axis is axis.axes.yaxis else "xlim"
    if isinstance(found, StoredResult):
        if is_chance(found):
            axis.axes.set(**{limits: (-0.04, 1.04)})
            axis.set_major_formatter(PercentFormatter(1))
    else:
        axis.axes.set(**{limits: (0, None)})
        whole = not any(run.result.lever.priced for run in runs)
        axis.set_major_locator(MaxNLocator("auto", integer=whole, min_n_ticks=1))
    return _quantity(runs)


def _quantity(runs: Sequence[Run]) -> str:
    if isinstance(runs[0].result, StoredResult):
        return value_name(runs[0].result)
    units = {moves.unit(run.result) for run in runs}
    return f"Tipping budget ({units.pop()})" if len(units) == 1 else "Tipping budget"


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
    name: str, caption: str, settings: Settings, draw: Callable[[Settings], Figure]
) -> list[Plot]:
    """A panel for each setting, in as many figures as that takes."""
    panels = list(settings.items())
    pages = [dict(panels[at : at + _PANELS]) for at in range(0, len(panels), _PANELS)]
    if len(pages) > _FIGURES:
        caption += f" The first {_FIGURES * _PANELS} of {len(panels):,} panels are drawn."
    return [
        Plot(name if len(pages) == 1 else f"{name}_{place}", caption, partial(draw, page))
        for place, page in enumerate(pages[:_FIGURES], 1)
    ]


def _charts(
    name: str, caption: str, design: Design, measures: Mapping[str, Measure], dress: Dress
) -> list[Plot]:
    """Lines along a key that is a number, or else bars. Each setting of the others has a panel."""
    x = design.x_key()
    others = [key for key in design.factors if key != x]
    if len(design.levels("random_seed")) == 2:
        caption += " Two values of random_seed are too few for an interval."
    draw = partial(_chart, design, x, others, measures, dress)
    return _paged(name, caption, grouped(design.runs, others), draw)


def _chart(
    design: Design,
    x: str | None,
    others: Sequence[str],
    measures: Mapping[str, Measure],
    dress: Dress,
    settings: Settings,
) -> Figure:
    levels = design.levels(x) if x else [None]
    numbers = [level for level in levels if level is not None]
    lines = are_numbers(numbers) and len(numbers) > 1
    if lines:
        columns = 2 if len(settings) == 4 else min(len(settings), 3)
        height = 2.9 if len(settings) <= 2 else 2.1
    else:
        columns, bars = min(len(settings), 2), len(levels) * len(measures)
        height = min(0.7 + (0.22 if x and len(measures) > 1 else 0.4) * bars, 30)
    figure, plots = style.panels(len(settings), columns, height)
    # Panels of one election share a scale, so that they can be compared.
    if all(map(keeps_scale, others)):
        for axes in plots[1:]:
            (axes.sharey if lines else axes.sharex)(plots[0])
    handles: dict[str, Any] = {}
    for axes, runs in zip(plots, settings.values(), strict=True):
        cells = {key[0] if x else "": cell for key, cell in grouped(runs, [x] if x else []).items()}
        if lines:
            handles |= _lines(axes, design, sorted(numbers), cells, measures)
        else:
            handles |= _bars(axes, design, cells, measures)
    for place, (axes, (setting, runs)) in enumerate(zip(plots, settings.items(), strict=True)):
        axes.set_title(_title(design, others, setting, runs, columns))
        name = dress(axes.yaxis if lines else axes.xaxis, runs)
        labelled = place % columns == 0 or "objective" in others
        if lines:
            axes.set_xlabel(textwrap.fill(in_words(x or ""), 84 // columns))
            axes.set_ylabel(name * labelled)
        else:
            axes.set(xlabel=name.replace("\n", " "), ylabel=in_words(x or "") * labelled)
    if x and handles:
        style.legend(figure, list(handles.values()), list(handles))
    return figure


def _lines(
    axes: Axes,
    design: Design,
    xs: Sequence[float],
    cells: Mapping[Any, list[Run]],
    measures: Mapping[str, Measure],
) -> dict[str, Any]:
    # A margin changes smoothly enough for a line to guide the eye. A chance or a budget can leap.
    found = next(iter(cells.values()))[0].result
    line = "-" if isinstance(found, StoredResult) and not is_chance(found) else ":"
    handles = {}
    for place, (name, measure) in enumerate(measures.items()):
        # Series stand a little apart, or one interval would hide another.
        shift = (place - (len(measures) - 1) / 2) * 0.012 * (xs[-1] - xs[0])
        # A series without this key, such as no defense against the defense's budget, is level.
        flat = measure(cells[None]) if None in cells else None
        ys = [(measure(cells[x]) if x in cells else None) or flat for x in xs]
        handles[name] = style.measured(axes, [x + shift for x in xs], ys, place, linestyle=line)
    if len(xs) <= 5 and min(np.diff(xs)) >= (xs[-1] - xs[0]) / 12:
        axes.set_xticks(xs, map(design.name, xs))
    return handles


def _bars(
    axes: Axes, design: Design, cells: Mapping[Any, list[Run]], measures: Mapping[str, Measure]
) -> dict[str, Any]:
    """A group of bars for each cell. A lone cell without a name has its bars named instead."""
    thickness, handles, named = 0.8 / len(measures), {}, list(cells) == [""]
    for place, (name, measure) in enumerate(measures.items()):
        shift = (place - (len(measures) - 1) / 2) * thickness
        ys = [place] if named else [row + shift for row in range(len(cells))]
        means, reach = style.whiskers([measure(cell) for cell in cells.values()])
        look: Any = {"color": style.series(place)["color"], "alpha": 0.8, "ecolor": "#333"}
        handles[name] = axes.barh(ys, means, 0.7 if named else thickness, xerr=reach, **look)
    rows = list(measures) if named else list(map(design.name, cells))
    names = [textwrap.fill(style.label(row, 64), 34, break_long_words=False) for row in rows]
    axes.set_yticks(range(len(rows)), names)
    axes.set_ylim(len(rows) - 0.5, -0.5)
    axes.grid(axis="x", color="#e6e6e6")
    return handles


def _maps(
    design: Design, keys: Mapping[str, Sequence[float]], others: Sequence[str], settings: Settings
) -> Figure:
    (x, xs), (y, ys) = keys.items()
    columns = min(len(settings), 2)
    figure, plots = style.panels(len(settings), columns, min(1.3 + 0.35 * len(ys), 4.5))
    grids = []
    for runs in settings.values():
        cells = grouped(runs, [y, x])
        found = [[_mean(cells.get((row, column), [])) for column in xs] for row in ys]
        grids.append(np.array([style.whiskers(row)[0] for row in found]))
    for axes, grid, (setting, runs) in zip(plots, grids, settings.items(), strict=True):
        result, seen = runs[0].result, np.array(grids if all(map(keeps_scale, others)) else grid)
        form = value_form(result) if isinstance(result, StoredResult) else number
        chance, seen = form is not number, seen[~np.isnan(seen)]
        scale = Normalize(0, 1) if chance else Normalize(seen.min(initial=0), seen.max(initial=1))
        image = axes.imshow(grid, "Blues", scale, origin="lower", aspect="auto")
        bar = figure.colorbar(image, label=_quantity(runs))
        if chance:
            bar.ax.yaxis.set_major_formatter(PercentFormatter(1))
        for axis, key, levels, room in (
            (axes.xaxis, x, xs, 12 // columns),
            (axes.yaxis, y, ys, 14),
        ):
            step = -(-len(levels) // room)
            axis.set_ticks(range(0, len(levels), step), map(design.name, levels[::step]))
            axis.set_label_text(textwrap.fill(in_words(key), 24))
        axes.set_title(_title(design, others, setting, runs, columns))
        if len(xs) <= 10 // columns and len(ys) <= 14:
            for (row, column), value in np.ndenumerate(grid):
                text = "–" if np.isnan(value) else form(value)
                color = "white" if scale(value) > 0.6 else "black"
                axes.text(column, row, text, ha="center", va="center", color=color, size=8)
    return figure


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
        for place, solver in enumerate(design.names):
            if not (runs := [run for run in cells.get(levels, []) if run.name == solver]):
                continue
            look = style.series(place)
            # Open markers of falling size stay visible where solvers agree.
            handles[solver] = axes.scatter(
                [-run.result.election.margin for run in runs],
                [value(run.result) for run in runs],
                s=max(50 - 17 * place, 10),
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
