"""One year of the national economies.

The loop starts in the base year itself, from a year 2017 that the scenario's first growth rates
imply. So 2018 equals the observations, and 2019 follows from it like any other year.
"""

import math
from dataclasses import dataclass, replace

import pytensor.tensor as pt

from bayes_fund.dynamics.conditions import Growth, Society, income_per_head
from bayes_fund.dynamics.economy import production
from bayes_fund.dynamics.economy.emissions import EmissionModel, improved
from bayes_fund.dynamics.economy.growth import GrowthModel
from bayes_fund.dynamics.equations import Equations
from bayes_fund.dynamics.graph import Named, Tensor, Tensors, expand, in_base_run, shape_of, total

INCOME_FLOOR, POPULATION_FLOOR = "income_floor", "population_floor"
# Of the world's people. The UN's own intervals reach zero for some small countries, so in many
# draws one of those meets the floor, with no bearing on anybody else's result.
NOTABLE_SHARE = 0.001
LEAST_LOG_DEVIATION = math.log(1 / 5)  # of a population from its scenario, by shocks alone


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
        income_per_head_1990=c.ppp_factor * income_per_head(p.income_1990, p.population_1990),
        population_1990=p.population_1990 * (c.population / region_population),
    )


def observed_society(p: Named, c: Named) -> Society:
    """The countries as they were in 2018."""
    return society(p, c, income_per_head(c.income, c.population), c.population, c)


def population_drift(p: Named, c: Named, now: Named) -> Tensor:
    """The year's growth of population beyond the scenario's, in logs."""
    by_2050, by_2100 = production.population_deviations(p, c)
    return c.shocked * by_2050 * now.towards_2050 + c.shocked * by_2100 * now.towards_2100


def grow(
    p: Named, c: Named, last: Named, now: Named, luck: Tensor, drift: Tensor
) -> tuple[Society, Tensors]:
    """This year's societies, and the economy's state. Hwang and Tol (2026).

    `luck` is the log of productivity over the scenario's, and `drift` a `population_drift`.
    """
    phase = production.ramp(now.year - c.start_year)
    population = pt.maximum(
        now.population_growth * pt.exp(drift) * (last.population + last.people_gained),
        production.LEAST_POPULATION,
    )
    log_population = pt.log(population)

    # Productivity is whatever gives the scenario's income to an economy without shocks or impacts.
    planned = production.capital(p, last.planned_capital, now.savings_rate, last.planned_income)
    productivity = pt.log(now.income_per_head) - production.log_factor_input(
        p, planned, pt.log(now.population)
    )
    capital = production.capital(p, last.capital, now.savings_rate, last.net_income)
    least = pt.log(production.LEAST_INCOME_PER_HEAD * c.ppp_factor)
    log_per_head = pt.maximum(
        productivity + luck + production.log_factor_input(p, capital, log_population), least
    )
    emptied = (population <= production.LEAST_POPULATION) * (c.population / total(c.population))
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
        "income": countries.income,
        "density": countries.density,
        "capital": capital,
        "planned_capital": planned,
        "planned_income": now.income_per_head * now.population / 1000,
        "log_income_per_head": log_per_head,
        INCOME_FLOOR: last.income_floor + (log_per_head <= least),
        POPULATION_FLOOR: last.population_floor + (total(emptied) > NOTABLE_SHARE),
        "energy_luck": energy_luck,
    }


