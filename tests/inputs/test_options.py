"""Each option moves the result the way economics says."""

import numpy as np
import pandas as pd
import pytest

from bayes_fund.bundled import table
from bayes_fund.inputs import scenarios
from bayes_fund.inputs.experiment import prepare
from tests.helpers import FEW, at, guess, quiet_run, world, write

pytestmark = pytest.mark.slow

# One curve for all makes the direction of an effect unambiguous.
SIMPLE = {"damage": "barrage_nordhaus"}
RULES = [
    "ramsey:0.03,0",
    "constant:0.03",
    "epa:1.5",
    "epa:2.0",
    "epa:2.5",
    "epa:2,world",
    "epa:2.0,own",
    "ramsey:0.03,1,WLD",
]
RULES += ["equity:0.03,0", "equity:0.015,1", "equity:0.015,1,USA", "equity:0.015,1.000001"]
COUNTRIES = table("countries").set_index("code")


@pytest.fixture(scope="module")
def many():
    return quiet_run(draws=FEW, year=[2025, 2100], discount=RULES, last_year=2300, **SIMPLE)


def test_impatience_and_risk_aversion_lower_the_cost():
    assert (np.diff(guess(**SIMPLE)[:, 0]) < 0).all()


def test_rules_that_must_agree_do(many):
    for one, other in (("ramsey:0.03,0", "constant:0.03"), ("equity:0.03,0", "constant:0.03")):
        np.testing.assert_allclose(
            many.nscc.sel(discount=one), many.nscc.sel(discount=other), rtol=1e-10
        )
    exactly_one, nearly = (
        many.nscc.sel(discount=x) for x in ("equity:0.015,1", "equity:0.015,1.000001")
    )
    np.testing.assert_allclose(exactly_one, nearly, rtol=1e-4)


def test_each_rule_has_its_own_formula(many):
    paths = many.trajectories(3).sel(emission_year=2100, year=slice(2100, None))
    y, years = paths.income_per_head, paths.year - 2100
    pooled = 1000 * paths.income.sum("country") / paths.population.sum("country")
    net = paths.income - paths.loss.sum("sector")
    own, all_ = net / paths.population, net.sum("country") / paths.population.sum("country")
    expected = {
        "constant:0.03": 1.03 ** -years.astype(float),
        "epa:2.0,own": (own[0] / own) ** 1.244459020 * np.exp(-0.001972641 * years),
        "epa:2.0": (all_[0] / all_) ** 1.244459020 * np.exp(-0.001972641 * years),
        "equity:0.015,1": pooled[0] / y / 1.015**years,
        "equity:0.015,1,USA": y[0].sel(country="USA").item() / y / 1.015**years,
    }
    for rule, factor in expected.items():
        np.testing.assert_allclose(
            paths.discount_factor.sel(discount=rule) / factor, 1, err_msg=rule
        )
    chain = paths.discount_factor.sel(discount="ramsey:0.03,1,WLD", country="IND").to_numpy()
    np.testing.assert_allclose(
        chain[1:-1] / chain[2:], 0.03 + pooled[1:-1].to_numpy() / pooled[:-2].to_numpy()
    )


def test_sums_hold_under_every_rule(many):
    draws = many.tree["posterior_predictive"]
    np.testing.assert_allclose(draws.nscc.sum("country"), draws.nscc_world)
    rows = many.summary().set_index(["code", "year", "discount"])["mean"]
    np.testing.assert_allclose(
        rows.drop("WLD").groupby(["year", "discount"]).sum(), rows["WLD"].sort_index()
    )


def test_directions_among_rules_years_and_horizons(many):
    best = many.best_guess
    assert (best.sel(discount=["epa:1.5", "epa:2.0", "epa:2.5"]).diff("discount") < 0).all()
    assert (best.sum("country").diff("year") > 0).all()
    weighted = best.sel(year=2025, discount="equity:0.015,1") / best.sel(
        year=2025, discount="epa:2.0,own"
    )
    assert weighted.sel(country="ETH") > 10 * weighted.sel(country="USA")
    assert (
        best.sel(year=2025, discount="equity:0.015,1,USA")
        > best.sel(year=2025, discount="equity:0.015,1")
    ).all()
    shorter = guess(discount=["ramsey:0.03,0", "ramsey:0.01,1", "ramsey:0.02,1"], **SIMPLE)[:, 0, 0]
    np.testing.assert_array_less(shorter, best.sel(year=2025, discount="constant:0.03"))


