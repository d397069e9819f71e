"""The national studies' equations and tables, on their sources' inputs and against their results."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytensor.tensor as pt
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bayes_fund.bundled import table
from bayes_fund.dynamics.damages import ozone, shapes
from bayes_fund.dynamics.damages.base import Setting
from bayes_fund.dynamics.damages.studies import coasts, crops, deaths, labour
from bayes_fund.dynamics.damages.studies.body import Sectors2026, chosen
from bayes_fund.dynamics.graph import Named
from bayes_fund.inference.damages.damage_models import evaluate
from bayes_fund.inputs.prices import price_level
from bayes_fund.inputs.priors import needed
from tests.dynamics.test_evidence_sources import (
    PULSES,
    YEARS,
    GiveWorld,
    assert_within_tolerance,
    at,
    factors,
    read,
    value,
)

STUDIES = table("study_countries").set_index("code")
USA = ["USA", "PRI"]  # as GIVE counts it
EPA_2 = 0.001972641, 1.244459020  # time preference and risk aversion


def source(sources, name):
    return pd.read_csv(sources / "sectors" / name, keep_default_na=False, na_values=[""])


def published(sources, case):
    return source(sources, "published.csv").query("case == @case")


def columns(rows):
    numbers = rows.select_dtypes("number")
    return Named({name: pt.constant(x.to_numpy(float)) for name, x in numbers.items()})


def ssp(sources, name):
    """GDP and people, by five-yearly year and country."""
    rows = pd.read_csv(sources / "scenarios/ssp_2013_extended_to_2300.csv.gz").query("ssp == @name")
    people, per_head = (
        rows.pivot(index="year", columns="iso3", values=x)
        for x in ("population_million", "gdp_per_capita_ppp_usd2005")
    )
    return people * per_head / 1000, people


@pytest.fixture(scope="module")
def world(sources):
    return GiveWorld(sources)


@pytest.fixture(scope="module")
def per_head(sources):
    gdp, people = (x.reindex(range(2015, 2301)).interpolate() for x in ssp(sources, "SSP2"))
    return 1000 * gdp / people


def epa_factors(world):
    income = (world.gdp.sum(axis=1) / world.people.sum(axis=1)).to_numpy()
    return (income[0] / income) ** EPA_2[1] * np.exp(-EPA_2[0] * (YEARS - 2020))


def test_carletons_fit_is_the_reference_one_and_foretells_the_labs_later_table(sources):
    reference = source(sources, "carleton2022_mortality.csv").set_index("iso3").fillna(0)
    both = STUDIES.index.intersection(reference.index)
    assert len(both) == 197
    np.testing.assert_allclose(
        STUDIES.loc[both].filter(like="carleton"), reference.loc[both].iloc[:, :5], atol=0.01
    )
    lab = published(sources, "lab2026_mortality").set_index("place").value
    lab = lab[lab.index.intersection(both)]
    projections = source(sources, "carleton2022_projections.csv").query("period == '2040-2059'")
    growth = projections.groupby("iso3").log_income.mean()[lab.index]
    ours = at(
        lambda *x: deaths.carleton_rate(columns(STUDIES.loc[lab.index]), *x), 1.3, growth.fillna(0)
    )
    assert len(lab) > 120 and np.corrcoef(ours, lab)[0, 1] >= 0.93


def test_bresslers_national_changes_with_his_months_and_with_ours(sources):
    inputs = read(sources, "check_bressler2021.csv").set_index(["variant", "iso3"])
    heat = [value(f"bressler_heat_{term}") for term in deaths.HEAT_TERMS]
    cold = [value(f"bressler_cold_{term}") for term in deaths.COLD_TERMS]

    def changes(hottest, coldest):
        found = {"cold": at(deaths.bressler_cold, cold, inputs.warming_c, coldest)}
        for when in ("now", "then"):
            income = np.log(inputs[f"income_{when}"])
            found[f"heat_income_{when}"] = at(
                deaths.bressler_heat, heat, inputs.warming_c, hottest, income
            )
        return pd.DataFrame(found, inputs.index)

    rows = read(sources, "validation.csv").query("case == 'bressler2021_mortality'")
    his = changes(inputs.hottest_month_c, inputs.coldest_month_c)
    assert len(rows) > 600
    assert_within_tolerance(
        rows, [his.loc[(x.variant, x.place), x.sector] for x in rows.itertuples()]
    )
    months = STUDIES.reindex(inputs.index.get_level_values("iso3"))
    ours = changes(months.hottest_month, months.coldest_month)
    net = [x.cold + x.heat_income_then for x in (ours, his)]
    assert net[0].corr(net[1]) >= 0.98
    stated = read(sources, "coefficients.csv").groupby("model")
    for kind, covariance in {
        "heat": deaths.HEAT_COVARIANCE,
        "cold": deaths.COLD_COVARIANCE,
    }.items():
        theirs = stated.get_group(f"bressler2021_{kind}").filter(like="cov").dropna(axis=1)
        np.testing.assert_array_equal(covariance, theirs)


def test_rodes_world_losses_and_their_spread(sources):
    gdp, people = ssp(sources, "SSP3")
    codes = gdp.columns.intersection(STUDIES.index)
    c, income = columns(STUDIES.loc[codes]), gdp.loc[2100, codes].to_numpy()
    growth = np.log((gdp / people).loc[2100] / (gdp / people).loc[2015])[codes]
    adapted = pt.constant(at(labour.rode_adaptation, value("rode_income_elasticity"), growth))

    def world_loss(mean, mean_square):
        """The mean over climate models, which two warmings with the same moments give exactly."""
        warming = mean + np.sqrt(mean_square - mean**2) * np.array([[-1], [1]])
        shares = evaluate(labour.rode_loss(c.rode_linear, c.rode_square, warming, adapted))
        return 100 * shares.mean(axis=0) @ income / income.sum()

    moments = {"rcp85": (4.433, 22.602), "rcp45": (2.034, 4.955)}
    rows = published(sources, "rode2024_damage")
    assert_within_tolerance(rows, [world_loss(*moments[x]) for x in rows.variant])
    shared, own = (at(lambda *x: labour.rode_shift(c, *x), *x) for x in np.eye(2))
    np.testing.assert_allclose(np.hypot(shared, own), STUDIES.rode_spread[codes])
    np.testing.assert_allclose(
        shared / np.hypot(shared, own), STUDIES.rode_world_correlation[codes]
    )


def test_ciam_gives_gives_coastal_costs(sources, world):
    sea = source(sources, "check_sea_level.csv").set_index(["trial", "year"])
    gdp = world.gdp[world.gdp.columns.intersection(STUDIES.index)]
    c = columns(STUDIES.loc[gdp.columns])

    def cost(row):
        trial = sea.loc[int(row.variant[-1])].loc[YEARS]
        base, pulsed = (
            evaluate(
                coasts.ciam_loss(
                    c, (trial.sea_level_m + k * trial.pulse_response_m).to_numpy()[:, None]
                )
            )
            for k in (0, 1)
        )
        marginal = (gdp * (pulsed - base))[USA if row.place == "USA" else gdp.columns].sum(axis=1)
        return 1e9 * marginal @ factors(row.discount, np.ones(len(YEARS))) / PULSES["CO2"]

    rows = published(sources, "give_coast_cost")
    assert len(rows) == 16
    assert_within_tolerance(rows, list(map(cost, rows.itertuples())))


@pytest.fixture(scope="module")
def ozone_deaths(sources):
    """From 275 Mt of methane in 2020, by year to 2100, on the source's own people and methane."""
    people = source(sources, "respiratory_deaths.csv").pivot(
        index="year", columns="iso3", values="population"
    )
    people = people[people.columns.intersection(STUDIES.index)]
    people = people.reindex(range(2020, 2101)).interpolate() / 1e6
    c, years = columns(STUDIES.loc[people.columns]), people.index.to_numpy(float)[:, None]
    exposed = ozone.respiratory_deaths(c, pt.constant(years), people.to_numpy())
    methane = 100 * np.exp(-(years - 2020) / 11.8)
    caused = evaluate(ozone.deaths_caused(c.ozone_per_methane, methane, exposed))
    return pd.DataFrame(caused, people.index, people.columns)


