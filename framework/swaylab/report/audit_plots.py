"""The figure of an audit."""

from __future__ import annotations

from functools import partial

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from swaylab.report import style
from swaylab.report.audit_text import cases
from swaylab.report.blocks import Plot, Section
from swaylab.store.audit import Audit


def sections(audit: Audit) -> list[Section]:
    caption = (
        "The chance of success of the best attack found at each budget, with 95% intervals over "
        "fresh scenarios. A number marks each tipping budget. A better attack may exist."
    )
    return [Section("Chance against budget", [Plot("tipping", caption, partial(_draw, audit))])]


def _draw(audit: Audit) -> Figure:
    figure, (axes,) = style.panels(height=3.5)
    handles, main = {}, 2 if audit.defense else 1
    for number, (name, found) in enumerate(cases(audit).items()):
        curve, tipping = found["curve"], found["tipping_budget"]
        line = {
            "linestyle": "-" if number < main else "--",
            "linewidth": 1.6 if number < main else 1,
        }
        budgets, chances = [point.budget for point in curve], [point.pov for point in curve]
        handles[name] = style.band(axes, budgets, chances, number, **line)
        if tipping:
            color = style.series(number)["color"]
            axes.vlines(tipping, 0, found["pov"].mean, color=color, linewidth=0.7, linestyle=":")
            spot = (2, 9 * number)
            axes.annotate(
                f"{tipping:,}", (tipping, 0), spot, textcoords="offset points", color=color
            )
    level = axes.axhline(audit.level, color=style.GRAY, linewidth=0.8, zorder=0)
    handles[f"Level, {audit.level * 100:g}%"] = level
    axes.set(xlabel="Budget (seeds)", ylabel="Chance of success")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    style.as_chance(axes)
    style.legend(figure, list(handles.values()), list(handles))
    return figure
