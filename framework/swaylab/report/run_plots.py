"""The figures of a run."""

from __future__ import annotations

import random
from functools import partial

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, PowerNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from swaylab.report import style
from swaylab.report.blocks import Plot, Section
from swaylab.report.run_text import leaders
from swaylab.store.result import Result
from swaylab.support.arrays import Array
from swaylab.support.words import percent

# Most voters are seldom reached, so they fade to gray and the scale is stretched at its low end.
_REACH = LinearSegmentedColormap.from_list("reach", ["#d4d4d4", "#56B4E9", "#0072B2", "#001a33"])


def sections(result: Result) -> list[Section]:
    fresh = f"{result.holdout.scenarios:,} fresh scenarios"
    before_after = f"Standings before the attack, and after it on average over {fresh}."
    if not result.holdout.scores:
        before_after = (
            f"The {result.election.scores_are} before the attack. This rule has no score."
        )
    blocks: list[str | Plot] = [Plot("standings", before_after, partial(_standings, result))]
    if result.holdout.margins:
        caption = (
            f"The attacker's margin in {fresh}. The attacker succeeds to the right of the line, in "
            f"{percent(result.pov.mean)} of them. A tie is a failure."
        )
        blocks.append(Plot("margin", caption, partial(_margins, result)))
    if figures := result.figures:
        curve = (
            f"The value of the plan's first seeds, with 95% intervals over {figures.scenarios:,} "
            "fresh scenarios. A plan made for a smaller budget may do better."
        )
        shown, voters = len(figures.map.ids), result.network.voters
        reach = "Each voter's chance of being reached." + (
            f" The map shows {shown:,} of the {voters:,} voters, sampled around the seeds."
            * (shown < voters)
        )
        reach += " Only some of the edges are drawn." * (
            2 * len(figures.map.tails) < result.network.arcs and len(figures.map.tails) >= 6000
        )
        blocks += [
            Plot("budget", curve, partial(_curve, result)),
            Plot("network", reach, partial(_network, result)),
        ]
    else:
        blocks.append(
            "This result holds no data for the budget curve or the map. To draw them, repeat it "
            "with swaylab repeat and report on the new folder."
        )
    return [Section("Figures", blocks)]


def _standings(result: Result) -> Figure:
    election, after, names = result.election, result.holdout.scores, leaders(result)
    figure, (axes,) = style.panels(height=0.8 + 0.36 * len(names))
    sets = [("Before", election.scores, style.GRAY)]
    if after:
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


def _margins(result: Result) -> Figure:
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
    before = axes.axvline(result.election.margin, color=style.GRAY, linestyle="--", linewidth=1)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set(xlabel="The attacker's margin after the attack", ylabel="Share of scenarios")
    style.legend(figure, [before, winning], ["Margin before the attack", "Winning line"])
    return figure


def _curve(result: Result) -> Figure:
    assert result.figures
    curve = result.figures.curve
    measures = {"mov": "Margin gained", "pov": "Chance of success"}
    if not result.mov:
        del measures["mov"]
    figure, plots = style.panels(len(measures), len(measures), height=2.4)
    for axes, (key, name) in zip(plots, measures.items(), strict=True):
        style.band(axes, [point.seeds for point in curve], [point[key] for point in curve], 0)
        axes.set(xlabel="Seeds", ylabel=name)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    style.as_chance(plots[-1])
    return figure


def _network(result: Result) -> Figure:
    assert result.figures
    drawn = result.figures.map
    edges = np.array([drawn.tails, drawn.heads], int).T
    points, chances = _layout(len(drawn.ids), edges), np.array(drawn.chances)
    figure, (axes,) = style.panels(height=5.2)
    # One broken line makes a far smaller file than a line for each edge.
    path = np.concatenate([points[edges], np.full((len(edges), 1, 2), np.nan)], axis=1)
    thin = np.clip(20 / np.sqrt(len(edges) + 1), 0.2, 0.8)
    axes.plot(*path.reshape(-1, 2).T, color="#dcdcdc", linewidth=thin, zorder=0)
    order, size = np.argsort(chances, kind="stable"), np.clip(12_000 / len(points), 7, 90)
    x, y = points.T
    dots = axes.scatter(
        x[order],
        y[order],
        s=size,
        c=chances[order],
        cmap=_REACH,
        norm=PowerNorm(0.5, 0, 1),
        linewidths=0,
    )
    marked = {"Seed": (result.seeds, "o", style.COLORS[1])}
    if result.defense:
        marked["Protected"] = result.defense.protected, "s", "black"
    handles = [
        axes.scatter(
            x[np.isin(drawn.ids, ids)],
            y[np.isin(drawn.ids, ids)],
            s=2 * size + 25,
            marker=marker,
            facecolors="none",
            edgecolors=color,
        )
        for ids, marker, color in marked.values()
    ]
    axes.set_axis_off()
    figure.colorbar(dots, shrink=0.6, format=PercentFormatter(1), label="Chance of being reached")
    style.legend(figure, handles, list(marked))
    return figure


def _layout(voters: int, edges: Array) -> Array:
    """float[voters, 2], the same each time."""
    import igraph

    igraph.set_random_number_generator(random.Random(0))
    try:
        graph = igraph.Graph(voters, edges.tolist())
        return np.array(graph.layout_fruchterman_reingold(niter=200, grid=False).coords)
    finally:
        igraph.set_random_number_generator(random)
