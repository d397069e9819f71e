"""The newer evidence's equations, on their sources' own inputs and against their results."""

import re

import numpy as np
import pandas as pd
import pytensor.tensor as pt
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bayes_fund.bundled import table
from bayes_fund.dynamics.damages import burke, coacch, give, kalkuhl_wenz, shapes
from bayes_fund.inference.damages.damage_models import evaluate
from bayes_fund.inputs.prices import price_level
from bayes_fund.inputs.priors import declared

YEARS = np.arange(2020, 2301)
FARMING = table("give_farming").set_index("region")
# Tonnes of the gas in GIVE's pulses, which are 1 Gt of carbon, 1 Mt of methane and 1 Mt of nitrogen.
PULSES = {"CO2": 1e9 * 44 / 12, "CH4": 1e6, "N2O": 1e6 * 44 / 28}
# Each trial's quantile of yields and mortality in the USA, as its published damages imply.
TRIALS = {1: (0.2406, 0.005073), 2: (0.4613, 0.006388), 3: (0.5199, 0.002872)}


def value(name):
    return float(declared()[name].prior.mode())


def at(function, *arguments):
    def tensor(x):
        return [tensor(y) for y in x] if isinstance(x, list) else pt.constant(np.asarray(x, float))

    return evaluate(function(*map(tensor, arguments)))


def read(sources, name):
    return pd.read_csv(sources / "evidence" / name, keep_default_na=False, na_values=[""])


def targets(sources, case):
    rows = read(sources, "validation.csv").query("case == @case").dropna(subset="tolerance")
    assert len(rows) >= 15
    return rows


def assert_within_tolerance(rows, ours):
    missed = rows.assign(ours=ours)[~(abs(rows.value - ours) <= rows.tolerance)]
    assert missed.empty, missed.to_string()


def factors(rule, consumption):
    rate, aversion = map(float, re.findall(r"=([\d.]+)", rule))
    return (consumption[0] / consumption) ** aversion / (1 + rate) ** (YEARS - 2020)


class GiveWorld:
    """GIVE's 184 countries under its SSP2, in billion 2005 US$ and millions."""

    def __init__(self, sources):
        self.groups = (
            read(sources, "country_groups.csv").set_index("iso3").dropna(subset="mortality_region")
        )
        ssp = pd.read_csv(sources / "scenarios/ssp_2013_extended_to_2300.csv.gz").query(
            "ssp == 'SSP2'"
        )
        ssp["gdp"] = ssp.population_million * ssp.gdp_per_capita_ppp_usd2005 / 1000
        wide = ssp.pivot(index="year", columns="iso3", values=["gdp", "population_million"])
        self.gdp, self.people = (
            wide[name][self.groups.index].reindex(YEARS).interpolate()
            for name in ("gdp", "population_million")
        )
        rates = read(sources, "death_rates.csv.gz").query("ssp == 'SSP2'")
        rates = rates.pivot(index="year", columns="iso3", values="deaths_per_1000")
        self.rates = rates[self.groups.index].reindex(YEARS).bfill()
        per_degree = read(sources, "clarke2018_energy.csv").set_index("energy_region").pct_gdp_per_c
        self.energy = self.groups.energy_region.map(per_degree)

    def damages(self, temperature, quantile=0.5, usa=None):
        """By sector and place, from a temperature by year."""
        warming = temperature[YEARS].to_numpy()[:, None]
        per_degree = ("mortality_" + self.groups.mortality_region.str.lower()).map(value)
        per_degree = per_degree.where(
            self.groups.mortality_region != "USA", usa or value("mortality_usa")
        )
        deaths = at(give.extra_deaths, per_degree, warming, self.people, self.rates)
        national = {
            "mortality": at(
                give.mortality_loss,
                deaths,
                value("life_in_years_of_income"),
                1000 * self.gdp / self.people,
            ),
            "energy": at(give.energy_loss, self.energy, warming, self.gdp),
        }
        found = {(name, "WLD"): x.sum(axis=1) for name, x in national.items()}
        found |= {
            (name, "USA"): x[:, self.groups.index.isin(["USA", "PRI"])].sum(axis=1)
            for name, x in national.items()
        }
        gdp, people = (
            x.T.groupby(self.groups.fund_region).sum().T[FARMING.index]
            for x in (self.gdp, self.people)
        )
        richer = 1000 * gdp / people / (FARMING.ppp_income_per_head_1990 * price_level(2005))
        share = at(
            give.farm_share, FARMING.farm_share_in_1990, richer, value("farm_share_elasticity")
        )
        points = [
            at(
                give.farm_point,
                quantile,
                [FARMING[f"farm_{case}_{degrees}"] for case in give.FARM_CASES],
            )
            for degrees in give.FARM_WARMING
        ]
        farms = gdp * at(give.farm_loss, points, warming - temperature.loc[1995:2005].mean(), share)
        return found | {
            ("agriculture", "WLD"): farms.sum(axis=1).to_numpy(),
            ("agriculture", "USA"): farms.USA.to_numpy(),
        }


