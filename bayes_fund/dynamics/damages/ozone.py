"""Deaths from the ozone that methane forms (McDuffie et al. 2023), beside any body of evidence.

Ozone does not act through warming, so no body counts it. Only the pulse's methane is charged: the
ozone that is there anyway is no part of a year's loss from the climate.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pytensor.tensor as pt

from bayes_fund.dynamics.conditions import Conditions
from bayes_fund.dynamics.damages import give, shapes
from bayes_fund.dynamics.damages.base import Body, Damage, Extended, Outcome, Setting
from bayes_fund.dynamics.graph import Named, Tensor, expand

OZONE = "ozone"
DEATHS_PER_PPB = 0.00583  # the share by which a ppb of ozone raises respiratory deaths
CHEMISTRY_MODELS = (1.192, 0.823, 0.793, 1.536, 0.656, 1.0)  # over their mean, which is the last
RATE_YEARS = (2020, 2035, 2055, 2075, 2095)
# The shares of the deaths that fall in the year of exposure and in each one after it.
DELAYS = (0.3, *[0.125] * 4, *[0.2 / 15] * 15)
PENDING = tuple(f"_pending_ozone_deaths_{years}" for years in range(1, len(DELAYS)))


def respiratory_deaths(c: Named, year: Tensor, population: Tensor) -> Tensor:
    """People a year, from millions. The rate stays as it is after its last year."""
    rates = [c.tensors[f"respiratory_rate_{known}"] for known in RATE_YEARS]
    return 10 * population * shapes.straight_lines(year, RATE_YEARS, rates)


def deaths_caused(ozone_per_methane: Tensor, methane: Tensor, respiratory: Tensor) -> Tensor:
    """People who will die of a year's exposure, from ppb of methane and that year's deaths."""
    return DEATHS_PER_PPB * ozone_per_methane * respiratory * methane


def delayed(caused: Tensor, pending: list[Tensor]) -> list[Tensor]:
    """The deaths of this year and of each later one, from last year's list of those to come."""
    return [
        share * caused + earlier for share, earlier in zip(DELAYS, [*pending, 0.0], strict=True)
    ]


@dataclass(frozen=True)
class WithOzone(Extended):
    @property
    def needs(self) -> tuple[str, ...]:
        return (*self.base.needs, "methane_ozone", "valued_lives")

    @property
    def sectors(self) -> tuple[str, ...]:
        return (*self.base.sectors, OZONE)

    @property
    def counts_deaths(self) -> bool:
        return True

    @property
    def reads(self) -> Mapping[str, tuple[str, ...]]:
        own = ("ozone_per_methane", *(f"respiratory_rate_{year}" for year in RATE_YEARS))
        others = self.base.reads.get("study_countries", ())
        return {**self.base.reads, "study_countries": (*others, *own)}

    def without(self, sectors: Collection[str]) -> Body:
        base = self.base.without(set(sectors) - {OZONE})
        return base if OZONE in sectors else WithOzone(base)

    def bind(self, setting: Setting) -> Damage:
        p, c, others = setting.p, setting.c, self.base.bind(setting)
        models = pt.constant(np.array(CHEMISTRY_MODELS)[:, None])
        factor = p.ozone_deaths_factor * shapes.row_of(models, p.ozone_chemistry_model)

        def step(now: Conditions, last: Named, drivers: Named) -> Outcome:
            society, outcome = now.society, others.step(now, last, drivers)
            # With the base run's people, so that the runs differ by their methane alone.
            people = expand(society.population, (1, 1, 1))[:1]
            exposed = respiratory_deaths(c, now.year, people)
            caused = deaths_caused(factor * c.ozone_per_methane, now.weather.ch4, exposed)
            dying, *pending = delayed(caused, [last.tensors[name] for name in PENDING])
            extra = dying - dying[:1]
            loss = give.mortality_loss(extra, p.life_in_years_of_income, society.income_per_head)
            return replace(
                outcome,
                losses=outcome.losses | {OZONE: loss},
                valued_deaths=outcome.valued_deaths + extra,
                stocks=outcome.stocks | dict(zip(PENDING, pending, strict=True)),
            )

        start = dict.fromkeys(PENDING, pt.zeros_like(c.ozone_per_methane))
        return Damage(others.start | start, step)
