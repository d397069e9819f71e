"""FUND 3.9n: 198 countries from 2018, on a climate that has run since 1750.

The loop starts in the base year itself, from a year 2017 that the scenario's first growth rates
imply. So 2018 equals the observations, and 2019 follows from it like any other year.
"""

import math
from dataclasses import replace

import numpy as np
import pytensor.tensor as pt

from bayes_fund.dynamics.climate.fund import system
from bayes_fund.dynamics.conditions import Conditions, Growth, Society, Weather, income_per_head
from bayes_fund.dynamics.damages import curves as damage_functions
from bayes_fund.dynamics.damages.curves import Curve
from bayes_fund.dynamics.damages.fund import impacts
from bayes_fund.dynamics.economy import production as economy
from bayes_fund.dynamics.economy.emissions import improved, with_trend_errors
from bayes_fund.dynamics.graph import Named, Tensor, Tensors, expand, number, shape_of, total
from bayes_fund.dynamics.structure import Structure
from bayes_fund.dynamics.world import World, Year

BASE_YEAR = 2018
BENCHMARK_WARMING = 2.5


def society(p: Named, c: Named, per_head: Tensor, population: Tensor, shares: Named) -> Society:
    """Countries with their base-year area, and the shares and efficiency in `shares`."""
    region_population = c.population @ c.membership @ c.membership.T
    return Society(
        income_per_head=per_head,
        log_income_per_head=pt.log(per_head),
        population=population,
        log_population=pt.log(population),
        area=c.area,
        old_share=shares.old_share,
        urban_share=shares.urban_share,
        energy_efficiency=shares.energy_efficiency,
        income_per_head_1990=income_per_head(p.income_1990, p.population_1990),
        population_1990=p.population_1990 * (c.population / region_population),
    )


def observed_society(p: Named, c: Named) -> Society:
    return society(p, c, income_per_head(c.income, c.population), c.population, c)


def regional_parameters(p: Named, membership: Tensor) -> Named:
    """A region's parameter is the mean of its countries': their one value, where they share it."""
    mean = membership / membership.sum(axis=0)
    countries = membership.type.shape[0]
    return Named(
        {n: x @ mean if x.type.shape[-1] == countries else x for n, x in p.tensors.items()}
    )


def merged(countries: Society, membership: Tensor) -> Society:
    """Each region as the total of its countries."""
    population = countries.population @ membership

    def per_person(x: Tensor) -> Tensor:
        return (x * countries.population) @ membership / population

    per_head = per_person(countries.income_per_head)
    return Society(
        income_per_head=per_head,
        log_income_per_head=pt.log(per_head),
        population=population,
        log_population=pt.log(population),
        area=countries.area @ membership,
        old_share=per_person(countries.old_share),
        urban_share=per_person(countries.urban_share),
        energy_efficiency=per_person(countries.energy_efficiency),
        income_per_head_1990=per_person(countries.income_per_head_1990),
        population_1990=countries.population_1990 @ membership,
    )


def rescaling(p: Named, c: Named, now: Conditions, regional_warming: bool) -> Tensors:
    """The factors on exposure, found at 2.5 °C with the observed societies of 2018."""
    weather = replace(now.weather, warming=number(BENCHMARK_WARMING))
    countries = replace(now, society=observed_society(p, c), weather=weather)
    regional_p = regional_parameters(p, c.membership)
    regions = replace(
        countries,
        weather=replace(weather, ratio=regional_p.land_warming_ratio)
        if regional_warming
        else weather,
        society=merged(countries.society, c.membership),
        membership=pt.constant(np.eye(c.membership.type.shape[1])),
    )
    return impacts.rescaling(p, countries, regional_p, regions, c)


def grow(p: Named, c: Named, last: Named, now: Named) -> tuple[Society, Tensors]:
    """This year's societies, and the economy's state."""
    phase = economy.ramp(now.year - BASE_YEAR)
    by_2050, by_2100 = economy.population_deviations(p, c)
    drift = c.shocked * by_2050 * now.towards_2050 + c.shocked * by_2100 * now.towards_2100
    population = pt.maximum(
        now.population_growth * pt.exp(drift) * (last.population + last.people_gained),
        economy.LEAST_POPULATION,
    )
    log_population = pt.log(population)

    # Productivity is whatever gives the scenario's income to an economy without shocks or impacts.
    planned = economy.capital(p, last.planned_capital, now.savings_rate, last.planned_income)
    productivity = pt.log(now.income_per_head) - economy.log_factor_input(
        p, planned, pt.log(now.population)
    )
    luck = last.luck + c.shocked * (1 - p.capital_share) * p.income_growth_error / 100 * phase
    capital = economy.capital(p, last.capital, now.savings_rate, last.net_income)
    log_per_head = pt.maximum(
        productivity + luck + economy.log_factor_input(p, capital, log_population),
        math.log(economy.LEAST_INCOME_PER_HEAD),
    )
    energy_luck = improved(last.energy_luck, phase * p.energy_gain_error)
    countries = replace(
        society(p, c, pt.exp(log_per_head), population, now),
        log_income_per_head=log_per_head,
        log_population=log_population,
        area=last.area,
        energy_efficiency=now.energy_efficiency * energy_luck,
    )
    return countries, {
        "population": population,
        "income_per_head": countries.income_per_head,
        "density": countries.density,
        "capital": capital,
        "planned_capital": planned,
        "planned_income": now.income_per_head * now.population / 1000,
        "luck": luck,
        "energy_luck": energy_luck,
    }


