"""The default's world: expected policy, a start in 2024, and limits that keep countries peopled."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bayes_fund as bf
from bayes_fund.dynamics.damages.fund.coast import staying_share
from bayes_fund.dynamics.economy import expected
from bayes_fund.dynamics.graph import Named, number
from bayes_fund.engine import draws, replay
from bayes_fund.engine.simulator import Simulator
from bayes_fund.inputs import scenarios
from bayes_fund.inputs.experiment import prepare
from bayes_fund.inputs.recipes import resolve_options
from tests.helpers import write

SHOCKS = ("policy_co2_level", "policy_co2_timing", "policy_ch4_level", "policy_n2o_level")
DECADES = [2030, 2050, 2060, 2080, 2100]
LEVELS = [0.1, 0.25, 0.5, 0.75, 0.9]
MT_CO2_PER_MT_CARBON = 44 / 12


def world_path(years, growth=0.0, **shocks):
    """CO2, CH4 and N2O in these years."""
    at = np.array(years) - 2018
    now = Named({name: number(x[at]) for name, x in scenarios.expected_drivers().items()})
    p = Named({name: number(shocks.get(name, 0.0)) for name in SHOCKS})
    return [x.eval(mode="FAST_COMPILE") for x in expected.world_path(p, now, growth)]


@pytest.mark.parametrize(
    ("shocks", "co2"),
    [
        ({}, [34.70, 17.50, 9.20]),
        ({"policy_co2_level": 1.0}, [48.10, 39.33, 26.49]),
        ({"policy_co2_timing": 1.0}, [33.41, 23.31, 15.63]),
        ({"growth": 1.0}, [35.11, 15.79, 7.31]),
    ],
)
def test_each_shock_moves_the_worlds_co2_by_its_known_amount(shocks, co2):
    np.testing.assert_allclose(world_path([2050, 2100, 2200], **shocks)[0], co2, atol=0.006)


def test_the_curve_meets_rffs_quantiles_and_has_no_pole_without_skew():
    median, scale, skew = (
        scenarios.expected_drivers()[f"co2_{x}"] for x in ("median", "scale", "skew")
    )
    ends = expected.quantile(median, scale, skew, number([[-1.959964], [1.959964]])).eval(
        mode="FAST_COMPILE"
    )
    np.testing.assert_allclose(
        ends[:, [2050 - 2018, 2100 - 2018]], [[6.05, -10.08], [60.41, 71.58]], atol=0.01
    )
    assert expected.quantile(1.0, 2.0, number(0.0), 1.5).eval(mode="FAST_COMPILE") == 4


def test_gross_emissions_stay_positive_and_are_the_net_ones_when_those_are_large():
    net = np.array([-1e6, -3000.0, 0.0, 10_000.0, 1e6])
    gross = expected.gross_co2(number(net)).eval(mode="FAST_COMPILE")
    assert (gross >= np.maximum(net, 0)).all() and (gross[1:] > 0).all()
    np.testing.assert_allclose(gross[2:], [3000 * 12 / 44 * np.log(2), 10_000, 1e6], rtol=1e-6)


@given(st.floats(0, 1e10), st.floats(0, 1e9))
def test_no_more_people_leave_low_land_than_live_on_it(leaving, residents):
    assert leaving * staying_share(leaving, residents) <= (residents + 1) * (1 + 1e-12)


@pytest.mark.parametrize(
    ("given", "emissions"),
    [
        ({}, "expected"),
        ({"model": "give"}, "expected"),
        ({"gdp": "gdp.csv", "population": "people.csv"}, "expected"),
        ({"set": {"policy_co2_level": 0.57}}, "expected"),
        ({"scenario": "ssp3", "emissions": "expected"}, "expected"),
        ({"scenario": "ssp2"}, "computed"),
        ({"model": "give", "tax": "tax.csv"}, "computed"),
        ({"rffsp": "folder"}, "computed"),
        ({"set": {"fossil_carbon_limit": 5000}}, "computed"),
        ({"priors": {"ch4_trend_error": {"sigma": 1}}}, "computed"),
        ({"emissions": "ssp126"}, "ssp126"),
        ({"model": "give_v2", "scenario": "ssp3"}, "ssp245"),
    ],
)
def test_what_the_user_gives_decides_the_emissions(given, emissions):
    assert resolve_options(given).emissions == emissions


def test_a_recipes_keys_count_as_given(tmp_path):
    ssp3 = write(tmp_path / "ssp3.toml", 'scenario = "ssp3"')
    named = write(tmp_path / "named.toml", 'emissions = "expected"')
    assert resolve_options({"model": ssp3}).emissions == "computed"
    assert resolve_options({"model": named, "scenario": "ssp3"}).emissions == "expected"


def test_expected_emissions_refuse_what_only_a_world_without_policy_has():
    tax = pd.DataFrame({"country": ["world"], "year": [2030], "price": [50.0]})
    with pytest.raises(bf.InputError, match=r"count those twice.*--emissions computed"):
        prepare({"emissions": "expected", "tax": tax})
    with pytest.raises(bf.InputError, match=r"'intensity_world_1'.*policy_co2_level"):
        prepare({"emissions": "expected", "set": {"intensity_world_1": 1}})


@pytest.fixture(scope="module")
def thousand():
    """The default's 1,000 draws, with each country's emissions in 2024."""
    experiment = prepare({"year": 2024})
    values = draws.sample(experiment, range(1000))
    return experiment, values, Simulator(experiment).results(values, 1000)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("theirs", "ours", "within"),
    [("co2_gt", "co2_emissions", 6), ("warming_c", "temperature", 0.4)],
)
def test_co2_and_warming_are_near_rffs_from_the_10th_to_the_90th_percentile(
    thousand, sources, theirs, ours, within
):
    bins = pd.read_csv(sources / "baseline/rffsp_histograms.csv").query("variable == @theirs")
    for year in DECADES:
        own = bins[bins.year == year].sort_values("bin_low")
        edges = [own.bin_low.iloc[0], *own.bin_high]
        published = np.interp(LEVELS, np.r_[0, own["count"].cumsum() / 10_000], edges)
        drawn = np.quantile(thousand[2][ours][:, year - 2018], LEVELS)
        np.testing.assert_allclose(drawn, published, atol=within, err_msg=str(year))


@pytest.mark.slow
def test_national_co2_is_as_observed_in_every_draw(thousand):
    experiment, _, made = thousand
    observed = {"USA": 4904, "CHN": 12289, "IND": 3193, "DEU": 572}  # Global Carbon Budget 2025
    at = [experiment.places.codes.index(code) for code in observed]
    emitted = made["emissions"][:, :, 0] / 1e6
    np.testing.assert_allclose(emitted[:, at] / list(observed.values()), 1, atol=1e-3)
    np.testing.assert_allclose(emitted.sum(axis=1), 37_036, rtol=2e-3)  # without ships and aircraft


@pytest.mark.slow
def test_the_twenty_largest_emitters_are_as_observed(thousand, sources):
    experiment, _, made = thousand
    budget = pd.read_csv(sources / "observations/co2_fossil_gcb2025.csv").query("year == 2024")
    ours = pd.Series(made["emissions"][0, :, 0] / 1e6, experiment.places.codes)
    largest = budget.set_index("iso3").co2_fossil_mt.reindex(ours.index).nlargest(20)
    np.testing.assert_allclose(ours[largest.index], largest, rtol=1e-4)


def people(model):
    def observe(year, weights, last):
        population = model.base(year.conditions.society.population)
        leaving = model.base(year.outcome.details["emigrants"]) / 1e6
        return {}, {"population": population, "leaving": leaving / population}

    return {name: x.transpose(1, 0, 2) for name, x in model.run(observe, {}).records.items()}


@pytest.mark.slow
def test_no_draw_empties_a_country_or_moves_more_people_than_it_has(thousand):
    experiment, values, _ = thousand
    made = Simulator(experiment, people).results(values, 1000)
    of_scenario = made["population"] / experiment.planned[0][: len(experiment.years)]
    assert (of_scenario.min(axis=(1, 2)) < 0.1).sum() <= 2
    assert 0.01 < made["leaving"].max() < 1


@pytest.mark.slow
def test_the_cap_on_losses_is_counted_where_it_binds(thousand):
    experiment, values, made = thousand
    counted = made["met_loss_cap"] > 0
    for draw in (*np.flatnonzero(counted)[:2], *np.flatnonzero(~counted)[:2]):
        paths = replay.trajectories(experiment, {n: x[draw : draw + 1] for n, x in values.items()})
        assert bool((paths.market_loss >= paths.income * (1 - 1e-12)).any()) == counted[draw]
    assert 0 < counted.sum() < 100


@pytest.mark.slow
@pytest.mark.parametrize("emissions", ["expected", "computed"])
def test_shocks_and_impacts_begin_after_the_observed_years(emissions, sources):
    experiment = prepare({"emissions": emissions})
    paths = replay.trajectories(experiment, draws.sample(experiment, range(3, 4)))
    history = pd.read_csv(sources / "countries/history.csv").set_index(["year", "iso3"])
    some = ["USA", "IND", "MAC", "UKR"]
    for year in (2020, 2024):
        ours, seen = paths.sel(year=year, country=some), history.loc[year].loc[some]
        grown = seen.gdp_const2015_usd / history.gdp_const2015_usd[2018][some]
        np.testing.assert_allclose(1e6 * ours.population, seen.population, rtol=1e-5)
        np.testing.assert_allclose(
            ours.income / paths.income.sel(year=2018, country=some), grown, 1e-5
        )
    usa = paths.fossil_co2.sel(country="USA") * MT_CO2_PER_MT_CARBON
    assert usa.sel(year=2024) == pytest.approx(4904, abs=1)
    assert abs(usa.sel(year=2025) / usa.sel(year=2024) - 1) < 0.05
    assert not np.allclose(paths.population.sel(year=2030), experiment.planned[0][12], rtol=1e-3)


@pytest.mark.slow
def test_the_fall_of_2020_does_not_upset_the_chain_of_discount_factors():
    """Macao's income halved that year, so that 1 + 0.03 + 2 g was negative."""
    factors = replay.trajectories(prepare({"year": 2019}), {}).discount_factor
    factors = factors.sel(year=slice(2019, None))
    macao = factors.sel(year=slice(2019, 2025), country="MAC")
    assert factors.min() > 0 and 0.5 < macao.min() <= macao.max() < 2


@pytest.mark.slow
def test_without_policy_no_draw_turns_lost_output_into_a_large_gain():
    given = {"emissions": "computed", "discount": "epa:2.0", "last_year": 2300, "no_bound": True}
    experiment = prepare(given)
    made = Simulator(experiment).results(draws.sample(experiment, range(1000)), 1000)
    assert made["nscc_world"].min() > -100


@pytest.mark.slow
def test_less_policy_means_more_warming_and_a_higher_cost():
    weak, strong = (
        Simulator(prepare({"set": {"policy_co2_level": z}})).best_guess() for z in (1.0, -1.0)
    )
    assert weak["temperature"][82] > strong["temperature"][82] + 0.5
    assert (weak["nscc_world"] > strong["nscc_world"]).all()