def test_mcduffies_deaths(sources, ozone_deaths):
    by_year = {str(year): x for year, x in ozone_deaths.sum(axis=1).items()}
    by_year["2020-2100"] = sum(by_year.values())
    rows = published(sources, "mcduffie2023_deaths").set_index("variant")
    means, models = rows.loc["model mean"], rows.drop("model mean")
    assert len(means) == 12
    assert_within_tolerance(means, means.year.map(by_year).to_numpy())
    np.testing.assert_allclose(
        models.value / means.value.iloc[-1], ozone.CHEMISTRY_MODELS[:-1], atol=5e-4
    )
    national = source(sources, "mcduffie2023_ozone.csv").set_index("iso3").deaths_2020
    np.testing.assert_allclose(ozone_deaths.loc[2020], national[ozone_deaths.columns], rtol=0.004)


def test_mcduffies_costs(sources, world, per_head, ozone_deaths):
    pending, dying = [0.0] * len(ozone.PENDING), {}
    for year, caused in ozone_deaths.iterrows():
        dying[year], *pending = ozone.delayed(caused, pending)
    dying = pd.DataFrame(dying).T
    life = 10.05e6 * per_head.loc[dying.index] / per_head.loc[2020, "USA"]
    lost = (dying * life).dropna(axis=1) / 275e6

    def cost(row):
        is_epa = row.discount.startswith("epa")
        weights = epa_factors(world) if is_epa else factors(row.discount, np.ones(len(YEARS)))
        return lost[USA if row.place == "USA" else lost.columns].sum(axis=1) @ weights[: len(lost)]

    rows = published(sources, "mcduffie2023_cost")
    assert len(rows) == 6
    assert_within_tolerance(rows, list(map(cost, rows.itertuples())))


