"""The default economy in runs: growth, emissions, exposure and the basis of incomes."""

import numpy as np
import pandas as pd
import pytest

import bayes_fund as bf
from bayes_fund.bundled import table
from bayes_fund.engine import draws, replay
from bayes_fund.engine.simulator import Simulator
from bayes_fund.inputs import recent
from bayes_fund.inputs.experiment import prepare
from tests.helpers import at, guess, quiet_run, write

COUNTRIES = table("countries").set_index("code")
# Of the SSP database's markers in 2100: fossil CO2 (Gt) and CH4 (Mt).
MARKERS = {
    "ssp1": (27.0, 246),
    "ssp2": (86.2, 422),
    "ssp3": (82.6, 774),
    "ssp4": (44.3, 562),
    "ssp5": (127.6, 540),
}
slow = pytest.mark.slow


def paths(values=None, **options):
    drawn = {name: np.array([x]) for name, x in (values or {}).items()}
    return replay.trajectories(prepare(options), drawn)


def fossil(run, year):
    """Gt CO2, with that of ships and aircraft."""
    with_others = 1 + recent.unassigned_per_tonne(year - 2017)[-1]
    return run.fossil_co2.sel(year=year).sum("country").item() * with_others * 44 / 12 / 1000


@pytest.fixture(scope="module")
def usual():
    return paths()


@pytest.fixture(scope="module")
def many():
    experiment = prepare({"year": [2025, 2100], "emissions": "computed"})
    return experiment, Simulator(experiment).results(draws.sample(experiment, range(512)), 512)


@slow
def test_draws_spread_as_the_fit_says_around_the_scenario(many):
    experiment, made = many
    people, per_head = experiment.planned[:, 2100 - 2018]
    drawn = made["income_per_head"][:, :, 8] / experiment.prices
    world = 100 * np.log(drawn @ people / (per_head @ people)) / 82
    own = 100 * np.log(drawn / per_head).std(axis=0) / 82
    assert abs(np.median(world)) < 0.1 and 0.5 < world.std() < 1.3
    assert own[at("USA")] < own[at("IND")]
    large = people > 5
    richest = np.median(drawn[:, large].max(axis=1) / drawn[:, at("USA")])
    assert richest < 1.5 * per_head[large].max() / per_head[at("USA")]


@slow
def test_no_small_country_makes_the_tails(many):
    _, made = many
    for spread in made["nscc"][:, :, 0].std(axis=0).T:
        assert COUNTRIES.index[spread.argmax()] in ("CHN", "USA")
    assert COUNTRIES.index[made["emissions"][:, :, 1].max(axis=0).argmax()] in ("CHN", "IND", "USA")
    assert 0 < made["met_fossil_limit"].mean() < 1


@slow
@pytest.mark.parametrize("ssp", MARKERS)
def test_the_best_guess_emits_what_the_marker_does(ssp):
    run = paths(scenario=ssp)
    ours = fossil(run, 2100), run.ch4_emissions.sel(year=2100).item()
    np.testing.assert_allclose(ours, MARKERS[ssp], rtol=0.02)
    observed = table("recent_years").query("year == 2024").co2
    np.testing.assert_allclose(run.fossil_co2.sel(year=2024), observed, rtol=1e-5)


@slow
def test_emissions_follow_income_with_the_elasticity():
    values = ({"growth_world_1": z, "emission_income_elasticity": 0.5} for z in (0, 1.0))
    base, rich = (paths(x, emissions="computed") for x in values)
    richer, more = ((rich[x] / base[x]).sel(year=2050) for x in ("income_per_head", "fossil_co2"))
    assert richer.min() > 1.05
    np.testing.assert_allclose(
        more * (base.population / rich.population).sel(year=2050), richer**0.5, rtol=1e-3
    )


@slow
@pytest.mark.parametrize("limit", [1500, 6000])
def test_fossil_carbon_runs_out(limit):
    run = paths({"intensity_world_1": 3.0}, scenario="ssp5", set={"fossil_carbon_limit": limit})
    past = table("climate_history").query("year < 2018").fossil_co2.sum()
    with_others = 1 + recent.unassigned_per_tonne(run.sizes["year"])
    assert (
        0.99 * limit
        < (past + run.fossil_co2.sum("country").to_numpy() @ with_others) / 1000
        < limit + 1e-6
    )
    assert run.fossil_co2.min() >= 0