def test_an_emission_year_does_not_depend_on_the_others(many):
    swapped = quiet_run(draws=FEW, year=[2060, 2025], discount=RULES, last_year=2300, **SIMPLE)
    np.testing.assert_allclose(swapped.nscc.sel(year=2025), many.nscc.sel(year=2025), rtol=1e-6)


def test_the_certainty_equivalent_weighs_poor_worlds_more(many):
    ours = many.certainty_equivalent("India").set_index(["year", "discount"]).certainty_equivalent
    rule = "epa:2.0,own"
    at = {"chain": 0, "country": "IND", "year": 2100, "discount": rule}
    incomes = many.tree["posterior_predictive"]["anchor_income"].sel(at).to_numpy()
    paths = [many.trajectories(k).sel(country="IND", year=2100) for k in (3, 4)]
    one, other = (((x.income - x.loss.sum()) / x.population).item() for x in paths)
    assert incomes[3] / incomes[4] == pytest.approx(one / other)  # the price years differ
    costs = many.nscc.sel(at).clip(-200, 200)  # the default bound
    assert ours[2100, rule] == pytest.approx(np.average(costs, weights=incomes**-1.24445902))
    assert ours[2100, rule] < costs.mean()  # the cost is low where income is
    assert ours[2100, "constant:0.03"] == pytest.approx(
        many.nscc.sel(at | {"discount": "constant:0.03"}).clip(-200, 200).mean()
    )


def test_price_years_follow_the_deflator():
    assert world(price_year=2010) / world(price_year=1995) == pytest.approx(1.34, abs=0.005)
    assert world() == world(price_year=2020)


def test_gases_cost_about_their_warming_potential():
    # AR6's 100-year potentials. A slip of 44/12, 44/28 or 1,000 falls outside the margin.
    slow = SIMPLE | {"discount": ["ramsey:0.02,1", "ramsey:0.015,1", "ramsey:0.01,1"]}
    for gas, potential in {"CH4": 28, "N2O": 273, "SF6": 25_200}.items():
        assert 0.9 < world(gas=gas, **slow) / world(**slow) / potential < 1.75, gas


def test_the_pulse_is_tonnes_of_the_gas_itself():
    # Mt of carbon, Mt of methane, Mt of nitrogen, kt of SF6.
    for gas, per_tonne in {"co2": 12e-6 / 44, "ch4": 1e-6, "n2o": 28e-6 / 44, "sf6": 1e-3}.items():
        arrays = prepare({"gas": gas}).arrays()
        assert arrays["yearly/pulse"].sum() / arrays["constant/pulse_tonnes"] == pytest.approx(
            per_tonne
        )


def test_richer_scenarios_cost_more_at_a_constant_rate():
    constant = SIMPLE | {"discount": ["constant:0.02", "constant:0.03", "constant:0.05"]}
    costs = {name: world(scenario=name, **constant) for name in scenarios.SCENARIOS}
    assert costs["ssp3"] < costs["ssp2"] < costs["ssp5"] and costs["ssp4"] < costs["ssp2"]
    assert len(set(costs.values())) == 6


def test_emission_paths_order_warming_and_join_history():
    paths = [
        quiet_run(best_guess=True, emissions=name, **SIMPLE).tree["best_guess"]["temperature"]
        for name in ("ssp119", "ssp126", "ssp245", "ssp460", "ssp370", "ssp585")
    ]
    assert (np.diff([path.sel(time=2100) for path in paths]) > 0).all()
    assert np.ptp([path.sel(time=2018) for path in paths]) < 1e-9
    assert np.ptp([path.sel(time=2019) for path in paths]) < 0.01


def test_a_fixed_value_is_never_sampled_over():
    result = quiet_run(draws=8, set={"climatesensitivity": 4.5}, **SIMPLE)
    assert "climate_sensitivity" not in result.tree["posterior"]
    assert result.tree["constant_data"]["climate_sensitivity"] == 4.5
    assert any("intervention" in text for text in result.warnings)
    assert world(set="climate_sensitivity=4.5", **SIMPLE) > world(
        set="climate_sensitivity=2", **SIMPLE
    )


def test_a_value_for_one_country_or_region(few):
    before, india = guess()[:, 0, 1], guess(set="cooling_benchmark[India]=-0.02")[:, 0, 1]
    assert india[at("IND")] > before[at("IND")] + 0.3
    assert india[at("PAK")] == pytest.approx(before[at("PAK")], abs=1e-3)
    result = quiet_run(draws=8, set=["cebm.IND=-0.02", "cebm:SAS=-0.01"])
    drawn = result.tree["posterior"]["cooling_benchmark"]
    assert (drawn.sel(country="IND") == -0.02).all() and (drawn.sel(country="PAK") == -0.01).all()
    np.testing.assert_array_equal(
        drawn.sel(country="USA"),
        few.tree["posterior"]["cooling_benchmark"].sel(region="USA")[:, :8],
    )


