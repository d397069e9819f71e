"""The national model's accounting, continuity and size."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from bayes_fund.bundled import table
from bayes_fund.engine.simulator import Simulator
from bayes_fund.inputs import scenarios
from bayes_fund.inputs.experiment import prepare
from tests.helpers import REFERENCE, guess, quiet_run

SECTORS = (
    "agriculture co2_fertilisation forests water heating cooling biodiversity hurricanes "
    "extratropical_storms cardiovascular respiratory diarrhoea dengue malaria schistosomiasis "
    "dryland wetland coastal_protection migration"
)
pytestmark = pytest.mark.slow
COUNTRIES = table("countries").set_index("code")
LANDLOCKED = COUNTRIES.index[COUNTRIES.coast_share == 0]


@pytest.fixture(scope="module")
def thousand():
    return quiet_run()


@pytest.fixture(scope="module", params=[None, 17])
def paths(few, request):
    return few.trajectories(request.param)


def test_a_thousand_draws_are_finite_for_198_countries(thousand):
    assert thousand.nscc.sizes == {
        "chain": 1,
        "draw": 1000,
        "country": 198,
        "year": 1,
        "discount": 3,
    }
    assert np.isfinite(thousand.nscc).all()
    assert not thousand.summary().isna().any().any()


def test_the_first_hundred_draws_are_those_of_a_short_run(thousand):
    short = quiet_run(draws=100, workers=1, batch_size=48)
    np.testing.assert_array_equal(short.nscc, thousand.nscc[:, :100])


def test_countries_sum_to_the_world_and_sectors_to_the_total(thousand):
    draws = thousand.tree["posterior_predictive"]
    assert set(draws.sector.to_numpy()) == set(SECTORS.split())
    gap = abs(draws.nscc_sector.sum("sector") - draws.nscc)  # sectors are stored to six digits
    assert (gap <= 1e-6 * abs(draws.nscc_sector).sum("sector")).all()
    # The most that rounding can do to a sum whose gains and losses may cancel.
    rounding = 198 * np.finfo(float).eps * abs(draws.nscc).sum("country")
    assert (abs(draws.nscc.sum("country") - draws.nscc_world) <= rounding).all()


def test_the_best_guess_is_not_the_mean(thousand):
    world = thousand.summary("world")
    assert (world["mean"] - world.best_guess > 4 * world.mcse).all()
    np.testing.assert_allclose(world.best_guess, guess().sum(axis=0)[0])


def test_the_papers_model_is_finite_and_near_its_sums():
    result = quiet_run(model="fund39n", price_year=1995)
    assert np.isfinite(result.nscc).all() and "prior_predictive" in result.tree.children
    assert (abs(result.best_guess.sum("country")[0] - [8.4, 1.1, 0.0]) < [3, 2, 1.5]).all()
    start = result.tree["best_guess"].sel(time=2018)
    assert start["co2"].item() == pytest.approx(407.61, abs=0.1)
    assert start["temperature"].item() == pytest.approx(1.2, abs=0.1)


@pytest.mark.parametrize("gas", ["CO2", "CH4", "N2O", "SF6"])
def test_a_pulse_ten_times_smaller_gives_the_same_cost(gas):
    experiment = prepare({"model": "posterior_v1", "gas": gas})
    usual, small = (
        Simulator(replace(experiment, pulse_scale=x)).best_guess()["nscc_world"] for x in (1, 0.1)
    )
    assert not np.array_equal(usual, small)
    np.testing.assert_allclose(small, usual, rtol=1e-3)


def test_no_damage_before_the_pulse_and_discounting_starts_at_it(paths):
    assert (paths.marginal_damage.sel(year=slice(None, 2024)) == 0).all()
    assert (paths.marginal_damage.sel(year=2025).sum("sector") != 0).all()
    assert (paths.discount_factor.sel(year=2025) == 1).all()


def test_a_replayed_draw_gives_its_stored_cost(few):
    paths = few.trajectories(draw=17).sel(emission_year=2025)
    income = paths.income_per_head.to_numpy()
    factor = np.cumprod(1 / (1.03 + (income[7:-1] / income[6:-2] - 1)), axis=0)
    damage = paths.marginal_damage.sum("sector").to_numpy()
    by_hand = damage[7] + (damage[8:] * factor).sum(axis=0)
    np.testing.assert_allclose(
        by_hand, few.nscc.sel(chain=0, draw=17, **REFERENCE), rtol=1e-5, atol=1e-8
    )


def test_2018_is_what_was_observed(paths):
    start = paths.sel(year=2018)
    np.testing.assert_allclose(start.population, COUNTRIES.population, rtol=1e-12)
    np.testing.assert_allclose(start.income, COUNTRIES.income, rtol=1e-12)
    assert start.co2.item() == pytest.approx(407.6, abs=8)


def test_nothing_jumps_in_2019(paths):
    # A few countries' scenarios swing by 20% a year, so a jump is a step away from the scenario.
    for name, planned in zip(
        ("population", "income_per_head"), scenarios.planned_paths("ssp2", 2024), strict=True
    ):
        np.testing.assert_allclose(paths[name].sel(year=2019), planned[1], rtol=0.005, err_msg=name)
    for name in ("old_share", "urban_share"):  # straight from the observation to 2020
        midway = (COUNTRIES[name].to_numpy() + paths[name].sel(year=2020)) / 2
        np.testing.assert_allclose(paths[name].sel(year=2019), midway, atol=1e-4, err_msg=name)
    growth = np.log(paths.energy_efficiency).diff("year")
    assert abs(growth.sel(year=2019) - growth.sel(year=2020)).max() < 0.005
    for name in ("temperature", "co2", "sea_level"):
        steps = paths[name].diff("year")
        assert steps.sel(year=2019).item() == pytest.approx(
            steps.sel(year=2020).item(), rel=0.15
        ), name
    size = abs(paths.loss).sum("country")
    np.testing.assert_allclose(size.sel(year=2019), size.sel(year=2018), rtol=0.2)
    np.testing.assert_allclose(size.sel(year=2020), size.sel(year=2019), rtol=0.2)


def test_no_landlocked_country_loses_coast(paths):
    assert len(LANDLOCKED) == 43 and {"CHE", "MNG", "BOL"} < set(LANDLOCKED)
    inland = paths.sel(country=LANDLOCKED.to_numpy())
    assert (inland.loss.sel(sector=["dryland", "wetland", "coastal_protection"]) == 0).all()
    assert (inland.land_lost == 0).all() and (inland.emigrants == 0).all()
    assert paths.land_lost.sel(country="BGD").sum() > 0


def test_every_emigrant_arrives(paths):
    np.testing.assert_allclose(paths.emigrants.sum("country"), paths.immigrants.sum("country"))


def test_without_impacts_the_economy_follows_its_scenario():
    paths = quiet_run(best_guess=True, damage="nordhaus").trajectories()
    population, per_head = (x[: paths.sizes["year"]] for x in scenarios.planned_paths("ssp2", 2024))
    np.testing.assert_allclose(paths.population, population, rtol=1e-10)
    np.testing.assert_allclose(paths.income_per_head, per_head, rtol=1e-10)


@pytest.mark.parametrize("ssp", ["ssp1", "ssp2", "ssp3", "ssp4", "ssp5"])
def test_scenarios_grow_as_published_and_then_converge(ssp, sources):
    source = pd.read_csv(sources / "scenarios/ssp_v3_population_gdp.csv")
    source = source[source.ssp == ssp.upper()].set_index(["year", "iso3"])
    people, per_head = (
        pd.DataFrame(x, scenarios.YEARS, COUNTRIES.index) for x in scenarios.planned_paths(ssp)
    )
    large = ["CHN", "IND", "NGA", "USA", "DEU"]
    for ours, theirs in (
        (people, source.population_million),
        (people * per_head, source.gdp_ppp_bn_usd2017),
    ):
        np.testing.assert_allclose(
            (ours.loc[2100] / ours.loc[2030])[large],
            (theirs[2100] / theirs[2030])[large],
            rtol=0.02,
        )
    poorest = per_head.loc[2018].nsmallest(20).index
    assert per_head.loc[2300, poorest].median() < 1.5 * per_head.loc[2300, "USA"]
