"""The data for a run's budget curve and map, when it is asked for after the run."""

from __future__ import annotations

from swaylab.store.result import Result
from swaylab.support.errors import SwaylabError


def completed(result: Result) -> Result:
    """The result with its `figures`."""
    if not result.figures:
        raise SwaylabError("This result holds no data for that figure. Run it again with output.")
    return result
