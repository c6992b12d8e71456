"""Means over `random_seed`, with intervals that hold although the runs are few.

Student's interval needs values that are roughly normal. Across elections a chance is mostly 0 or 1,
and a difference is mostly 0, so a few runs often agree by luck. Each interval here therefore allows
for runs unlike any that were seen.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from swaylab.model.estimates import Estimate, mean_of
from swaylab.report.blocks import is_chance
from swaylab.store.result import StoredResult
from swaylab.study.holdout import allowing, unseen
from swaylab.support.arrays import Array

Pair = tuple[StoredResult, StoredResult]
FEWEST = 3  # two runs agree by luck too often for any useful interval
# How far from the others an unseen run is taken to lie: by a voter who changes sides or by two
# seeds, and for a chance where the runs repeat one race.
_STEP, _CHANCE_STEP = 2.0, 0.1
_LEVEL = 0.98  # Student's interval at this level covers about 95% of skewed or whole values


def average(results: Sequence[StoredResult], measure: str) -> Estimate:
    """The mean of a field such as `value`. A lone run keeps the interval from its holdout."""
    estimates: list[Estimate] = [getattr(result, measure) for result in results]
    if len(results) == 1 or _exact(results):
        return estimates[0]
    values = np.array([estimate.mean for estimate in estimates])
    if not (measure == "pov" or (measure == "value" and all(map(is_chance, results)))):
        return _student(values, _STEP)
    return _chance(values, 0, _one_race(results))


def differences(pairs: Sequence[Pair]) -> Array:
    return np.array([ours.value.mean - theirs.value.mean for ours, theirs in pairs])


def difference(pairs: Sequence[Pair]) -> Estimate:
    """The mean difference in value. A lone pair adds its intervals, which holds however related."""
    sides, gaps = list(zip(*pairs, strict=True)), differences(pairs)
    if all(map(_exact, sides)):
        return Estimate(*[float(gaps[0])] * 3)
    chance = all(is_chance(result) for pair in pairs for result in pair)
    if len(pairs) > 1:
        return _chance(gaps, -1, all(map(_one_race, sides))) if chance else _student(gaps, _STEP)
    ours, theirs = (result.value for result in pairs[0])
    added = Estimate(float(gaps[0]), ours.low - theirs.high, ours.high - theirs.low)
    count = min(result.holdout.scenarios for result in pairs[0])
    return allowing(added, *unseen([ours.mean, theirs.mean], count, chance=chance))


def budget(values: Sequence[float]) -> Estimate:
    """The mean of some audits' budgets."""
    found = _student(np.array(values, float), _STEP)
    return Estimate(found.mean, max(found.low, 0), found.high) if found.bounded else found


def _chance(values: Array, least: float, one_race: bool) -> Estimate:
    """The mean of chances, or of their differences if `least` is -1."""
    found = _student(values, _CHANCE_STEP)
    if not found.bounded:
        return found
    if one_race:
        return Estimate(found.mean, max(found.low, least), min(found.high, 1))
    return Estimate(found.mean, -_at_most(-values, -least), _at_most(values, 1))


def _student(values: Array, step: float) -> Estimate:
    """Student's interval, widened for the share of runs that may lie `step` away and be unseen."""
    if len(values) < FEWEST:
        return Estimate(float(values.mean()), -math.inf, math.inf)
    found, shift = mean_of(values, _LEVEL), step * (1 - 0.025 ** (1 / len(values)))
    below, above = (math.hypot(end - found.mean, shift) for end in (found.low, found.high))
    return Estimate(found.mean, found.mean - below, found.mean + above)


def _at_most(values: Array, ceiling: float) -> float:
    """A 97.5% bound on the mean, whatever the values' law. For 0s and 1s it is Clopper-Pearson's.

    It is a quantile of the mean of the values and the ceiling, under uniformly random weights.
    A beta law with the same range, mean and variance stands in for that mean's.
    """
    from scipy.special import betaincinv

    if (span := ceiling - values.min()) < 1e-12:
        return ceiling
    shares = (np.append(values, ceiling) - values.min()) / span
    mean, variance = shares.mean(), shares.var() / (len(shares) + 1)
    size = mean * (1 - mean) / variance - 1
    return float(values.min() + span * betaincinv(mean * size, (1 - mean) * size, 0.975))


def _plan(result: StoredResult) -> set[str]:
    return {str(dict(move)) for move in result.moves}


def _exact(results: Sequence[StoredResult]) -> bool:
    """Whether nothing was left to chance, within these runs or between them."""

    def facts(result: StoredResult) -> Any:
        return result.network, result.election, _plan(result), result.mov, result.pov, result.value

    first = results[0]
    return first.pov.low == first.pov.high and all(facts(one) == facts(first) for one in results)


def _one_race(results: Sequence[StoredResult]) -> bool:
    """Whether the runs are like plans for one election, so that their chances must be alike too."""
    first = results[0]
    if any((one.network, one.election) != (first.network, first.election) for one in results):
        return False
    plans = list(map(_plan, results))
    shared = sum(len(one & other) for one, other in pairwise(plans))
    return first.pov.low < first.pov.high and 4 * shared >= sum(map(len, plans[1:]))