def emit(
    p: Named, c: Named, now: Named, income: Tensor, carbon_luck: Tensor
) -> tuple[system.Emissions, Tensor]:
    """The world's emissions as intensity times output, and its SO2."""
    years = now.year - BASE_YEAR
    land_use_error = total(p.land_use_error / (c.membership @ c.membership.sum(axis=0)))
    co2 = total(now.co2_intensity * carbon_luck * income) + economy.ramp(years) * land_use_error
    others = income @ now.other_intensities
    ch4, n2o, sf6, so2 = (others[..., k : k + 1] for k in range(4))
    return with_trend_errors(p, system.Emissions(co2, ch4, n2o, sf6), years), so2


def national_world(
    p: Named,
    c: Named,
    yearly: Tensors,
    history: Tensors,
    shape: tuple[int, int, int],
    structure: Structure,
    curves: tuple[Curve, ...],
) -> World:
    """`shape` is (runs, draws, countries). Without `curves`, damages are FUND's sectors."""
    climate_model = structure.climate_model
    ratio = p.land_warming_ratio if structure.regional_warming else 1.0
    past = system.from_1750(climate_model, p, history, (shape[1], 1))
    sea_level_1950 = past["sea_level"][1950 - 1751]
    in_2016, in_2017 = (Named({name: x[t] for name, x in past.items()}) for t in (-2, -1))

    first, second = (Named({name: x[t] for name, x in yearly.items()}) for t in (0, 1))
    richer = second.income_per_head / first.income_per_head
    before = Conditions(
        year=number(BASE_YEAR - 1),
        society=society(
            p, c, first.income_per_head / richer, first.population / first.population_growth, first
        ),
        weather=Weather.between(in_2016, in_2017, sea_level_1950, ratio),
        growth=Growth.of(richer, first.population_growth),
        membership=c.membership,
    )
    factors = {} if curves else rescaling(p, c, before, structure.regional_warming)

    def damage(now: Conditions, last: Named) -> impacts.Outcome:
        if not curves:
            return impacts.sectoral(p, now, impacts.exposures(p, now, factors), last)
        loss = damage_functions.national_loss(
            damage_functions.chosen_curve(curves, p, now.weather.warming),
            damage_functions.vulnerability(
                c.income_elasticity, now.society, observed_society(p, c)
            ),
            now.society.income,
        )
        return impacts.Outcome({"aggregate": loss})

    def step(last: Named, now: Named) -> Year:
        countries, state = grow(p, c, last, now)
        if "fossil_co2" in yearly:
            fossil, so2 = system.prescribed(now)
            state["carbon_luck"] = last.carbon_luck
        else:
            error = economy.ramp(now.year - BASE_YEAR) * p.carbon_gain_error
            state["carbon_luck"] = improved(last.carbon_luck, error)
            luck = state["carbon_luck"] * state["energy_luck"]
            fossil, so2 = emit(p, c, now, countries.income, luck)
        emitted = system.background(p, now, fossil).plus(now.pulse)
        other = system.other_forcing(p, now, so2)
        climate = system.step(climate_model, p, last, now.year, emitted, other)
        conditions = Conditions(
            now.year,
            countries,
            Weather.between(last, Named(climate), sea_level_1950, ratio),
            Growth.of(
                countries.income_per_head / last.income_per_head, countries.density / last.density
            ),
            c.membership,
        )
        outcome = damage(conditions, last)
        state |= {
            "net_income": countries.income - outcome.market_loss,
            "people_gained": outcome.people_gained,
            "area": last.area - outcome.land_lost,
        }
        return Year(state | climate | outcome.stocks, conditions, outcome, climate, emitted)

    income = before.society.income
    growth = richer * first.population_growth - 1
    capital = economy.balanced_capital(p, first.savings_rate, income, growth)
    by_run = {
        "population": before.society.population,
        "income_per_head": before.society.income_per_head,
        "density": before.society.density,
        "area": c.area,
        "capital": capital,
        "net_income": income,
        "people_gained": 0.0,
    }
    by_draw = {"luck": 0.0, "energy_luck": 1.0, "carbon_luck": 1.0}
    shared = {name: in_2017.tensors[name] for name in system.at_rest(climate_model, p)}
    if not curves:
        shared |= impacts.settled_stocks(p, before, impacts.exposures(p, before, factors))
    start = {
        "planned_capital": capital,
        "planned_income": expand(income, shape_of(capital)),
        **{name: expand(x, shape) for name, x in by_run.items()},
        **{name: expand(x, shape[1:]) for name, x in by_draw.items()},
        **{name: expand(x, (*shape[:2], 1)) for name, x in shared.items()},
    }
    return World(start, step)
