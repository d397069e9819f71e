"""FUND 3.9: sixteen regions from 1950."""

from dataclasses import replace

import pytensor.tensor as pt

from bayes_fund.dynamics.climate.base import Emissions
from bayes_fund.dynamics.climate.fund import gases, system
from bayes_fund.dynamics.conditions import Conditions, Growth, Society, Weather, income_per_head
from bayes_fund.dynamics.damages.base import LOSS_CAP
from bayes_fund.dynamics.damages.fund import impacts
from bayes_fund.dynamics.economy.emissions import improved, with_trend_errors
from bayes_fund.dynamics.economy.production import ramp
from bayes_fund.dynamics.graph import Named, Tensor, Tensors, expand, power, total
from bayes_fund.dynamics.world import World, Year

FIRST_FEEDBACK_YEAR = 1990
LAST_CERTAIN_YEAR = 2000


def population_and_income(p: Named, last: Named, now: Named) -> tuple[Tensor, Tensor]:
    """Million people and billion US$, grown at given rates less last year's impacts. FUND 3.9."""
    phase = ramp(now.year - LAST_CERTAIN_YEAR - 1)  # the rates are last year's
    people = 1 + (now.population_growth + phase * p.population_growth_error) / 100
    richer = 1 + (now.income_growth + phase * p.income_growth_error) / 100
    feedback = now.year >= FIRST_FEEDBACK_YEAR
    population = pt.maximum(people * (last.population + feedback * last.people_gained), 1e-6)
    income = people * richer * (last.income - feedback * p.consumption_leak * last.market_loss / 10)
    return population, pt.switch(income < 0.01 * population, 0.1 * population, income)


def urban_share(p: Named, year: Tensor, per_head: Tensor, density: Tensor) -> Tensor:
    """The share of people in cities, from US$ a head and people per km². FUND 3.9."""
    pull = 0.031 * pt.sqrt(per_head) - 0.011 * pt.sqrt(density)
    return pull / (1 + pull) / (1 + p.urban_correction / (1 + 0.001 * (year - 1990) ** 2))


def sf6_emissions(p: Named, last: Named, year: Tensor, income: Tensor) -> Tensor:
    """Kilotonnes a year, at `income` billion US$. FUND 3.9 (Anthoff and Tol)."""
    trend = pt.switch(year <= 2010, 1 + (year - 1990) / 40, 1.5 * 0.99 ** (year - 2010))
    richer = last.income / last.population - p.income_1990 / p.population_1990
    level = p.sf6_1990 + p.sf6_per_income * (income - p.income_1990) + p.sf6_per_head * richer
    return pt.maximum(trend * level, 0)


def in_1950(p: Named) -> tuple[Tensors, Tensors]:
    """The state of the places, and of the world as a whole."""
    places = {
        "population": p.population_1950,
        "income": p.income_1950,
        "area": p.area_1950,
        "carbon_intensity": p.carbon_intensity_1950,
        "energy_efficiency": 1.0,
        **dict.fromkeys(("people_gained", "market_loss", "land_lost", LOSS_CAP), 0.0),
    }
    boxes = {box: getattr(p, f"{box}_1950") for box in gases.BOXES}
    observed = {"co2": sum(boxes.values()), "ch4": p.ch4_1950, "n2o": 296.0, "temperature": 0.2}
    return places, system.at_rest("one_box", p) | boxes | observed | impacts.stocks_in_1950(p)


def regional_world(p: Named, c: Named, shape: tuple[int, int, int]) -> World:
    """`shape` is (runs, draws, regions)."""
    per_head_1990 = income_per_head(p.income_1990, p.population_1990)

    def step(last: Named, now: Named) -> Year:
        population, income = population_and_income(p, last, now)
        per_head = income_per_head(income, population)
        area = last.area - last.land_lost
        phase = ramp(now.year - LAST_CERTAIN_YEAR)
        energy_gain = now.energy_gain + phase * p.energy_gain_error
        carbon_gain = now.carbon_gain + phase * p.carbon_gain_error
        intensity = improved(improved(last.carbon_intensity, energy_gain), carbon_gain)
        efficiency = pt.switch(now.year > 2000, improved(last.energy_efficiency, energy_gain), 1.0)
        emitted = Emissions(
            total(intensity * income + now.land_use_co2 + phase * p.land_use_error),
            now.ch4,
            now.n2o,
            total(sf6_emissions(p, last, now.year, income)),
        )
        emitted = with_trend_errors(p, emitted, now.year - LAST_CERTAIN_YEAR).plus(now.pulse)
        climate = system.step("one_box", p, last, now.year, emitted, now.sulphate_forcing)
        ageing = power(per_head / per_head_1990, p.ageing_income_elasticity)
        society = Society(
            income_per_head=per_head,
            log_income_per_head=pt.log(per_head),
            population=population,
            log_population=pt.log(population),
            area=area,
            old_share=pt.minimum(p.old_share_1990 * ageing, 1),
            urban_share=urban_share(p, now.year, per_head, 1e6 * population / area),
            energy_efficiency=efficiency,
            income_per_head_1990=per_head_1990,
            population_1990=p.population_1990,
        )
        growth = Growth.of(
            per_head / income_per_head(last.income, last.population),
            population / area / (last.population / last.area),
        )
        # FUND's coastal planners see no growth of income per head in their first year.
        growth = replace(growth, income_per_head=(now.year > 1951) * growth.income_per_head)
        conditions = Conditions(
            now.year, society, Weather.between(last, Named(climate)), growth, c.membership
        )
        outcome = impacts.sectoral(p, conditions, impacts.exposures(p, conditions), last)
        state = {
            "population": population,
            "income": income,
            "area": area,
            "carbon_intensity": intensity,
            "energy_efficiency": efficiency,
            "people_gained": outcome.people_gained,
            "market_loss": outcome.market_loss,
            "land_lost": outcome.land_lost,
            LOSS_CAP: pt.maximum(last.loss_cap, outcome.beyond_cap),
        }
        return Year(state | climate | outcome.stocks, conditions, outcome, climate, emitted)

    places, world = in_1950(p)
    start = {name: expand(x, shape) for name, x in places.items()}
    return World(start | {name: expand(x, (*shape[:2], 1)) for name, x in world.items()}, step)
