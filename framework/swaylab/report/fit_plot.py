"""The figure of a fit: the sizes of observed and of simulated cascades."""

from __future__ import annotations

from functools import partial

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from swaylab.report import style
from swaylab.report.blocks import Plot
from swaylab.store.fit import StoredFit


def plots(fit: StoredFit) -> list[Plot]:
    caption = (
        "The share of the cascades that have at least so many voters, under the fitted factor."
    )
    if fit.cascades:
        caption += " Each observed cascade is simulated from its own starters."
    return [Plot("sizes", caption, partial(_draw, fit))]


def _draw(fit: StoredFit) -> Figure:
    figure, (axes,) = style.panels()
    sizes, handles = np.array(fit.sizes.at_least), {}
    simulated = np.array(fit.sizes.simulated)
    drawn = simulated >= (0.1 / fit.cascades["count"] if fit.cascades else 1e-5)
    (handles["Simulated"],) = axes.plot(sizes[drawn], simulated[drawn], color=style.COLORS[0])
    if fit.sizes.observed:
        seen = np.array(fit.sizes.observed)
        (handles["Observed"],) = axes.plot(
            sizes[seen > 0], seen[seen > 0], "o", color=style.COLORS[1], markersize=4
        )
    axes.set(
        xscale="log",
        yscale="log",
        xlabel="Voters in a cascade, at least",
        ylabel="Share of the cascades",
    )
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(StrMethodFormatter("{x:,g}"))
        axis.set_minor_formatter(NullFormatter())
    style.legend(figure, [*handles.values()], [*handles])
    return figure
