"""The solver of carbon prices, on games whose answer is known."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bayes_fund.engine import equilibrium
from tests import dice

EMISSIONS = 10.0
HARM = np.array([0.5, 0.2, 0.25, 0.05])


def quadratic_game(slopes, harm=HARM):
    """A cut a costs slope a²/2, and what is left of the world's emissions does harm e²/2."""
    return lambda charges: harm * (EMISSIONS - (charges.clip(min=0) / slopes).sum())[None, None]


@pytest.mark.parametrize("start", [0.0, 100.0])
@pytest.mark.parametrize("feedback", [0.1, 1.0, 1.5, 6.0])  # whole steps fail from 1 upwards
@pytest.mark.parametrize(
    "coalitions, counted",
    [
        ([], HARM),
        ([[0, 2], [1, 3]], [0.75, 0.25, 0.75, 0.25]),
        ([[0, 1, 2, 3]], [1.0] * 4),
    ],
)
def test_the_linear_quadratic_game(coalitions, counted, feedback, start):
    slopes = np.array([1.0, 2.0, 3.0, 4.0])
    slopes *= (counted / slopes).sum() / feedback
    found = equilibrium.solve(quadratic_game(slopes), coalitions, np.full((1, 4), start), 1e-9)
    expected = np.array(counted) * EMISSIONS / (1 + feedback)
    np.testing.assert_allclose(found.charges[0], expected, rtol=1e-7)
    assert found.gap < 1e-9


def test_costs_are_summed_before_they_are_floored():
    harm = np.array([0.5, -0.2, -0.1, 0.05])
    found = equilibrium.solve(quadratic_game(np.ones(4), harm), [[0, 1]], np.zeros((1, 4)), 1e-9)
    expected = np.array([0.3, 0.3, 0, 0.05]) * EMISSIONS / 1.65
    np.testing.assert_allclose(found.charges[0].clip(min=0), expected, rtol=1e-7)


def test_a_game_without_an_equilibrium_is_an_error():
    with pytest.raises(equilibrium.NoEquilibriumError, match="still differ by"):
        equilibrium.solve(lambda x: np.where(x < 1, 2.0, 0.5), [], np.zeros((1, 1)))


def test_a_jump_is_accepted_only_within_the_monte_carlo_error():
    def solved(error):
        def costs(charges):
            return np.where(charges < 10, 10.2, 9.9)

        return equilibrium.solve(costs, [], np.zeros((1, 1)), errors_under=lambda _: error)

    found = solved(0.125)
    assert found.charges.item() == pytest.approx(10, abs=0.2) and 0.009 < found.gap < 0.025
    with pytest.raises(equilibrium.NoEquilibriumError):
        solved(0.025)


@pytest.mark.parametrize("start", [0.0, 2500.0])
def test_dice_2023s_published_optimum(start):
    horizon = dice.YEARS[-1]
    years = equilibrium.pulse_years(horizon)

    def prices(charges):
        return equilibrium.price_paths(charges, years, horizon, dice.YEARS)[:, 0]

    found = equilibrium.solve(
        lambda x: dice.social_costs(prices(x), years)[:, None], [], np.full((len(years), 1), start)
    )
    costs = dict(zip(years, found.costs[:, 0], strict=True))
    cut, warming, _ = dice.simulate(prices(found.charges), np.zeros((len(dice.YEARS), 1)))
    assert (costs[2025], costs[2050]) == pytest.approx((59, 125), rel=0.05)
    assert (cut[6], cut[16], warming[16, 0]) == pytest.approx((0.39, 0.84, 2.58), rel=0.05)
    assert found.passes <= 10


@given(st.integers(2080, 2300), st.data())
def test_a_path_meets_its_pulses_and_never_overshoots(horizon, data):
    at = equilibrium.pulse_years(horizon)
    assert (np.diff([*at, horizon]) > 0).all() and 2050 in at
    drawn = data.draw(st.lists(st.integers(-99, 999), min_size=len(at), max_size=len(at)))
    charges, years = np.array(drawn, float)[:, None], np.arange(2018, 2301)
    path = equilibrium.price_paths(charges, at, horizon, years)
    np.testing.assert_allclose(path[np.isin(years, at)], charges.clip(min=0), atol=1e-9)
    assert not path[(years < 2025) | (years >= horizon)].any()
    assert path.min() >= 0 and path.max() <= max(charges.max(), 0) + 1e-9