@pytest.fixture(scope="module")
def world(sources):
    return GiveWorld(sources)


def test_gives_yearly_damages_and_central_costs(sources, world):
    run = read(sources, "check_give_central.csv").set_index("year")
    base = world.damages(run.temperature_c)
    rows = targets(sources, "give_central_damage")
    assert_within_tolerance(
        rows, [base[x.sector, x.place][int(x.year) - 2020] for x in rows.itertuples()]
    )
    pulsed = world.damages(run.temperature_c + run.pulse_response_c_derived.fillna(0))
    gdp, people = (
        run.loc[YEARS, name].to_numpy() for name in ("gdp_bn_usd2005", "population_million")
    )

    def cost(row):
        key = row.sector, row.place
        return (
            1e9
            * (pulsed[key] - base[key])
            @ factors(row.discount, (gdp - base[key]) / people)
            / PULSES[row.gas]
        )

    rows = targets(sources, "give_central_cost")
    assert_within_tolerance(rows, list(map(cost, rows.itertuples())))


def test_gives_trials(sources, world):
    runs = read(sources, "check_give_trials.csv").set_index(["gas", "trial", "year"]).sort_index()
    for (gas, variant), rows in targets(sources, "give_trial_cost").groupby(["gas", "variant"]):
        run, drawn = runs.loc[gas, int(variant[-1])], TRIALS[int(variant[-1])]
        base, pulsed = (
            world.damages(run.temperature_c + k * run.pulse_response_c, *drawn) for k in (0, 1)
        )
        consumption = run.consumption_per_head_usd2005[YEARS].to_numpy()
        marginal = {key: 1e9 * (pulsed[key] - base[key]) / PULSES[gas] for key in base}
        assert_within_tolerance(
            rows,
            [
                marginal[x.sector, x.place] @ factors(x.discount, consumption)
                for x in rows.itertuples()
            ],
        )


def test_moores_regional_costs(sources):
    inputs = read(sources, "check_moore2017.csv").pivot(index="year", columns="fund_region")
    cases = read(sources, "moore2017_agriculture.csv").pivot(
        index="warming_c", columns="fund_region"
    )
    later, regions = inputs.loc[2020:], inputs.gdp_bn.columns
    per_head = inputs.gdp_bn / inputs.population_million
    richer = per_head.loc[2020:] / per_head.loc[1990]
    share = at(
        give.farm_share, FARMING.farm_share_in_1990[regions], richer, value("farm_share_elasticity")
    )
    for (variant, rule), rows in targets(sources, "moore2017_cost").groupby(
        ["variant", "discount"]
    ):
        points = [cases[variant].loc[degrees] for degrees in give.FARM_WARMING]
        base, pulsed = (
            at(give.farm_loss, points, later[name], share)
            for name in ("temperature_c", "temperature_with_pulse_c")
        )
        weights = 10 * factors(rule, np.ones(len(YEARS)))[later.index - 2020]
        costs = weights @ (later.gdp_bn * (pulsed - base)) / 3.67
        assert_within_tolerance(rows, costs[rows.place].to_numpy())