def whole_body(world, per_head, warming, sea_level):
    """Each study's and sector's loss by (year, country), with the years where the draws would be."""
    codes = world.gdp.columns.intersection(STUDIES.index)
    c = columns(
        pd.concat(
            [
                table(x).set_index("code").loc[codes]
                for x in ("study_countries", "moore_crops", "evidence_countries")
            ],
            axis=1,
        )
    ).tensors
    for name in ("moore_labour", "warming_patterns"):
        c[name] = pt.constant(table(name).set_index("code").loc[codes].to_numpy().T)
    income = np.log(per_head[codes])
    for year in (2015, 2017):
        c[f"growth_since_{year}"] = (income.loc[2018] - income.loc[year]).to_numpy()
    # GIVE's economy starts in 2015, so the five years before are the observed ones.
    earlier = STUDIES.growth_since_2010 - STUDIES.growth_since_2015
    c["growth_since_2010"] = c["growth_since_2015"] + earlier[codes].to_numpy()
    c["ppp_factor"] = c["ppp_2005_per_dollar"] = pt.constant(np.ones(len(codes)))
    body = Sectors2026()
    p = {
        name: pt.constant(x.prior.mode().reshape(1, -1)[:, :1])
        for name, x in needed(body.needs).items()
    }
    past = {
        "temperature": pt.constant(warming.reindex(range(1751, 2018)).fillna(0).to_numpy()),
        "sea_level": pt.constant(np.zeros(2018 - 1751)),
    }
    observed = SimpleNamespace(log_income_per_head=income.loc[2018].to_numpy())
    society = SimpleNamespace(
        income=world.gdp[codes].to_numpy(),
        population=world.people[codes].to_numpy(),
        income_per_head=per_head.loc[YEARS, codes].to_numpy(),
        log_income_per_head=pt.constant(income.loc[YEARS].to_numpy()),
    )
    weather = SimpleNamespace(
        warming=pt.constant(warming[YEARS].to_numpy()[:, None]),
        sea_level=pt.constant(sea_level[YEARS].to_numpy()[:, None]),
    )
    now = SimpleNamespace(year=pt.constant(YEARS[:, None]), society=society, weather=weather)
    damage = body.bind(Setting(Named(p), Named(c), None, observed, past))
    outcome = damage.step(
        now, Named(damage.start), Named({"death_rate": world.rates[codes].to_numpy()})
    )
    losses = outcome.by_study | outcome.losses
    found = evaluate(list(losses.values()))
    return {name: pd.DataFrame(x, YEARS, codes) for name, x in zip(losses, found, strict=True)}


