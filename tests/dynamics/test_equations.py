"""Single equations against conservation laws, closed forms and their sources' figures."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytensor.tensor as pt
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bayes_fund.bundled import table
from bayes_fund.dynamics.climate.fund import gases, response
from bayes_fund.dynamics.conditions import Conditions, Growth, Weather
from bayes_fund.dynamics.damages import curves as damage_functions
from bayes_fund.dynamics.damages.fund import evidence, impacts
from bayes_fund.dynamics.economy import production as economy
from bayes_fund.dynamics.economy.system import observed_society
from bayes_fund.dynamics.graph import Named, number
from bayes_fund.engine import draws
from bayes_fund.inference.damages.damage_models import evaluate
from bayes_fund.inputs.experiment import prepare

COUNTRIES = table("countries")


def named(**values):
    return Named({name: number(x) for name, x in values.items()})


def drawn(count, **options):
    """Parameters and constants as the graph gets them."""
    experiment = prepare({"model": "posterior_v1"} | options)
    values = draws.best_guess(experiment) | draws.sample(experiment, range(count))
    inputs = experiment.arrays() | draws.graph_inputs(experiment, values, count)
    return (
        Named(
            {k.removeprefix(kind): pt.constant(x) for k, x in inputs.items() if k.startswith(kind)}
        )
        for kind in ("parameter/", "constant/")
    )


def benchmark(p, c, ratio=1.0):
    weather = Weather(*map(number, (2.5, 0.03, 550.0, 548.0, 0.01, 0.006)), ratio)
    growth = Growth.of(number(1.02), number(1.01))
    return Conditions(number(2018), observed_society(p, c), weather, growth, c.membership)


def rescaling(p, c, now, regional_warming):
    return evidence.FundSectors(regional_warming=regional_warming).rescaling(p, c, now, now.society)


def test_a_regions_countries_add_up_to_its_impact_in_every_draw():
    # With no cost of protecting it, all coast is protected; at a huge cost, none is.
    for protection in (1e-9, 1e12):
        p, c = drawn(
            20,
            set={
                "protection_cost": protection,
                "wetland_squeeze": 0,
                "dryland_value_elasticity": 1,
            },
        )
        countries = benchmark(p, c)
        regional_p = evidence.regional_parameters(p, c.membership)
        society = evidence.merged(countries.society, c.membership)
        regions = replace(countries, society=society, membership=pt.constant(np.eye(16)))
        outcomes = [
            impacts.sectoral(
                q, now, impacts.exposures(q, now, factors), Named(impacts.stocks_in_1950(q))
            )
            for q, now, factors in (
                (p, countries, rescaling(p, c, countries, False)),
                (regional_p, regions, None),
            )
        ]
        terms = [{**x.losses, "deaths": x.deaths, "land": x.land_lost} for x in outcomes]
        summed = evaluate([x @ c.membership for x in terms[0].values()])
        for name, ours, theirs in zip(
            terms[0], summed, evaluate(list(terms[1].values())), strict=True
        ):
            np.testing.assert_allclose(
                ours,
                theirs,
                rtol=1e-8,
                atol=1e-7 * (1 + (name in ("land", "migration"))),
                err_msg=name,
            )


def test_independent_draws_add_up_to_funds_equation_at_their_weighted_coefficient():
    p, c = drawn(10, model="fund39n")
    now = benchmark(p, c, p.land_warming_ratio)
    exposed = impacts.exposures(p, now, rescaling(p, c, now, True))
    demand, elasticity, efficiency, income_1990, people_1990 = evaluate(
        [
            exposed.cooling_demand,
            p.cooling_income_elasticity,
            c.energy_efficiency,
            p.income_1990,
            p.population_1990,
        ]
    )
    inside = (COUNTRIES.region == "SSA").to_numpy()
    first, income, people = (
        inside.argmax(),
        COUNTRIES.income[inside].sum(),
        COUNTRIES.population[inside].sum(),
    )
    x = (income / people) / (income_1990 / people_1990)[0, first]
    by_hand = (
        efficiency[first]
        * income_1990[0, first]
        * x ** elasticity[:, 0]
        * people
        / people_1990[0, first]
    )
    np.testing.assert_allclose(demand[:, inside].sum(axis=1), by_hand, rtol=1e-10)


def test_malaria_is_shared_by_observed_deaths():
    p, c = drawn(2)
    now = benchmark(p, c)
    people = pd.Series(
        evaluate(impacts.exposures(p, now, rescaling(p, c, now, False)).malaria_people)[0]
    )
    np.testing.assert_allclose(
        people / people.groupby(COUNTRIES.region).transform("sum"),
        COUNTRIES.malaria_share,
        rtol=1e-5,
    )


def test_market_losses_cannot_exceed_income():
    p, c = drawn(2, set={"cooling_benchmark": -5})
    now = benchmark(p, c)
    outcome = impacts.sectoral(p, now, impacts.exposures(p, now), Named(impacts.stocks_in_1950(p)))
    market, cooling = evaluate([outcome.market_loss, outcome.losses["cooling"]])
    np.testing.assert_allclose(market[0], COUNTRIES.income)
    np.testing.assert_allclose(np.median(cooling[0] / COUNTRIES.income), 1, rtol=0.02)


def test_population_intervals_match_the_uns(sources):
    un = pd.read_csv(
        sources / "scenarios/wpp2024_population_quantiles.csv", index_col=["year", "iso3"]
    )
    un = un[["lower95", "lower80", "median", "upper80", "upper95"]]
    p, c = drawn(4000, damage="barrage_nordhaus")
    levels = [0.025, 0.1, 0.5, 0.9, 0.975]
    for year, deviation in zip(
        (2050, 2100), evaluate(list(economy.population_deviations(p, c))), strict=True
    ):
        people = (
            pd.DataFrame(np.exp(deviation), columns=COUNTRIES.code)
            * un["median"][year][COUNTRIES.code]
        )
        large = un.loc[year].loc[COUNTRIES.code].query("median > 50")
        np.testing.assert_allclose(people[large.index].quantile(levels).T, large, rtol=0.12)
        world = people.sum(axis=1).quantile(levels)
        miss = (world / world[0.5]).to_numpy() - un.loc[year, "WLD"] / un["median"][year, "WLD"]
        # The known miss: countries' own intervals put the world's top end 2 points above the UN's.
        np.testing.assert_array_less(abs(miss), [0.01, 0.01, 0.01, 0.01, 0.025])


def test_population_shocks_reach_their_size_in_2050_and_2100():
    arrays = prepare({}).arrays()
    reached = np.stack([arrays[f"yearly/towards_{year}"].cumsum() for year in (2050, 2100)])
    np.testing.assert_allclose(reached[:, [0, 32, 82]], [[0, 1, 0], [0, 0, 1]], atol=1e-12)


@given(st.floats(1, 10), st.floats(0.5, 20), st.floats(0, 2), st.floats(0.5, 2), st.floats(-3, 9))
def test_two_layers_conserve_energy(sensitivity, capacity, exchange, efficacy, forcing):
    p = named(
        climate_sensitivity=sensitivity,
        surface_heat_capacity=capacity,
        deep_heat_capacity=100,
        heat_exchange=exchange,
        uptake_efficacy=efficacy,
    )
    layers = response.two_layer(p, named(temperature=1.2, deep_temperature=0.4), number(forcing))
    surface, deep = evaluate(list(layers.values()))
    radiated = 5.35 * np.log(2) / sensitivity * surface + (efficacy - 1) * exchange * (
        surface - 0.4
    )
    assert capacity * (surface - 1.2) + 100 * (deep - 0.4) == pytest.approx(
        forcing - radiated, abs=1e-10
    )


@given(st.floats(0.3, 1.11))
def test_all_of_a_tonne_enters_the_air(persistence):
    shares = {f"co2_share_{k}": x for k, x in enumerate((0.13, 0.2, 0.32, 0.25, 0.1), 1)}
    boxes = evaluate(gases.box_shares(named(co2_persistence=persistence, **shares)))
    assert sum(boxes) == pytest.approx(1) and min(boxes) >= 0


@pytest.mark.parametrize(
    ("name", "warming", "loss"),
    [
        ("weitzman2012", 6, 50),
        ("weitzman2012", 12, 99),
        ("barrage_nordhaus", 3, 3.12),
        ("nordhaus_yang", 2.5, 1.436),
        ("howard_sterner", 3, 7.97),
    ],
)
def test_published_functions_give_their_authors_figures(name, warming, loss):
    damages = prepare({"damage": name}).damages
    curves = [damage_functions.BUILT_IN[form] for form in damages.equations.forms]
    ours = damage_functions.chosen_curve(
        curves, named(**damages.joints[0].best_guess), number(warming)
    )
    assert evaluate(ours) == pytest.approx(loss, rel=2e-3)


@given(st.floats(-2, 2))
def test_an_elasticity_keeps_the_global_function_in_2018(elasticity):
    society = observed_society(*ONE_DRAW)
    relative = evaluate(damage_functions.vulnerability(number(elasticity), society, society))
    assert np.average(relative.ravel(), weights=COUNTRIES.income) == pytest.approx(1)


ONE_DRAW = tuple(drawn(1, model="fund39n"))
