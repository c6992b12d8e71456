"""The figure of a campaign in time: the voters whom each side has reached, step by step."""

from __future__ import annotations

from functools import partial
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from swaylab.report import style
from swaylab.report.blocks import Plot
from swaylab.store.audit import StoredAudit
from swaylab.store.result import StoredResult
from swaylab.support.words import counted

_SIDES = "attacker", "rival", "warning"


def plots(found: StoredResult | StoredAudit) -> list[Plot]:
    if not found.timeline:
        return []
    caption = (
        "The voters who hold each side's message after each step, whether or not they yield, on "
        f"average over {found.timeline.scenarios:,} fresh scenarios. Triangles mark the plan's "
        "moves."
    ) + " Below is the chance that the attack has been detected by then." * bool(found.detection)
    return [Plot("timeline", caption, partial(_draw, found))]


def _draw(found: StoredResult | StoredAudit) -> Figure:
    line, detection, lever = found.timeline, found.detection, found.lever
    assert line
    figure, (axes, *below) = style.panels(1 + bool(detection), 1, height=2.2 if detection else 3.0)
    handles: dict[str, Any] = {}
    for number, side in enumerate(_SIDES):
        if side in line.reached:
            look: dict[str, Any] = style.series(number) | {"markersize": 3, "linewidth": 1.2}
            (handles[side.capitalize()],) = axes.plot(line.steps, line.reached[side], **look)
    top = axes.get_xaxis_transform()
    for made in line.moves:
        (handles[f"The plan's {lever.plural}"],) = axes.plot(
            made.step, 1, "v", color="black", transform=top, clip_on=False
        )
        said = (
            counted(made["count"], lever.noun, lever.plural)
            if len(line.moves) < 6
            else made["count"]
        )
        axes.text(made.step, 1.05, said, transform=top, ha="center", fontsize=8)
    if detection:
        below[0].sharex(axes)
        below[0].plot(line.steps, detection.by_step, drawstyle="steps-post", color=style.GRAY)
        style.as_chance(below[0])
        below[0].set(ylabel="Chance of detection")
    for panel in (axes, *below):
        if detection and detection.step:
            mark = panel.axvline(detection.step.mean, color=style.GRAY, linestyle="--", linewidth=1)
            handles["Mean step of detection"] = mark
        panel.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.set(ylabel="Voters reached", ylim=(0, None))
    (axes, *below)[-1].set_xlabel("Step")
    style.legend(figure, [*handles.values()], [*handles])
    return figure
