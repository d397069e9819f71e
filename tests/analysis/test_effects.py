"""What a run warns of, and the counts that it keeps whether or not it warns."""

import numpy as np
import pytest
from scipy import stats

import bayes_fund as bf
from bayes_fund.analysis import effects, worlds
from bayes_fund.inputs import bridge
from bayes_fund.inputs.experiment import prepare
from tests.helpers import FEW, quiet_run

COUNT = 1000
COOL = np.zeros(COUNT)
EVEN = (np.arange(COUNT) + 0.5) / COUNT


def clauses(bounded, unbounded=None, share=0.0, limits=None):
    bounded = np.asarray(bounded, float)[:, None]
    unbounded = bounded if unbounded is None else np.asarray(unbounded)[:, None]
    costs = effects.Costs(bounded, unbounded, share * bounded)
    return effects.notable(costs, limits or {}, COOL, 2.5, bound=200)


def test_nothing_is_said_of_small_effects():
    draws, met = 10 + EVEN, np.arange(COUNT) % 10 == 0
    assert clauses(draws, 1.02 * draws, 0.02, {"a floor was met": met}) == []
    assert effects.of_tail(draws[:, None]) == [] == effects.warning({"only": []})


def test_each_large_effect_is_given_with_its_size():
    met = np.arange(COUNT) < 100
    draws = np.where(met, 19.0, 9.0)  # a mean of 10
    assert clauses(draws, 1.25 * draws, 0.4, {"a floor was met": met}) == [
        "40% of the cost falls in years that are past 2.5 °C, beyond the evidence on damages",
        "countries’ costs were clipped at ±200, and unclipped the mean is 25% higher",
        "in 100 of 1,000 draws a floor was met, and without those draws the mean is 10% lower",
    ]


def test_late_losses_beside_early_gains_are_no_negative_share():
    (text,) = clauses(-np.ones(COUNT), share=-0.44)
    assert text.startswith("gains offset losses") and "weigh 44% of the net cost" in text


def test_a_gain_that_grows_is_a_lower_mean():
    assert "25% lower" in clauses(-np.ones(COUNT), np.full(COUNT, -1.25))[0]


def test_a_heavy_tail_is_sized_by_its_most_extreme_draws():
    draws = stats.pareto(1.05).ppf(EVEN)
    change = 1 - draws[:-10].mean() / draws.mean()
    assert f"{change:.0%} lower" in effects.of_tail(draws[:, None])[0]


def test_several_runs_share_one_warning():
    (text,) = effects.warning({"A": ["x", "y"], "B": [], "C": ["z"]})
    assert text == "These bear on the world’s figure. A: x; y. C: z."


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({}, "has the climate policy that experts expect"),
        ({"scenario": "ssp5"}, "has no climate policy"),
        ({"emissions": "ssp245"}, "follows the emissions of SSP2-4.5"),
    ],
)
def test_a_headline_names_its_world(given, words):
    sentence = worlds.in_words(prepare(given).options.model_dump(), 2.74)
    assert words in sentence and "2.7 °C by 2100" in sentence


def test_each_change_since_0_2_0_is_a_step_of_its_own():
    a, b = (bridge.Side(prepare({"model": x}).options, {}) for x in ("posterior_v2", "posterior"))
    names = {step.name for step in bridge.steps(a, b)}
    assert names >= {"start_year", "population_limits", "emissions", "tipping", "lost_output"}
    assert bridge.OTHER not in names and not any(" and " in name for name in names)


@pytest.mark.slow
def test_the_extrapolated_share_is_that_of_the_replayed_hot_years(few):
    rows = few.diagnostics().query("code == 'IND'")
    part = few.tree["posterior_predictive"]["nscc_extrapolated"].sel(country="IND")
    share = part.mean(("chain", "draw")) / few.nscc.sel(country="IND").mean(("chain", "draw"))
    np.testing.assert_allclose(rows.share_extrapolated, share.squeeze(), rtol=1e-3)
    hottest = few.tree["posterior_predictive"]["temperature"].max("time").squeeze()
    draw = int(hottest.argmax("draw"))
    paths = few.trajectories(draw).sel(country="IND")
    harm = paths.marginal_damage.sum("sector") * paths.discount_factor
    hot = harm.where(paths.temperature > 2.5).sum("year").squeeze()
    np.testing.assert_allclose(part.isel(draw=draw).squeeze(), hot, rtol=1e-3)
    assert set(rows.n_extrapolated) == {int((hottest > 2.5).sum())}
    assert {"n_loss_cap", "n_income_floor", "n_population_floor", "n_bounded"} <= set(rows)


@pytest.mark.slow
def test_the_tables_have_certainty_equivalents():
    result = quiet_run(draws=FEW, year=[2020, 2050, 2080])
    rows = result.summary("USA").query("discount == 'ramsey:0.03,2'").set_index("year")
    draws = result.tree["posterior_predictive"].sel(country="USA", discount="ramsey:0.03,2")
    weights = draws["anchor_income"] ** -2
    sure = (weights * draws["nscc"]).sum("draw") / weights.sum("draw")
    np.testing.assert_allclose(rows.certainty_equivalent, sure.squeeze(), rtol=1e-6)
    # Incomes of 2020 are known, and later a poor draw both counts more and has less to lose.
    assert rows.certainty_equivalent[2020] == pytest.approx(rows["mean"][2020])
    assert rows.certainty_equivalent[2080] < rows["mean"][2080]
    yearly = result.yearly("USA").query("discount == 'ramsey:0.03,2'").set_index("year")
    np.testing.assert_allclose(yearly.certainty_equivalent[rows.index], rows.certainty_equivalent)


@pytest.mark.slow
def test_liabilities_follow_the_worlds_growth_unless_a_rule_is_named(few):
    rules = [f"{rule},world" for rule in few.config["discount"]]
    named = quiet_run(draws=FEW, discount=[few.config["discount"][0], *rules])
    usual, direct = few.liability("USA"), named.liability("USA")
    assert list(usual.discount) == rules
    assert list(direct.discount) == named.config["discount"]
    np.testing.assert_allclose(usual["mean"], direct["mean"][1:], rtol=1e-6)
    assert usual["mean"][0] > direct["mean"][0]  # its poorer victims grow faster than the world


def test_prices_refuse_expected_emissions():
    with pytest.raises(bf.InputError, match="--emissions computed"):
        bf.prices(emissions="expected")
