"""Names that a release gave out, and that now stand for others. New code does not use them."""

from __future__ import annotations

from operator import attrgetter
from typing import Any


def _alias(name: str) -> Any:
    return property(attrgetter(name), doc=f"The name that `{name}` has in 0.2.0.")


class ProblemAliases:
    course = _alias("coverage")
    stage = _alias("world")


class WorldAliases:
    no_course = _alias("why_no_coverage")


class LeadsAliases:
    tie = _alias("tolerance")