def test_the_coefficients_are_the_published_ones(sources):
    for row in read(sources, "cromar2022_mortality.csv").itertuples():
        prior = declared()[f"mortality_{row.mortality_region.lower()}"].prior
        assert (prior["mu"], prior["sigma"]) == (row.per_c, row.se)
    bootstrap = read(sources, "burke2015_bootstrap.csv").set_index("draw")[
        ["pooled_b1", "pooled_b2"]
    ]
    assert bootstrap.loc[0].tolist() == [value("burke_linear"), value("burke_square")]
    np.testing.assert_allclose(burke.COVARIANCE, bootstrap.loc[1:].cov(), rtol=0.01)
    published = read(sources, "coefficients.csv").query("model == 'kalkuhl_wenz2020'")
    assert published.estimate.tolist() == [value(f"kalkuhl_wenz_{x}") for x in kalkuhl_wenz.TERMS]
    np.testing.assert_array_equal(kalkuhl_wenz.COVARIANCE, published.filter(like="cov"))
    assert tuple(map(float, table("coacch_sea_scale").columns[1:])) == coacch.QUANTILES


def test_published_figures_that_need_no_source_file():
    best = -value("burke_linear") / (2 * value("burke_square"))
    assert best == pytest.approx(13.06, abs=0.01)  # Burke et al.'s best temperature for growth
    assert (
        at(burke.growth_effect, value("burke_linear"), value("burke_square"), [5, 25], best) < 0
    ).all()
    assert at(give.mortality_loss, 1, value("life_in_years_of_income"), 48_726.6) == pytest.approx(
        7.735147e-3
    )
    usa = [FARMING.loc["USA", f"farm_mid_{degrees}"] for degrees in give.FARM_WARMING]
    np.testing.assert_allclose(
        at(give.farm_loss, usa, np.arange(3), 1), [0, 0.02131287, 0.01855761], rtol=1e-6
    )
    india = table("coacch_curves").set_index("coacch_region").loc["INDIA"]
    np.testing.assert_allclose(
        at(coacch.warming_loss, *india[:2], np.array([0.6, 2.6])), [0, 2 * 2.32289 + 4 * 1.65998]
    )


def test_coacchs_sea_curves_start_at_zero_and_stay_finite():
    curves = table("coacch_curves").filter(like="sea")
    losses = at(
        coacch.sea_level_loss, *(curves[x] for x in curves), np.array([[-0.058], [0], [0.5], [20]])
    )
    assert np.isfinite(losses).all() and abs(losses[:2]).max() < 1e-15
    central_europe = 0.29745 / (1 + 8.43084 * np.exp(-16.68993 * 0.5)) - 0.29745 / 9.43084
    assert losses[2, 1] == pytest.approx(central_europe)


@given(x=st.floats(-2, 6), values=st.lists(st.floats(-9, 9), min_size=3, max_size=3))
def test_straight_lines_are_numpys_and_can_go_on(x, values):
    given_x = pt.constant(x, dtype="float64")
    held, extended = evaluate(
        [
            shapes.straight_lines(given_x, (0, 1, 3), list(map(np.float64, values)), on)
            for on in (False, True)
        ]
    )
    assert held == pytest.approx(np.interp(x, (0, 1, 3), values), abs=1e-9)
    beyond = min(x, 0) * (values[1] - values[0]) + max(x - 3, 0) * (values[2] - values[1]) / 2
    assert extended == pytest.approx(held + beyond, abs=1e-9)


def test_correlated_coefficients_have_their_covariance():
    rows = np.array(shapes.correlated([0] * 4, kalkuhl_wenz.COVARIANCE, np.eye(4)))
    np.testing.assert_allclose(rows @ rows.T, kalkuhl_wenz.COVARIANCE)