@slow
def test_a_huge_demand_for_the_last_carbon_leaves_the_cost_stable():
    experiment = prepare({"emissions": "computed"})
    extreme = {"intensity_world_1": 4.0, "intensity_world_spread": 4.0, "growth_world_1": 3.0}
    made = Simulator(experiment).results({n: np.array([x]) for n, x in extreme.items()}, 1)
    assert made["met_fossil_limit"] == 1 and abs(made["nscc_world"]).max() < 2000


@slow
def test_countries_start_from_their_observed_farms(usual):
    share = (usual.loss / usual.income).sel(year=2018, sector="co2_fertilisation").to_pandas()
    per_farm = (share / COUNTRIES.farm_share).groupby(COUNTRIES.region)
    np.testing.assert_allclose(per_farm.min(), per_farm.max(), rtol=1e-6)
    # FUND's 8.9% for a doubling, at 2017's 405 ppm.
    assert per_farm.min()["USA"] == pytest.approx(-0.089 * np.log2(405 / 278), rel=0.03)


@slow
def test_a_regions_countries_share_diarrhoea_by_population(usual):
    rates = (usual.diarrhoea_deaths / usual.population).sel(year=2018).to_pandas()
    np.testing.assert_allclose(rates["BDI"], rates[["NGA", "ZAF"]], rtol=1e-9)


@slow
def test_no_sector_is_out_of_all_proportion_in_2025(usual):
    share = abs(usual.loss / usual.income).sel(year=2025).to_pandas()
    assert share.drop(columns="co2_fertilisation").max().max() < 0.05  # farms have their own limit
    assert (share[["agriculture", "co2_fertilisation"]].sum(axis=1) < COUNTRIES.farm_share).all()


@slow
def test_disease_does_not_explode_as_incomes_fall():
    run = paths({"growth_world_1": -4.0}).sel(country="ARE")
    assert run.income_per_head.sel(year=2100) < 0.5 * run.income_per_head.sel(year=2018)
    assert abs(run.loss / run.income).sel(sector=["schistosomiasis", "malaria"]).max() < 1e-3


@slow
def test_purchasing_power_converts_each_countrys_loss_as_its_income(usual):
    factor = COUNTRIES.ppp_factor.to_numpy()
    assert factor[at("USA")] == 1 and 3 < factor[at("IND")] < 4
    ppp = paths(income_basis="ppp")
    np.testing.assert_allclose(ppp.income, usual.income * factor, rtol=1e-8)
    np.testing.assert_allclose(ppp.temperature, usual.temperature, rtol=1e-8)
    np.testing.assert_allclose(
        guess(income_basis="ppp"), guess() * factor[:, None, None], rtol=1e-6
    )


@slow
@pytest.mark.parametrize("basis", ["market", "ppp"])
def test_lives_of_equal_value_are_equal_in_the_results_dollars(basis):
    equal = {"value_of_life_income_elasticity": 0, "malaria_illness": 0}
    run = paths(income_basis=basis, set=equal).sel(year=2050, country=["IND", "NGA"])
    value = run.loss.sel(sector="malaria") / run.malaria_deaths
    assert value[0].item() == pytest.approx(value[1].item(), rel=1e-6)


@pytest.mark.parametrize(
    ("options", "key"),
    [
        ({"set": {"ecgradd[USA]": 0.5}}, "growth"),
        ({"priors": {"income_growth_error": {"sigma": 0.1}}}, "growth"),
        ({"set": {"aceiadd": 0.1}}, "emission_model"),
        ({"set": {"aeeiadd": 0.1}}, "emission_model"),
    ],
)
def test_changing_one_of_funds_errors_brings_them_back_with_a_warning(options, key):
    experiment = prepare(options)
    assert getattr(experiment.options, key) == "fund"
    assert any("FUND's error" in text for text in experiment.warnings)


