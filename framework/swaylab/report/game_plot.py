"""The figure of a game: each voter's chance of being taken by either side."""

from __future__ import annotations

from functools import partial

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from swaylab.report import game_text, style
from swaylab.report.blocks import Plot
from swaylab.store.audit import StoredAudit
from swaylab.store.result import StoredResult
from swaylab.store.stored import Record


def plots(found: StoredResult | StoredAudit) -> list[Plot]:
    if not found.game:
        return []
    caption = "How often each side picks each voter or move, in the order of the game's table."
    return [Plot("secrecy", caption, partial(_draw, found.game))]


def _draw(game: Record) -> Figure:
    chances = np.reshape(list(game_text.chances(game).values()), (-1, 2))
    figure, panels = style.panels(2, 1, height=1.7)
    for axes, own, name, color in zip(
        panels, chances.T, game_text.headings(game), style.COLORS, strict=False
    ):
        axes.bar(np.arange(len(own)) + 1, own, color=color)
        style.as_chance(axes)
        axes.set_ylabel(name)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    panels[-1].set_xlabel("Voters and moves that either side ever picks")
    return figure
