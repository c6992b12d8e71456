from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from swaylab import Array, Context, Network, SwaylabError
from swaylab_plugins.diffusion.icm import IndependentCascade
from swaylab_plugins.files.table import number
from swaylab_plugins.files.text import spelling

_UNITS = {
    r"s|sec(ond)?s?": 1,
    r"min(ute)?s?": 60,
    r"h|hrs?|hours?": 3600,
    r"d|days?": 86_400,
    r"w|weeks?": 7 * 86_400,
}
_MOST = 10**8  # steps


@dataclass(frozen=True)
class Contacts(IndependentCascade):
    """The network is a log: each row carries a message only in its own step, with its weight.

    The column `time` holds numbers or dates. By default it is the one that seems to. A step lasts
    one `period`: a number or, for dates, a span such as 30s, 15min, 6h, 1d or 2w. By default it is
    the shortest gap between two times. The vote follows the last row, unless `steps` says
    otherwise.
    """

    time: str | None = None
    period: str | float | None = None

    def assumption(self) -> str:
        period = f"{self.period:g}" if isinstance(self.period, float) else self.period
        return (
            "The network is a log of contacts. Each can pass a message only in its own step, with "
            "its weight as the chance. A step lasts "
            f"{period or 'the shortest gap between two times'}."
        )

    def arcs_of(self, network: Network, context: Context) -> Network:
        if (column := self.time or network.clock or spelling("time", network.edge_columns)) is None:
            others = f" It has {', '.join(network.edge_columns[:10])}." * bool(network.edge_columns)
            raise SwaylabError(
                "diffusion=contacts needs a time for each edge, and the network has no column that "
                f"seems to hold them.{others} Name one with diffusion.time."
            )
        times = network.times(column)
        if not len(times):
            raise SwaylabError("diffusion=contacts needs a log with one contact or more.")
        passed, dated = times - times.min(), times.dtype.kind == "M"
        passed = passed / np.timedelta64(1, "s") if dated else passed.astype(float)
        period = self._period(passed, dated=dated)
        # So that 0.3 is three periods of 0.1, though its nearest double is less.
        slack = 4 * np.spacing(float(passed.max() if dated else np.abs(times).max()))
        steps = 1 + np.floor((passed + slack * bool(period % 1 or (passed % 1).any())) / period)
        if steps.max() > _MOST:
            raise SwaylabError(
                f"The log would have {steps.max():,.0f} steps of {period:g}{' s' * dated}, and may "
                f"have {_MOST:,}. Set a longer diffusion.period."
            )
        context.note(
            f"The log's {len(times):,} contact(s) fall into {steps.max():,.0f} step(s) of "
            f"{period:g}{' s' * dated}, by the column {column}. A message crosses one contact a "
            "step."
        )
        return network.as_log(steps.astype(np.int64), context)

    def _period(self, passed: Array, *, dated: bool) -> float:
        """In the unit of the times, which for dates is the second."""
        if self.period is None:
            gaps = np.diff(np.unique(passed))
            return (
                float(f"{gaps.min():.6g}" if (gaps % 1).any() else gaps.min()) if len(gaps) else 1
            )
        given = str(self.period).lower().strip()
        unit = re.sub(r".*[^a-z]", "", given)
        count = number(given.removesuffix(unit).strip() or "1") or 0
        seconds = next((size for name, size in _UNITS.items() if re.fullmatch(name, unit)), 0)
        if not 0 < count < np.inf or (unit and not seconds):
            raise SwaylabError(
                "diffusion.period must be a number above 0, or a span such as 30s, 15min, 6h, 1d "
                f"or 2w, not {self.period!r}."
            )
        if dated and not unit:
            raise SwaylabError(
                f"The times are dates, so diffusion.period needs a unit, as in {count:g}s, "
                f"{count:g}h or {count:g}d."
            )
        if unit and not dated:
            raise SwaylabError(
                "The times are numbers, whose unit is unknown. Give diffusion.period in that same "
                f"unit: if they are seconds, it is {count * seconds:g}."
            )
        return count * (seconds or 1)