@dataclass(frozen=True)
class Economy(Equations):
    emissions: EmissionModel
    growth: GrowthModel
    # Whether every run has the economy of the run without a pulse. Otherwise a pulse makes its own
    # run poorer, which then has less to lose, and so the output that it destroys counts as a gain.
    shared_by_runs: bool = False
    # Whether the years up to `c.start_year` are observations. Those have all impacts in them already.
    # Their swings, such as 2020's, are no guide to the future, so that discounting and coastal
    # planners see their mean growth instead.
    observed_years: bool = False
    limited_population: bool = False  # whether `LEAST_LOG_DEVIATION` holds

    @property
    def needs(self) -> tuple[str, ...]:
        return (*self.growth.needs, *self.emissions.needs)

    @property
    def unread(self) -> tuple[str, ...]:
        return self.emissions.unread

    @property
    def limits(self) -> dict[str, str]:
        return self.emissions.limits | {
            INCOME_FLOOR: "some country's income fell to the floor of US$100 a head",
            POPULATION_FLOOR: (
                f"countries that now hold over {NOTABLE_SHARE:.1%} of all people fell to the floor "
                "of 1,000 people"
            ),
        }

    def observed(self, p: Named, c: Named) -> Society:
        """The countries in 2018."""
        return observed_society(p, c)

    def _on_trend(self, now: Named, per_head: Tensor) -> Tensor:
        return per_head * now.to_trend if self.observed_years else per_head

    def start(
        self, p: Named, c: Named, yearly: Tensors, shape: tuple[int, int, int]
    ) -> tuple[Society, Growth, Tensors]:
        """The countries in 2017, and the state. `shape` is (runs, draws, countries)."""
        if self.shared_by_runs:
            shape = (1, *shape[1:])
        first, second = (Named({name: x[t] for name, x in yearly.items()}) for t in (0, 1))
        richer = self._on_trend(second, second.income_per_head) / first.income_per_head
        before = society(
            p, c, first.income_per_head / richer, first.population / first.population_growth, first
        )
        growth = richer * first.population_growth - 1
        capital = production.balanced_capital(p, first.savings_rate, before.income, growth)
        by_run = {
            "population": before.population,
            "trend_income_per_head": before.income_per_head,
            "density": before.density,
            "area": c.area,
            "capital": capital,
            "net_income": before.income,
            **dict.fromkeys(("people_gained", INCOME_FLOOR), 0.0),
        }
        state = {
            "planned_capital": capital,
            "planned_income": expand(before.income, shape_of(capital)),
            **{name: expand(x, shape) for name, x in by_run.items()},
            POPULATION_FLOOR: expand(0.0, (*shape[:2], 1)),
            **self.growth.start(*shape[1:]),
            "energy_luck": expand(1.0, shape[1:]),
            **self.emissions.start(p, c, shape),
        }
        if self.limited_population:
            state["population_deviation"] = expand(0.0, shape[1:])
        return before, Growth.of(richer, first.population_growth), state

    def grow(self, p: Named, c: Named, last: Named, now: Named) -> tuple[Society, Growth, Tensors]:
        """This year's countries, and the state but for what `after_impacts` gives."""
        shocks, drift = self.growth.step(p, c, last, now), population_drift(p, c, now)
        if self.limited_population:
            drift = pt.maximum(drift, LEAST_LOG_DEVIATION - last.population_deviation)
            shocks["population_deviation"] = last.population_deviation + drift
        countries, state = grow(p, c, last, now, shocks["luck"], drift)
        state["trend_income_per_head"] = self._on_trend(now, countries.income_per_head)
        richer = state["trend_income_per_head"] / last.trend_income_per_head
        return countries, Growth.of(richer, countries.density / last.density), state | shocks

    def after_impacts(
        self,
        c: Named,
        now: Named,
        countries: Society,
        market_loss: Tensor,
        people_gained: Tensor,
        land_lost: Tensor,
    ) -> Tensors:
        """The state that impacts set, from billion US$, million people and km²."""
        if self.shared_by_runs:
            market_loss, people_gained, land_lost = map(
                in_base_run, (market_loss, people_gained, land_lost)
            )
        if self.observed_years:
            felt = now.year >= c.start_year
            market_loss, people_gained = felt * market_loss, felt * people_gained
        return {
            "net_income": pt.maximum(countries.income - market_loss, 0),
            "people_gained": people_gained,
            "area": countries.area - land_lost,
        }