# Best guesses of an independent implementation, on GIVE's economy and central climate: 2020 US$ for
# a tonne of CO2 emitted in 2020, by EPA's 2% rule on income before damages.
INDEPENDENT = pd.DataFrame(
    {
        "carleton": (31.7, 2.50, 10.35, 5.59, 2.70, -3.44),
        "bressler": (10.5, -0.62, 12.29, 14.25, -4.10, 0.77),
        "rode": (18.6, 0.35, 0.38, 4.90, 2.42, -0.14),
        "moore": (24.6, 0.22, 2.08, 7.16, 3.76, 0.06),
        "agriculture": (13.4, 0.21, 0.65, 4.48, 0.62, 0.03),
        "energy": (6.4, 0.25, 0.52, 0.63, 0.70, -0.07),
        "ciam": (0.65, 0.08, 0.02, 0.03, 0.01, 0.01),
        "pyciam": (2.58, 0.17, 0.13, 0.15, 0.12, 0.01),
    },
    ["WLD", "USA", "CHN", "IND", "NGA", "RUS"],
)


def test_the_best_guesses_are_those_of_an_independent_implementation(sources, world, per_head):
    run = read(sources, "check_give_central.csv").set_index("year")
    sea = source(sources, "check_sea_level.csv").query("trial == 3").set_index("year")
    base, pulsed = (
        whole_body(
            world,
            per_head,
            run.temperature_c + k * run.pulse_response_c_derived.fillna(0),
            sea.sea_level_m + k * sea.pulse_response_m,
        )
        for k in (0, 1)
    )
    to_dollars = 1e9 / PULSES["CO2"] * price_level(2020) / price_level(2005)
    costs = pd.DataFrame({x: to_dollars * epa_factors(world) @ (pulsed[x] - base[x]) for x in base})
    costs.loc["WLD"] = costs.sum()
    ours = costs.loc[INDEPENDENT.index, INDEPENDENT.columns]
    # To 10%, or to the cent in which they are stated.
    assert (abs(ours - INDEPENDENT) <= np.maximum(0.1 * abs(INDEPENDENT), 0.005)).all(axis=None)
    shares = costs.drop("WLD").div(epa_factors(world) @ world.gdp, axis=0).corr("spearman")
    assert (shares.carleton.bressler, shares.rode.moore) == pytest.approx((0.26, 0.73), abs=0.005)
    np.testing.assert_allclose(costs.mortality, (costs.carleton + costs.bressler) / 2)


def test_published_figures_that_need_no_source_file():
    afghanistan = (
        [value(f"bressler_cold_{term}") for term in deaths.COLD_TERMS],
        1.4734833,
        -0.99724,
    )
    assert at(deaths.bressler_cold, *afghanistan) == pytest.approx(-1.675, abs=0.001)
    heat = [value(f"bressler_heat_{term}") for term in deaths.HEAT_TERMS]
    assert at(deaths.bressler_heat, heat, 1.4734833, 25.067908, np.log(1347.69)) == pytest.approx(
        7.596, abs=0.001
    )
    india = table("moore_crops").set_index("code").loc["IND"].filter(like="mid").tolist()
    assert at(crops.loss_between, india, 3) == pytest.approx(0.150733, abs=1e-5)
    assert sum(ozone.DELAYS) == pytest.approx(1) and len(ozone.DELAYS) == 20


def test_no_landlocked_country_has_a_coast_and_no_crop_curve_passes_all_farm_output():
    coastal = table("countries").set_index("code").coast_share > 0
    for name in ("ciam_linear", "pyciam_linear", "lowland_people"):
        assert ((STUDIES[name] > 0) == coastal).all(), name
    assert (STUDIES.pyciam_square[~coastal] == 0).all()
    assert table("moore_crops").filter(like="mid").abs().max(axis=None) == 100


@given(choice=st.floats(0, 1), first=st.floats(-9, 9), second=st.floats(-9, 9))
def test_a_draw_takes_one_study_and_never_both(choice, first, second):
    expected = first if choice < 0.5 else second if choice > 0.5 else (first + second) / 2
    assert at(chosen, choice, first, second) == pytest.approx(expected)


@given(st.lists(st.floats(0.01, 100), min_size=7, max_size=7))
def test_sharing_by_exposure_keeps_each_regions_total(numbers):
    totals, exposure = np.array(numbers[:2]), np.array([*numbers[2:], 0.0])
    membership = np.eye(2)[[0, 0, 1, 1, 1, 0]]
    shared = at(shapes.shared_by_exposure, totals, exposure, membership)
    np.testing.assert_allclose(shared @ membership, totals)
    assert shared[-1] == 0 and shared[0] / shared[1] == pytest.approx(exposure[0] / exposure[1])
