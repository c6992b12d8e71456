"""The map of a run: who is reached, by which campaign, and what the plan did to the ties."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, PowerNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from swaylab.report import style
from swaylab.report.map_layout import MapLayout, lines
from swaylab.report.race_text import talks
from swaylab.store.result import StoredResult
from swaylab.support.arrays import Array
from swaylab.support.errors import SwaylabError, unknown
from swaylab.support.words import counted

REACH, FIRST_CHOICE = "reach", "first_choice"
_FAINT = "#d4d4d4"
# Most voters are seldom reached, so they fade to gray.
_BLUES = LinearSegmentedColormap.from_list("", [_FAINT, "#56B4E9", "#0072B2", "#001a33"])
_GREENS = LinearSegmentedColormap.from_list("", [_FAINT, "#7fd6b0", "#009E73", "#00291e"])
_PURPLES = LinearSegmentedColormap.from_list("", [_FAINT, "#dba3c4", "#a23b7c", "#33001f"])
_GROUPS = *style.COLORS[:6], "#F0E442"
_FEW_VOTERS = 20


class Map:
    """The voters of a result's map that have a tie or a part to play, and how to draw them."""

    def __init__(self, result: StoredResult, color: str | None, *, named: bool) -> None:
        assert result.figures
        self._named = named
        self._result, self._data, self._color = result, result.figures.map, color or REACH
        self._scenarios, self._values = result.figures.scenarios, self._coloring()
        self._fate = "swayed by the plan" if talks(result) else "reached"
        place = {name: at for at, name in enumerate(self._data.ids)}
        self._ties = np.array([self._data.tails, self._data.heads], int).T
        self._roles = {
            role: ([place[name] for name in names if name in place], marker, edge)
            for role, (names, marker, edge) in _roles(result).items()
            if names
        }
        pairs = [(m["from"], m["to"]) for m in result.moves if {"from", "to"} <= m.keys()]
        drawn = [(place[a], place[b]) for a, b in pairs if a in place and b in place]
        self._changed = np.array(drawn, int).reshape(-1, 2)
        marked = [voter for voters, *_ in self._roles.values() for voter in voters]
        self._kept = np.zeros(len(place), bool)
        self._kept[[*self._ties.ravel(), *self._changed.ravel(), *marked]] = True
        # A lone voter may still be reached, as by a broadcast.
        self._kept |= (np.array(self._data.chances) > 0) | (not self._kept.any())
        acts = [place.get(m.get("voter") or m.get("from")) for m in result.moves]
        self._acting = np.array([voter for voter in acts if voter is not None], int)
        parts = sum(len(names) for names, *_ in _roles(result).values())
        self._unmarked = parts - len(marked) + len(pairs) - len(drawn)

    def hidden(self) -> str:
        """What the map leaves out."""
        shown, voters = len(self._kept), self._result.network.voters
        lone, said = counted(shown - int(self._kept.sum()), "voter"), []
        if shown < voters:
            said.append(
                f"A sample of {shown:,} of the {voters:,} voters, taken around the plan; their "
                "ties to the rest are hidden."
            )
        if "note" in self._data:
            said.append(self._data.note)
        if not self._kept.all():
            where = " among these" * (shown < voters)
            said.append(f"Not drawn: {lone} without a tie{where}.")
        if self._unmarked:
            said.append(f"{self._unmarked:,} of the marks lie outside the sample.")
        return " ".join(said)

    def caption(self) -> str:
        return (
            f"Each voter's chance of being {self._fate}, over {self._scenarios:,} fresh scenarios. "
            "A line is a tie in either direction. Where the network has clear communities, they "
            "stand apart, and a band stands for all the ties between two of them. "
        ) + (self.hidden() or "Every voter is drawn.")

    @cached_property
    def _layout(self) -> MapLayout:
        return MapLayout(self._kept, self._ties, self._changed)

    def frames(self) -> Figure:
        """One cascade at its start, halfway and at its end."""
        steps, reached = np.array(self._data.cascade.steps), self._data.cascade.reached
        last, (x, y) = len(reached) - 1, self._layout.points.T
        halfway = int(np.searchsorted(reached, (reached[0] + reached[-1]) / 2))
        halfway = max(min(halfway, last - 1), 1)
        figure, plots = style.panels(3, 3, height=2.4)
        size, before = float(np.clip(2500 / self._kept.sum(), 2, 40)), -1
        moments = {"At the start": 0, f"After step {halfway}": halfway, "At the end": last}
        for axes, (name, step) in zip(plots, moments.items(), strict=True):
            self._layout.draw(axes, 0.4)
            if self._kept.sum() <= _FEW_VOTERS:  # their names need the whole panel
                axes.set(aspect="auto", xmargin=0.08, ymargin=0.1)
            old, new = (steps >= 0) & (steps <= before), (steps > before) & (steps <= step)
            layers = (self._kept, 1, _FAINT), (new, 2, style.COLORS[1]), (old, 2, style.COLORS[0])
            _, *dots = (
                axes.scatter(x[which & self._kept], y[which & self._kept], big * size, color, lw=0)
                for which, big, color in layers
            )
            axes.set_title(f"{name}: {reached[step]:,} reached")
            self._names(axes, 6)
            before = step
        style.legend(figure, dots, ["Newly reached", "Reached before"])
        return figure

    def draw(self) -> Figure:
        points = self._layout.points
        campaigns = {"The attacker's message": (self._data.chances, _BLUES)}
        if self._data.rival:
            campaigns["The rival's message"] = self._data.rival, _PURPLES
        if self._data.warning:
            campaigns["The warning"] = self._data.warning, _GREENS
        count = min(len(campaigns), 2)
        figure, plots = style.panels(len(campaigns), count, height=5.6 if count == 1 else 3.7)
        size = float(np.clip(12_000 / self._kept.sum(), 7, 90)) / count
        for axes, (name, (chances, shades)) in zip(plots, campaigns.items(), strict=True):
            axes.set_title(name * (count > 1))
            self._layout.draw(axes, 1 / count)
            if count == 1:
                self._layout.label(axes, self._acting, self._result.lever)
            keys = self._voters(axes, points, np.array(chances), shades, size)
            keys += self._marks(axes, points, size)
            self._names(axes, 10)
        if keys:
            style.legend(figure, [handle for _, handle in keys], [name for name, _ in keys])
        sized = f"A larger dot is more often {self._fate}. " * (self._values is not None)
        if footnote := sized + self.hidden():
            figure.supxlabel(textwrap.fill(footnote, 110), fontsize=7.5, color="#555555")
        return figure

    def _names(self, axes: Axes, offset: float) -> None:
        """Name the voters, if they are few enough to follow one by one."""
        look: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "fontsize": 7.5}
        if self._named and self._kept.sum() <= _FEW_VOTERS:
            for voter in np.flatnonzero(self._kept):
                name, point = style.label(self._data.ids[voter], 12), self._layout.points[voter]
                axes.annotate(name, point, (0, offset), **look)

    def _coloring(self) -> Sequence[str] | None:
        """Each voter's value of what the colors stand for; None for the chance of being reached."""
        if self._color == REACH:
            return None
        known = {column.name: column["values"] for column in self._data.attributes}
        known |= {REACH: None} | ({FIRST_CHOICE: self._data.choices} if self._data.choices else {})
        if self._color not in known:
            raise SwaylabError(
                f"{unknown('color', self._color, known)} A map takes no attribute that is text "
                "with a great many values, such as a name."
            )
        values: Sequence[str] = known[self._color]
        return values

    def _voters(
        self, axes: Axes, points: Array, chances: Array, shades: Any, size: float
    ) -> list[tuple[str, Any]]:
        """Draws the dots, the most reached on top. Returns what they add to the legend."""
        order = np.argsort(chances, kind="stable")
        order = order[self._kept[order]]
        x, y = points[order].T
        bar: dict[str, Any] = {"location": "bottom", "shrink": 0.6, "aspect": 30, "pad": 0}
        if self._values is None:
            stretched = PowerNorm(0.5, 0, 1)
            dots = axes.scatter(x, y, size, chances[order], cmap=shades, norm=stretched, lw=0)
            bar |= {"ticks": [0, 0.1, 0.5, 1], "format": PercentFormatter(1)}
            axes.figure.colorbar(dots, label=f"Chance of being {self._fate}", **bar)
            return []
        values, sizes = [self._values[voter] for voter in order], size * (0.6 + 2 * chances[order])
        choices = self._color == FIRST_CHOICE
        if not choices and (numbers := _scale(values)) is not None:
            axes.scatter(x, y, sizes, _FAINT, lw=0)  # shows where the value is missing
            dots = axes.scatter(x, y, sizes, numbers, cmap="viridis", lw=0)
            axes.figure.colorbar(dots, label=style.label(self._color), **bar)
            return []
        common = [value for value, _ in Counter(filter(None, values)).most_common()]
        if choices:
            common.sort(key=lambda name: name != self._result.election.target)
        colors = dict(zip(sorted(common[: len(_GROUPS)]), _GROUPS, strict=False))
        paints = [colors.get(value, "#555555" if value else _FAINT) for value in values]
        axes.scatter(x, y, sizes, paints, lw=0)
        prefix = "Prefers " if choices else f"{style.label(self._color, 20)}: "
        names = {paint: prefix + value for value, paint in colors.items()}
        names |= {"#555555": "Others", _FAINT: "No ballot" if choices else "No value"}
        return [
            (name, Line2D([], [], color=paint, marker="o", linestyle="none"))
            for paint, name in names.items()
            if paint in paints
        ]

    def _marks(self, axes: Axes, points: Array, size: float) -> list[tuple[str, Any]]:
        keys, plain = [], self._values is None  # color must not mean two things
        for role, (voters, marker, color) in self._roles.items():
            (x, y), edge = points[voters].T, color if plain else "black"
            rings = axes.scatter(x, y, 2.6 * size + 25, marker=marker, fc="none", ec=edge, zorder=3)
            keys.append((role, rings))
        if len(self._changed):
            lever, color = self._result.lever, style.COLORS[1] if plain else "black"
            line = lines(axes, points[self._changed], color=color, linewidth=1.3, zorder=2)
            keys.append((f"{lever.plural.capitalize()} to {lever.verb}", line))
        return keys


def _roles(result: StoredResult) -> dict[str, tuple[Sequence[str], str, str]]:
    """The voters to mark, with the marker and its color."""
    roles: dict[str, tuple[Sequence[str], str, str]] = {}
    sent: dict[str, list[str]] = {}
    for move in result.moves:
        if move.get("voter"):
            sent.setdefault(move.get("message", ""), []).append(move["voter"])
    for number, (message, voters) in enumerate(sent.items()):
        name = result.lever.noun.capitalize() + f" {message}" * bool(message)
        roles[name] = voters, "ovph"[number % 4], style.COLORS[1]
    roles["Source"] = result.lever.sources, "D", style.COLORS[1]
    roles["Rival's seed"] = result.rival.seeds if result.rival else (), "^", "black"
    roles["Protected"] = result.defense.protected if result.defense else (), "s", "black"
    return roles


def _scale(values: Sequence[str]) -> Array | None:
    """The values as numbers, if they are numbers and too many to have a color each."""
    try:
        numbers = np.array([value or "nan" for value in values], float)
    except ValueError:
        return None
    return numbers if len(set(values) - {""}) > len(_GROUPS) else None