@slow
@pytest.mark.parametrize(
    ("name", "low", "high"),
    [("ecgradd", 0, 0.5), ("aceiadd", 0, 1), ("ch4add", 0, 3), ("agrish0", 0.1, 0.2)],
)
def test_funds_parameters_keep_their_effect(name, low, high):
    a, b = (guess(set={name: x}).sum() for x in (low, high))
    assert abs(b / a - 1) > 0.005


def test_growth_and_intensity_are_groups_of_their_own():
    joints = {joint.name: joint.group for joint in prepare({}).joints}
    assert (joints["growth_draw"], joints["intensity_draw"]) == ("growth", "emission_intensity")
    assert "income_growth_error" in prepare({"growth": "fund"}).parameters


def test_a_recipe_of_regions_ignores_the_national_economy(tmp_path):
    text = 'places = "regions"\nclimate_model = "one_box"\nclimate = "prior"\nscenario = ""\n'
    options = prepare({"model": write(tmp_path / "own.toml", text)}).options
    assert {options.growth, options.emission_model, options.exposure} == {"fund"}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"growth": "nowhere"}, "fit-growth folder"),
        ({"model": "fund39", "income_basis": "ppp"}, "needs a national model"),
        ({"priors": {"growth_world_spread": {"mu": 1}}}, "needs a new fit"),
    ],
)
def test_a_run_refuses(options, words):
    with pytest.raises(bf.InputError, match=words):
        prepare(options)


@pytest.fixture
def rff(tmp_path):
    """Two trajectories: in the second, CO2 falls to nothing by 2100."""
    years = np.arange(2020, 2301, 5)
    for folder in ("pop_income", "emissions"):
        (tmp_path / folder).mkdir()
    india = {"Country": "IND", "Year": years, "Pop": 1.38e6, "GDP": 1e7 * 1.04 ** (years - 2020)}
    for run in (1, 2):
        pd.DataFrame(india).to_feather(tmp_path / f"pop_income/rffsp_pop_income_run_{run}.feather")
    for gas, level in {"co2": 11.0, "ch4": 380.0, "n2o": 7.0}.items():
        values = np.r_[np.full(len(years), level), np.interp(years, [2020, 2100], [level, 0])]
        rows = {"sample": np.repeat([1, 2], len(years)), "year": np.tile(years, 2), "value": values}
        pd.DataFrame(rows).to_csv(tmp_path / f"emissions/rffsp_{gas}_emissions.csv", index=False)
    return tmp_path


@slow
def test_each_draw_takes_rffs_own_emissions(rff):
    result = quiet_run(rffsp=rff, draws=16, set={"fossil_scale": 1, "land_use_scale": 1})
    runs = result.tree["posterior"]["rffsp_run"][0].to_numpy()
    emitted = result.tree["posterior_predictive"]["co2_emissions"][0].sel(time=2100)
    assert set(runs) == {1, 2}
    np.testing.assert_allclose(emitted, np.where(runs == 1, 11 * 44 / 12, 0), atol=1e-6)
    assert result.trajectories(int(runs.argmax())).ch4_emissions.sel(year=2060) == pytest.approx(
        190
    )


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda rows: rows[rows["sample"] == 1], "sample 2 needs a value"),
        (lambda rows: rows.assign(value=rows.value * 44 / 12), "far from the world's"),
        (lambda rows: rows.drop(columns="year"), "Cannot read"),
        (lambda rows: pd.concat([rows, rows]), "two rows"),
    ],
)
def test_bad_rff_emissions_are_refused(rff, damage, words):
    path = rff / "emissions/rffsp_co2_emissions.csv"
    damage(pd.read_csv(path)).to_csv(path, index=False)
    with pytest.raises(bf.InputError, match=words):
        prepare({"rffsp": rff})


def test_rffs_emissions_come_whole_or_not_at_all(rff):
    (rff / "emissions/rffsp_ch4_emissions.csv").unlink()
    with pytest.raises(bf.InputError, match="is missing"):
        prepare({"rffsp": rff})
    assert not prepare({"rffsp": rff, "model": "posterior_v1"}).rffsp.emission_files
