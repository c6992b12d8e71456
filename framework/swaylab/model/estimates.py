"""Means over scenarios, with their intervals."""

from __future__ import annotations

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from swaylab.support.arrays import Array

_Z = NormalDist().inv_cdf(0.975)


@dataclass(frozen=True)
class Estimate:
    """A mean with its 95% interval."""

    mean: float
    low: float
    high: float

    @property
    def bounded(self) -> bool:
        """False where a sweep's runs are too few to give an interval."""
        return math.isfinite(self.high)

    def __format__(self, spec: str) -> str:
        spec = spec or ".4g"
        return f"{self.mean:{spec}} ({self.low:{spec}} to {self.high:{spec}})"


def mean_of(values: Array, level: float = 0.95) -> Estimate:
    """The mean of two or more independent values, with Student's interval stretched for skew.

    Where a few large values carry the variance, a sample short of them understates mean and
    variance together. So on that side the variance grows with the mean, as in Wilson's interval.
    """
    from scipy.special import stdtrit

    count, mean = len(values), float(values.mean())
    half = float(stdtrit(count - 1, (1 + level) / 2) * values.std(ddof=1)) / math.sqrt(count)
    squares = (values - mean) ** 2
    jump = float((squares * (values - mean)).sum() / squares.sum()) if squares.any() else 0.0
    pull = _Z**2 * abs(jump) / (2 * count)
    far = pull + math.hypot(half, pull)
    return Estimate(mean, mean - (far if jump < 0 else half), mean + (far if jump > 0 else half))


def share_of(successes: Array) -> Estimate:
    """Wilson's interval for a probability."""
    count, share = len(successes), float(successes.mean())
    pull = _Z**2 / count
    center = (share + pull / 2) / (1 + pull)
    half = _Z * math.sqrt(share * (1 - share) / count + pull / (4 * count)) / (1 + pull)
    return Estimate(share, center - half if share > 0 else 0.0, center + half if share < 1 else 1.0)


def mov_of(gains: Array) -> Estimate | None:
    """The mean margin gained. None under a rule without scores, whose gains are NaN."""
    return None if math.isnan(gains[0]) else mean_of(gains)


def mean_at_most(values: Array, ceiling: float, risk: float) -> float:
    """A bound on the true mean of independent values, none of which can exceed `ceiling`.

    It fails with probability `risk` at most, whatever their law and whenever sampling stopped.
    A mean is ruled out if bets against it would have multiplied their stakes by 1 / `risk`.
    """
    from scipy.optimize import brentq
    from scipy.special import logsumexp

    slack, times = np.unique(np.maximum(ceiling - values, 0), return_counts=True)
    stakes, usual = 0.9 * 0.25 ** np.arange(5)[:, None], float(slack @ times) / len(values)

    def won(mean: float) -> float:
        wealth = np.log1p(stakes * (slack / mean - 1)) @ times
        return float(logsumexp(wealth)) + math.log(risk / len(stakes))

    if not usual or won(1e-9 * usual) <= 0:
        return ceiling
    return ceiling - float(brentq(won, 1e-9 * usual, usual, rtol=1e-9))


def share_at_most(total: float, count: int, tilt: float, risk: float) -> float:
    """Chernoff's bound on the average mean of `count` independent values from 0 to 1.

    They summed to `total` or less. It fails with probability `risk` at most, whenever sampling
    stopped, for any `tilt` above 0 that was chosen beforehand.
    """
    return min(math.expm1((math.log(risk) - tilt * total) / count) / math.expm1(-tilt), 1.0)


def half_width(estimate: Estimate) -> float:
    """How far the further end of the interval is from the mean."""
    return max(estimate.high - estimate.mean, estimate.mean - estimate.low)
