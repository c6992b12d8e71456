import numpy as np
import pytest

from swaylab.model.estimates import mean_of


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
