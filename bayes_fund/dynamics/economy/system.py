"""One year of the national economies.

The loop starts in the base year itself, from a year 2017 that the scenario's first growth rates
imply. So 2018 equals the observations, and 2019 follows from it like any other year.
"""

from dataclasses import dataclass, replace

import pytensor.tensor as pt

from bayes_fund.dynamics.conditions import BASE_YEAR, Growth, Society, income_per_head
from bayes_fund.dynamics.economy import production
from bayes_fund.dynamics.economy.emissions import EmissionModel, improved
from bayes_fund.dynamics.economy.growth import GrowthModel
from bayes_fund.dynamics.equations import Equations
from bayes_fund.dynamics.graph import Named, Tensor, Tensors, expand, shape_of, total

INCOME_FLOOR, POPULATION_FLOOR = "income_floor", "population_floor"
# Of the world's people. The UN's own intervals reach zero for some small countries, so in many
# draws one of those meets the floor, with no bearing on anybody else's result.
NOTABLE_SHARE = 0.001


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


def grow(p: Named, c: Named, last: Named, now: Named, luck: Tensor) -> tuple[Society, Tensors]:
    """This year's societies, and the economy's state. Hwang and Tol (2026).

    `luck` is the log of productivity over the scenario's.
    """
    phase = production.ramp(now.year - BASE_YEAR)
    by_2050, by_2100 = production.population_deviations(p, c)
    drift = c.shocked * by_2050 * now.towards_2050 + c.shocked * by_2100 * now.towards_2100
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
        "income_per_head": countries.income_per_head,
        "density": countries.density,
        "capital": capital,
        "planned_capital": planned,
        "planned_income": now.income_per_head * now.population / 1000,
        "log_income_per_head": log_per_head,
        INCOME_FLOOR: last.income_floor + (log_per_head <= least),
        POPULATION_FLOOR: last.population_floor + (total(emptied) > NOTABLE_SHARE),
        "energy_luck": energy_luck,
    }


def in_base_run(x: Tensor) -> Tensor:
    """The value in the run without a pulse, for all runs to share."""
    return expand(x, (1, 1, 1))[:1]


@dataclass(frozen=True)
class Economy(Equations):
    emissions: EmissionModel
    growth: GrowthModel
    # Whether every run has the economy of the run without a pulse. Otherwise a pulse makes its own
    # run poorer, which then has less to lose, and so the output that it destroys counts as a gain.
    shared_by_runs: bool = False

    @property
    def needs(self) -> tuple[str, ...]:
        return (*self.growth.needs, *self.emissions.needs)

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

    def start(
        self, p: Named, c: Named, yearly: Tensors, shape: tuple[int, int, int]
    ) -> tuple[Society, Growth, Tensors]:
        """The countries in 2017, and the state. `shape` is (runs, draws, countries)."""
        if self.shared_by_runs:
            shape = (1, *shape[1:])
        first, second = (Named({name: x[t] for name, x in yearly.items()}) for t in (0, 1))
        richer = second.income_per_head / first.income_per_head
        before = society(
            p, c, first.income_per_head / richer, first.population / first.population_growth, first
        )
        growth = richer * first.population_growth - 1
        capital = production.balanced_capital(p, first.savings_rate, before.income, growth)
        by_run = {
            "population": before.population,
            "income_per_head": before.income_per_head,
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
        return before, Growth.of(richer, first.population_growth), state

    def grow(self, p: Named, c: Named, last: Named, now: Named) -> tuple[Society, Growth, Tensors]:
        """This year's countries, and the state but for what `after_impacts` gives."""
        luck = self.growth.step(p, c, last, now)
        countries, state = grow(p, c, last, now, luck["luck"])
        richer = countries.income_per_head / last.income_per_head
        return countries, Growth.of(richer, countries.density / last.density), state | luck

    def after_impacts(
        self, countries: Society, market_loss: Tensor, people_gained: Tensor, land_lost: Tensor
    ) -> Tensors:
        """The state that impacts set, from billion US$, million people and km²."""
        if self.shared_by_runs:
            market_loss, people_gained, land_lost = map(
                in_base_run, (market_loss, people_gained, land_lost)
            )
        return {
            "net_income": pt.maximum(countries.income - market_loss, 0),
            "people_gained": people_gained,
            "area": countries.area - land_lost,
        }
