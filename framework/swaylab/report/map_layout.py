"""The ground of a map: its communities, and the ties within and between them."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from swaylab.report.placement import communities, placed
from swaylab.store.stored import Record
from swaylab.support.arrays import Array
from swaylab.support.words import counted

_NAMED, _BANDS = 12, 25  # the most communities to label, and the most bands to draw wide
_FEW_TIES = 100  # so few need no thinning in a small panel


class MapLayout:
    """Places the voters `kept`. The ties that a plan `changed` hold a plain drawing together."""

    def __init__(self, kept: Array, ties: Array, changed: Array) -> None:
        self._kept, self._of = kept, communities(kept, ties)
        if self._of is None:
            self._within, self._between = ties, Counter[tuple[int, ...]]()
            self.points = placed(kept, np.concatenate([ties, changed]))
            return
        ends = np.sort(self._of[ties])
        inside = ends[:, 0] == ends[:, 1]
        self._within, self._between = ties[inside], Counter(map(tuple, ends[~inside].tolist()))
        self.points = placed(kept, self._within, gap=0.25)

    def draw(self, axes: Axes, scale: float) -> None:
        axes.set(aspect="equal", adjustable="datalim")
        axes.set_axis_off()
        thin = np.clip(20 / np.sqrt(len(self._within) + 1), 0.12, 0.8)
        thin *= scale if len(self._within) > _FEW_TIES else 1.5
        lines(axes, self.points[self._within], color="#cfcfcf", linewidth=thin, zorder=0)
        most = max([*self._between.values(), 30])
        for rank, (pair, count) in enumerate(self._between.most_common()):
            centers = np.array([self.points[self._of == one].mean(axis=0) for one in pair])
            width = scale * (0.4 + 9 * count / most) if rank < _BANDS else 0.3 * scale
            axes.plot(*centers.T, color="#efe6d2", linewidth=width, zorder=-1)

    def label(self, axes: Axes, acting: Array, lever: Record) -> None:
        """Say how large the main communities are, and how many of the moves fall in each."""
        if self._of is None:
            return
        for one in range(_NAMED):
            points = self.points[self._kept & (self._of == one)]
            if len(points) < self._kept.sum() / 40:
                break
            text = counted(len(points), "voter")
            if count := int((self._of[acting] == one).sum()):
                text += f", {counted(count, lever.noun, lever.plural)}"
            look: dict[str, Any] = {"fontsize": 7.5, "weight": "bold" if count else "normal"}
            look["bbox"] = {"facecolor": "white", "edgecolor": "none", "pad": 1}  # over a band
            top = (points[:, 0].min() + points[:, 0].max()) / 2, points[:, 1].max()
            axes.annotate(text, top, (0, 5), textcoords="offset points", ha="center", **look)


def lines(axes: Axes, ends: Array, **look: Any) -> Any:
    """One broken line makes a far smaller file than a line for each tie, and pixels smaller yet."""
    path = np.concatenate([ends, np.full((len(ends), 1, 2), np.nan)], axis=1)
    return axes.plot(*path.reshape(-1, 2).T, rasterized=len(ends) > 6000, **look)[0]