def test_a_prior_file_and_a_recipe(tmp_path):
    priors = write(
        tmp_path / "dear.toml", '[vslbm]\ndistribution = "uniform"\nlower = 2e7\nupper = 3e7\n'
    )
    assert world(priors=priors) > world()
    write(
        tmp_path / "base.toml", 'extends = "posterior"\npriors = "dear.toml"\nscenario = "ssp3"\n'
    )
    recipe = write(
        tmp_path / "mine.toml", 'extends = "base.toml"\n[set]\ncooling_exponent = 2\n', "utf-8-sig"
    )
    assert world(model=recipe) == world(priors=priors, scenario="ssp3", set="cenl=2")
    assert world(model=recipe, scenario="ssp2") == world(
        priors=priors, scenario="ssp2", set="cenl=2"
    )


def test_a_prior_lifts_a_value_that_the_recipe_fixed():
    changed = prepare({"model": "fund39n", "priors": {"aerosol_forcing": {"sigma": 0.1}}})
    assert changed.parameters["aerosol_forcing"].uncertain


def test_the_users_paths(tmp_path):
    usual = guess(**SIMPLE)[:, 0, 1]
    path = write(tmp_path / "people.csv", "country,year,population\nIndia,2050,2500000000\n")
    more = guess(population=path, **SIMPLE)[:, 0, 1]
    assert more[at("IND")] > 1.2 * usual[at("IND")] and more[at("USA")] == pytest.approx(
        usual[at("USA")], rel=0.05
    )
    write(path, "country,year,population\nIndia,2050,1000000000\n")  # an edit must take effect
    assert guess(population=path, **SIMPLE)[at("IND"), 0, 1] < usual[at("IND")]
    gdp = write(tmp_path / "gdp.csv", "code,2018,2025,2100\nNGA,100,200,20000\n")
    result = quiet_run(best_guess=True, gdp=gdp, population=path, **SIMPLE)
    gdp.unlink()  # a stored result replays without the user's files
    income = result.trajectories().income.sel(country="NGA")
    np.testing.assert_allclose(income.sel(year=[2025, 2100]) / income.sel(year=2018), [2, 200])
    assert result.best_guess.sel(country="NGA")[0, 1] > usual[at("NGA")]
    assert "197 kept the scenario's" in result.tree.attrs["notes"]


def test_rffsp_files_set_each_draws_paths(tmp_path):
    years = np.arange(2020, 2301, 5)
    (tmp_path / "pop_income").mkdir()
    for run, growth in ((1, 0.0), (2, 0.01)):
        people = 1.38e6 * np.exp(growth * (years - 2020))
        table = pd.DataFrame(
            {"Country": "IND", "Year": years, "Pop": people, "GDP": people * 1.02 ** (years - 2020)}
        )
        table.to_feather(tmp_path / f"pop_income/rffsp_pop_income_run_{run}.feather")
    result = quiet_run(draws=FEW, rffsp=tmp_path, **SIMPLE)
    runs, india = (
        result.tree["posterior"]["rffsp_run"][0],
        result.nscc.sel(chain=0, country="IND")[:, 0, 1],
    )
    assert india[runs == 2].mean() > 1.3 * india[runs == 1].mean()
    paths = result.trajectories(int(runs.argmax("draw"))).sel(country="IND")
    assert paths.population.sel(year=2100) == pytest.approx(1380 * np.exp(0.8))
    assert paths.income_per_head.sel(year=2100) / paths.income_per_head.sel(
        year=2050
    ) == pytest.approx(1.02**50)


def test_a_negative_elasticity_shifts_cost_to_the_poor():
    flat, tilted = (guess(income_elasticity=e, **SIMPLE)[:, 0, 1] for e in (0, -0.36))
    assert tilted[at("ETH")] > flat[at("ETH")] and tilted[at("USA")] < flat[at("USA")]
    ratio = pd.Series(tilted / flat, COUNTRIES.index)
    assert ratio.rank().corr((COUNTRIES.income / COUNTRIES.population).rank()) < -0.9


def test_the_seed_matters(few):
    assert not np.array_equal(quiet_run(draws=FEW, seed=1).nscc, few.nscc)
