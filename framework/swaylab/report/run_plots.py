"""The figures of a run."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from swaylab.report import factor_plot, game_plot, moves, style, talk_plot, timeline_plot
from swaylab.report.blocks import Plot, Section
from swaylab.report.network_map import Map
from swaylab.report.race_text import leaders, own_baseline, settles
from swaylab.store.result import StoredResult
from swaylab.store.stored import Record
from swaylab.support.words import counted, percent

_DISTRICTS = 40
NEED_DATA = "budget", "network", "cascade"  # drawn from `result.figures`


def sections(result: StoredResult, color: str | None, *, named: bool) -> list[Section]:
    fresh = f"{result.holdout.scenarios:,} fresh scenarios"
    before_after = f"Standings before any campaign, and after on average over {fresh}."
    if not result.holdout.scores:
        before_after = (
            f"The {result.election.scores_are} before the attack. This rule has no score."
        )
    blocks: list[str | Plot] = [Plot("standings", before_after, partial(_standings, result))]
    blocks += [*talk_plot.plots(result), *timeline_plot.plots(result), *factor_plot.plots(result)]
    blocks += game_plot.plots(result)
    if result.holdout.margins:
        draws = ", and where a draw goes its way" if settles(result) else ". A draw is a failure"
        caption = (
            f"The attacker's margin in {fresh}. It succeeds in {percent(result.pov.mean)} of them: "
            f"to the right of the line{draws}."
        )
        blocks.append(Plot("margin", caption, partial(_margins, result)))
    if districts := result.districts:
        caption = (
            f"{_taken(result)} each district, without the plan and with it, over {fresh}."
        ) + f" Drawn are the {_DISTRICTS} that flip most." * (len(districts) > _DISTRICTS)
        blocks.append(Plot("districts", caption, partial(_districts, result, districts)))
    if result.figures:
        curve = (
            f"The value of the plan's first {result.lever.plural}, with 95% intervals over "
            f"{result.figures.scenarios:,} fresh scenarios. A plan made for a smaller budget may "
            "do better."
        )
        blocks.append(Plot("budget", curve, partial(_curve, result)))
    if result.figures and "map" in result.figures:
        network = Map(result, color, named=named)
        blocks.append(Plot("network", network.caption(), network.draw))
        if (cascade := result.figures.map.cascade) and len(cascade.reached) > 1:
            caption = (
                "One typical cascade of the attacker's message: of 64 fresh scenarios, that with "
                "the median reach. Voters stand as on the map, and the counts are of all voters."
            )
            blocks.append(Plot("cascade", caption, network.frames))
    return [Section("Figures", blocks)]


def _taken(result: StoredResult) -> str:
    target = style.label(result.election.target)
    if result.districts and "shared" in result.districts[0]:
        return f"Mean share that {target} has of the seats in"
    return f"Chance that {target} takes"


def _standings(result: StoredResult) -> Figure:
    election, after, names = result.election, result.holdout.scores, leaders(result)
    figure, (axes,) = style.panels(height=0.8 + 0.18 * (2 + bool(result.talk)) * len(names))
    sets = [("Before", election.scores, style.GRAY)]
    if after and result.talk:
        sets.append(("After the talk", result.talk.without.scores, style.COLORS[5]))
        sets.append(("With the attack", after, style.COLORS[0]))
    elif after:
        sets.append(("Expected after", after, style.COLORS[0]))
    handles, thickness = [], 0.8 / len(sets)
    for place, (_, scores, color) in enumerate(sets):
        rows = np.arange(len(names)) + (place - (len(sets) - 1) / 2) * thickness
        bars = axes.barh(rows, [scores[name] for name in names], thickness, color=color)
        axes.bar_label(bars, fmt=lambda x: f"{x:,.1f}".removesuffix(".0"), padding=3, fontsize=8)
        handles.append(bars)
    labels = [style.label(name) + " (target)" * (name == election.target) for name in names]
    axes.set_yticks(range(len(names)), labels)
    axes.invert_yaxis()
    axes.margins(x=0.1)
    axes.set_xlabel(f"{election.scores_are.capitalize()} under {result.config.rule.plugin}")
    style.legend(figure, handles, [name for name, _, _ in sets])
    return figure


def _margins(result: StoredResult) -> Figure:
    values, counts = (np.array(result.holdout.margins[key]) for key in ("values", "counts"))
    figure, (axes,) = style.panels()
    # Bars are a whole number of steps wide and meet at the line, so none mixes wins and losses.
    step = np.diff(values).min() if len(values) > 1 else 1.0
    width = step * max(np.ceil(np.ptp(values) / step / 70), 1)
    bars, bar = np.unique(np.ceil(values / width - 1e-9), return_inverse=True)
    line = min(step, values[values > 0].min(initial=step)) / 2
    axes.bar(
        (bars - 0.5) * width + line,
        np.bincount(bar, counts) / counts.sum(),
        0.9 * width,
        color=[style.COLORS[int(place > 0)] for place in bars],
    )
    winning = axes.axvline(line, color="black", linewidth=1)
    baseline = own_baseline(result)
    start = baseline["margin"].mean if baseline else result.election.margin
    before = axes.axvline(start, color=style.GRAY, linestyle="--", linewidth=1)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.xaxis.set_major_locator(MaxNLocator(integer=step >= 1))
    axes.set(xlabel="The attacker's margin after the attack", ylabel="Share of scenarios")
    name = "Mean margin without the plan" if baseline else "Margin before the attack"
    style.legend(figure, [before, winning], [name, "Winning line"])
    return figure


def _curve(result: StoredResult) -> Figure:
    assert result.figures
    curve = result.figures.curve
    paid = [point.cost if result.lever.priced else point.seeds for point in curve]
    measures = {"mov": "Margin gained", "pov": "Chance of success"}
    if not result.mov:
        del measures["mov"]
    figure, plots = style.panels(len(measures), len(measures), height=2.4)
    for axes, (key, name) in zip(plots, measures.items(), strict=True):
        style.measured(axes, paid, [point[key] for point in curve], 0)
        axes.set(xlabel=moves.unit(result).capitalize(), ylabel=name)
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=not result.lever.priced, min_n_ticks=1))
    style.as_chance(plots[-1])
    return figure


def _districts(result: StoredResult, districts: Sequence[Record]) -> Figure:
    target = result.election.target
    shown = sorted(districts, key=lambda district: -district.flips)[:_DISTRICTS]
    figure, (axes,) = style.panels(height=0.8 + 0.2 * len(shown))
    rows = range(len(shown))
    before, after = ([one[when].get(target, 0) for one in shown] for when in ("before", "after"))
    axes.hlines(rows, before, after, color=style.GRAY, linewidth=1, zorder=0)
    handles = [
        axes.scatter(before, rows, 42, facecolors="white", edgecolors=style.GRAY),
        axes.scatter(after, rows, 16, color=style.COLORS[0]),
    ]
    names = [f"{style.label(one.name)} ({counted(one.seats, 'seat')})" for one in shown]
    axes.set_yticks(rows, names)
    axes.set(xlim=(-0.03, 1.03), ylim=(len(shown) - 0.4, -0.6))
    axes.set_xlabel(f"{_taken(result)} the district")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    style.legend(figure, handles, ["Without the plan", "With the plan"])
    return figure
