"""The figure of uncertain worlds: how the outcome varies with each factor."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from matplotlib.figure import Figure

from swaylab.report import style
from swaylab.report.blocks import Plot, is_chance, value_name
from swaylab.report.run_text import factor_name
from swaylab.store.result import StoredResult
from swaylab.store.stored import Record

_DRAWN = 4


def plots(result: StoredResult) -> list[Plot]:
    if not (factors := result.factors):
        return []
    caption = (
        f"The outcome against each uncertain factor, the one that matters most first. The "
        f"{result.holdout.scenarios:,} fresh scenarios are grouped by that factor, and the others "
        "vary as they were drawn. The intervals are 95%."
    ) + f" Drawn are {_DRAWN} of {len(factors)}." * (len(factors) > _DRAWN)
    return [Plot("factors", caption, partial(_draw, result, factors[:_DRAWN]))]


def _draw(result: StoredResult, factors: Sequence[Record]) -> Figure:
    measures = {"value": value_name(result), "pov": "Chance of success"}
    if is_chance(result):
        del measures["value"]
    figure, panels = style.panels(len(measures) * len(factors), len(factors), height=2.0)
    for row, (key, name) in enumerate(measures.items()):
        own = panels[row * len(factors) : (row + 1) * len(factors)]
        for axes, factor in zip(own, factors, strict=True):
            places, values = ([point[x] for point in factor.curve] for x in ("factor", key))
            style.measured(axes, places, values, 0, markersize=3)
            axes.set_xlabel(f"{style.label(factor_name(factor))} ×")
            if key == "pov":
                style.as_chance(axes)
            if axes is not own[0]:
                axes.sharey(own[0])
                axes.tick_params(labelleft=False)
        own[0].set_ylabel(name)
    return figure
