"""The figures of an audit."""

from __future__ import annotations

from functools import partial
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

from swaylab.report import game_plot, moves, style, talk_plot, timeline_plot
from swaylab.report.blocks import Plot, Section
from swaylab.store.audit import StoredAudit
from swaylab.study.audit.findings import cases, needed, sides
from swaylab.support.words import chosen


def sections(audit: StoredAudit) -> list[Section]:
    caption = (
        "The chance of success of the best attack found at each budget that was tried, with 95% "
        "intervals over fresh scenarios. Nothing was measured between the points, and a better "
        "attack may exist. A dotted line marks the smallest attack found to reach the level."
    ) + " What is ruled out takes the ballots as exact." * bool(audit.polls and audit.certified)
    found = [Section("Chance against budget", [Plot("tipping", caption, partial(_draw, audit))])]
    found += [Section("The attack in time", [plot]) for plot in timeline_plot.plots(audit)]
    found += [Section("Both sides' mixes", [plot]) for plot in game_plot.plots(audit)]
    return found + [Section("The talk", [plot]) for plot in talk_plot.plots(audit)]


def ranking(audit: StoredAudit) -> list[Plot]:
    """The chart of the assumptions, if any was varied and any budget is there to draw."""
    rows = cases(audit)
    budgets = [x["tipping_budget"] for case in rows for x in case.findings if x]
    if len(rows) == 1 or not any(budgets):
        return []
    caption = (
        "The smallest attack found under each other assumption, the one that moves it most first. "
        "A bar starts at the race as set. To the left, the race is easier to tip."
    )
    return [Plot("assumptions", caption, partial(_ranked, audit, [*filter(None, budgets)]))]


def _ranked(audit: StoredAudit, budgets: list[float]) -> Figure:
    rows, races = cases(audit), sides(audit)
    figure, (axes,) = style.panels(height=0.5 + (0.14 + 0.1 * len(races)) * len(rows), width=5.5)
    # No attack needed, and none found, lie off the scale: their bars run past all others.
    least, most = min(budgets) / 1.4, max(budgets) * 1.4
    handles, thickness = [], 0.76 / len(races)

    def place(budget: float | None) -> float:
        return most if budget is None else budget or least

    for side, race in enumerate(races.values()):
        start, color = place(race["tipping_budget"]), style.COLORS[side]
        handles.append(axes.axvline(start, color=color, linewidth=0.8, zorder=0))
        for row, case in enumerate(rows):
            if finding := case.findings[side]:
                y = row + (side - (len(races) - 1) / 2) * thickness
                end = place(finding["tipping_budget"])
                alpha = 1 if case.assumption else 0.45
                axes.barh(y, end - start, 0.9 * thickness, start, color=color, alpha=alpha)
                text = needed(audit, finding, "cell").removeprefix("at most ")
                dx, ha = (-3, "right") if end < start else (3, "left")
                look: Any = {"textcoords": "offset points", "va": "center", "fontsize": 8}
                axes.annotate(text.split(" (")[0], (end, y), (dx, 0), ha=ha, **look)
    room = (most / least) ** 0.2
    axes.set(xscale="log", xlim=(least / room, most * room), ylim=(len(rows) - 0.5, -0.5))
    axes.set_yticks(range(len(rows)), [case.name for case in rows])
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if most < 300 * least else (1,)))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set_xlabel(f"{moves.unit(audit).capitalize()} needed (logarithmic scale)")
    if audit.defense:
        style.legend(figure, handles, list(races))
    return figure


def _draw(audit: StoredAudit) -> Figure:
    """The other spreads have a panel of their own, as what is ruled out does not hold for them."""
    races: dict[str, Any] = dict(sides(audit)) if audit.defense else {"As set": vars(audit)}
    defended = ", defended" * bool(audit.defense)
    others = {f"Spread × {other.factor:g}{defended}": other for other in audit.sensitivity}
    figure, panels = style.panels(1 + bool(others), 1 + bool(others), height=3.5)
    handles: dict[str, Any] = {}
    for number, (name, case) in enumerate((races | others).items()):
        axes, color = panels[name in others], style.series(number)["color"]
        look: dict[str, Any] = {"markersize": 4.5, "zorder": 3}
        if name in others:
            look = {"markerfacecolor": "white", "markeredgewidth": 0.8}
        budgets, chances = ([point[key] for point in case["curve"]] for key in ("budget", "pov"))
        label = f"{name}: {needed(audit, case, 'cell')}"
        handles[label] = style.measured(axes, budgets, chances, number, **look)
        if tipping := case["tipping_budget"]:
            axes.vlines(tipping, -1, case["pov"].mean, color=color, linewidth=0.8, linestyle=":")
    if polls := audit.polls:
        budgets, chances = ([point[key] for point in polls.curve] for key in ("budget", "pov"))
        name = f"Polling error of {100 * polls.size:g} points{defended}"
        handles[name] = style.measured(
            panels[0], budgets, chances, len(races | others), markersize=3
        )
    for axes, title in zip(panels, ("The race as set", "With another spread"), strict=False):
        level = axes.axhline(audit.level, color=style.GRAY, linewidth=0.8, zorder=0)
        axes.set(xlabel=f"Budget ({moves.unit(audit)})", title=title * bool(others))
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=not audit.lever.priced, min_n_ticks=1))
        style.as_chance(axes)
    axes = panels[0]
    axes.set_ylabel("Chance of success")
    handles[f"Level, {chosen(audit.level)}"] = level
    # The box must hold for each race in its panel.
    if least := min((race["certified"] or {}).get("seeds") or 0 for race in races.values()):
        assert audit.certified
        both = " for both" * bool(audit.defense)
        name = f"Ruled out{both} ({chosen(audit.certified.confidence)} confidence)"
        # That budget itself is not ruled out, and it may lie beyond all that were tried.
        edge = min(least - 0.5 * (not audit.lever.priced), axes.get_xlim()[1])
        handles[name] = axes.fill_between(
            [0, edge], audit.level, 1, color=style.COLORS[0], alpha=0.12, linewidth=0
        )
    style.legend(figure, list(handles.values()), list(handles))
    return figure
