"""How many fresh scenarios score a plan, unless `holdout` says: until the interval is tight.

Stopping on an interval's width harms its coverage when the sample is small, or is looked at
often. So the first look comes late and the others far apart. All are at counts that are fixed
beforehand, so that the threads cannot matter.

A short sample can also miss the rare scenario in which a giant cascade fails to start, and then
its interval is narrow and wrong. So its interval always allows for the risk of such a collapse.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from swaylab.influence.scenarios import Scenarios
from swaylab.model.estimates import Estimate, half_width

MOST = 10_000
_SMALL = 2**18  # voters and arcs; as much work as scoring such a network in full is always done
_FEWEST = 768  # if all of these succeed, the chance of success is 0.995 or more
WORK = 6e9  # the most `least_work` for scoring one plan by default
_MOV, _POV = 0.001, 0.005
UNSEEN = 3  # in n scenarios, an event rarer than this many in n may well not come up


def most(fresh: Scenarios) -> int:
    """The most scenarios. A model whose scenarios take long may ask for fewer."""
    return min(-(-fresh.within(WORK, MOST) // 128) * 128, MOST)  # whole pairs of batches


def looks(size: int, last: int = MOST) -> list[int]:
    """The counts at which scoring may stop, on a network of that many voters and arcs."""
    count, counts = max(MOST * _SMALL // size, _FEWEST), []
    while (count := count + -count % 128) < last:  # whole pairs of batches
        counts.append(count)
        count *= 2
    return [*counts, last]


def tight(estimate: Estimate, *, chance: bool) -> bool:
    """Whether both ends of the interval are as near as anybody needs. A mean of 0 never is."""
    return half_width(estimate) < (_POV if chance else _MOV * abs(estimate.mean))


def unseen(values: ArrayLike, count: int, *, chance: bool) -> tuple[float, float]:
    """How far an effect too rare for `count` scenarios could move a difference of such values.

    It is taken to be as large as any of them, and at least one voter who changes sides.
    """
    size = 1 if chance else max(float(np.abs(values).max()), 2)
    shift = size * min(UNSEEN / count, 1)
    return -shift, shift


def allowing(estimate: Estimate, *shifts: float) -> Estimate:
    """The estimate, with an interval that holds the mean moved by each of these."""
    ends = estimate.low, estimate.high, *(estimate.mean + float(shift) for shift in shifts)
    return Estimate(estimate.mean, min(ends), max(ends))
