"""How a result, an audit or a sweep shows itself in a notebook."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Shown:
    """What can be plotted and displayed."""

    def plot(self, name: str | None = None, *, color: str | None = None) -> Figure:
        """A new matplotlib figure, by its name in the report; by default the first.

        A run has "standings", "margin", "districts", "budget" and "network"; an audit, or a sweep
        of audits, has "tipping"; a sweep of runs has "paired" and "means". A name that does not
        apply raises an error that lists those that do.

        `color` is what the colors of "network" stand for: "reach" (the default), "first_choice",
        or the name of a voter attribute. Neither pyplot nor any global style is touched.
        """
        figure: Figure = _report().plot(self, name, color)
        return figure

    def _repr_html_(self) -> str:
        return str(_report().glance(self))


def _report() -> Any:
    """The one import that goes up the layers, since users expect these as methods."""
    import swaylab.report

    return swaylab.report
