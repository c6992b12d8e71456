import numpy as np
import pytest
from scipy import stats

from swaylab.model.estimates import mean_at_most, mean_of, share_at_most


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("events", [4, 8, 30])
def test_an_interval_covers_a_mean_that_a_few_large_values_carry(events, sign):
    rng, count = np.random.default_rng(events), 500
    samples = sign * (
        rng.poisson(2, (1000, count)) + 1000 * (rng.random((1000, count)) < events / count)
    )
    true = sign * (2 + 1000 * events / count)
    assert np.mean([found.low <= true <= found.high for found in map(mean_of, samples)]) >= 0.95


def test_ordinary_skew_leaves_an_interval_narrow():
    values = np.random.default_rng(0).exponential(size=10_000)
    found = mean_of(values)
    assert found.high - found.low == pytest.approx(2 * 1.96 * values.std() / 100, rel=0.03)


@pytest.mark.parametrize("p", [0.001, 0.02, 0.5])
def test_finite_sample_bounds_fail_no_more_often_than_their_risk(p):
    count, chances = 400, stats.binom(400, p).pmf
    tilt = np.sqrt(6 / (count * p))
    for bound in (
        lambda hits: mean_at_most(np.arange(count) < hits, 1, 0.05),
        lambda hits: share_at_most(hits, count, tilt, 0.05),
    ):
        assert sum(chances(hits) for hits in range(int(count * p) + 1) if bound(hits) < p) <= 0.05
        assert bound(count * p) < p + 4 * np.sqrt(p / count) + 8 / count
