"""The shipped Sobol' directions, and the variance by which `scripts.choose_dimensions` picks them."""

import numpy as np
import pytest
from scipy import stats

from bayes_fund.engine import dimensions, sobol
from scripts import product_terms


def test_the_directions_give_scipys_points():
    ours = dimensions.directions()
    points = stats.qmc.Sobol(ours.shape[1], scramble=False, bits=32)
    for number in (*range(1, 20), 1000, 2**dimensions.INDEX_BITS - 12_345):
        points.fast_forward(number - points.num_generated)
        gray = np.array([number ^ number >> 1], np.uint32)
        found = dimensions.coordinates(gray, ours)
        np.testing.assert_array_equal(found * 2.0**-32, points.random(1))


def test_only_countries_share_a_fitted_dimension_within_one_model():
    alike = {key for _, *others in dimensions.leading_keys() for key in others}
    table = dimensions._assigned("fitted", False)
    own = [x for key, x in table.items() if key not in alike and not dimensions.is_national(key)]
    national = {x for key, x in table.items() if dimensions.is_national(key)}
    assert len(own) == len(set(own)) and not national & set(own)


@pytest.mark.parametrize("chosen", [(0, 1, 2), (5, 300, 4000)])
def test_the_moments_of_a_product_give_the_variance_of_its_mean(chosen):
    slopes, count, scrambles = np.array([0.4, 0.3, 0.2]), 32, 4000
    u = sobol.uniform(1, range(count * scrambles), scrambles, (3,), dict(enumerate(chosen)))
    scores = product_terms.GRID[(u * len(product_terms.GRID)).astype(int)]  # as they are tabulated
    means = np.exp(scores @ slopes).reshape(count, scrambles).mean(axis=0)

    term = product_terms.log_normal({(str(k), ""): x for k, x in enumerate(slopes)})
    index = np.arange(count, dtype=np.uint32)
    shared = product_terms.shared_digits(
        dimensions.coordinates(index, dimensions.directions()[:, chosen])
    )
    expected = term.moments[range(3), shared].prod(axis=1).mean() - term.squared_mean
    assert means.var() == pytest.approx(expected, rel=0.1)
