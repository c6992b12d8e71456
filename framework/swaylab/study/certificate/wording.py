"""A run's certificate in plain words."""

from __future__ import annotations

from collections.abc import Mapping

from swaylab.config.settings import Settings
from swaylab.problem import Problem
from swaylab.study import record
from swaylab.support.words import number, percent


def certificate(
    settings: Settings,
    problem: Problem,
    bounds: Mapping[str, float],
    cost: float,
    value: float,
    *,
    vacuous: bool,
) -> str:
    """A run's certificate, beside its plan's cost and value. Bounds are rounded up."""
    within, spent = (
        record.amount(settings, problem, problem.budget, up=False),
        record.amount(settings, problem, cost, up=True),
    )
    plans = f"plan {'within' if problem.moves.priced else 'of'} {within}"
    sure = f"With {bounds['confidence']:.0%} confidence, no {plans}"
    this = "this one" if cost <= problem.room(()) else f"this one, with {spent},"
    if problem.objective.measure == "gain":
        most = number(bounds["upper"], up=True)
        said = f"{sure} gains more than {most}; {this} gains {number(value)}."
        return said + " That says nothing: no plan of any size could gain more." * vacuous
    if vacuous:
        return (
            f"The certificate says nothing about the chance of success. {sure} gains more than "
            f"{number(bounds['lead'], up=True)} on the expected count."
        )
    most = percent(bounds["upper"], up=True)
    return f"{sure} has a chance of success above {most}; {this} has {percent(value)}."
