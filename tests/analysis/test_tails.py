import numpy as np
import pytest
from arviz_stats.base import array_stats

from bayes_fund.analysis.statistics import tail_index


@pytest.mark.parametrize("count", [100, 225, 226, 1000])
def test_the_tail_index_is_arviz_s(count):
    draws = np.random.default_rng(count).standard_t([1, 2, 5, 100], size=(count, 4))
    theirs = [
        max(array_stats.pareto_khat(x[None], r_eff=1, tail=tail) for tail in ("left", "right"))
        for x in draws.T
    ]
    np.testing.assert_allclose(tail_index(draws), theirs, atol=1e-10)


def test_a_pareto_tail_has_its_own_shape_and_a_constant_has_none():
    draws = np.random.default_rng(0).pareto(1 / 0.8, 200_000)
    assert tail_index(draws) == pytest.approx(0.8, abs=0.1)
    assert np.isnan(tail_index(np.ones(200)))


def test_failed_draws_are_left_out_of_their_own_series_alone():
    draws = np.random.default_rng(0).standard_t(3, size=(300, 3))
    draws[:40, 1], draws[:250, 2] = np.inf, np.nan
    expected = [tail_index(draws[:, 0]), tail_index(draws[40:, 1]), np.nan]
    np.testing.assert_allclose(tail_index(draws), expected)
