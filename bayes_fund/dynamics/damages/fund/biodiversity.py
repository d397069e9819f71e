"""The value that people put on lost species and ecosystems."""

import pytensor.tensor as pt

from bayes_fund.dynamics.conditions import Conditions
from bayes_fund.dynamics.damages.fund.base import Impact, Sector
from bayes_fund.dynamics.graph import Named, Tensor, Tensors, power

LAST_INTACT_YEAR = 2000
LEAST_SPECIES = 0.01


def saturating(amount: Tensor, half_way: Tensor) -> Tensor:
    """From 0 towards 1, and a half at `half_way`, which has the unit of `amount`."""
    return amount / (amount + half_way)


def survival(p: Named, warming_rate: Tensor) -> Tensor:
    """The share of species that outlasts a year of warming at this rate (°C a year). FUND 3.9."""
    speed = warming_rate / p.biodiversity_reference_rate
    return 1 - p.extinction_rate - p.extinction_sensitivity * speed**2


class Biodiversity(Sector):
    """Billion US$: a share of income that rises with wealth, speed of warming and scarcity. FUND 3.9."""

    reports = ("biodiversity",)

    def exposure(self, p: Named, now: Conditions) -> Tensors:
        concern = saturating(now.society.income_per_head, p.biodiversity_half_income)
        reference = saturating(p.biodiversity_reference_income, p.biodiversity_half_income)
        return {"concerned_income": concern * (1 / reference) * now.society.income}

    def impact(self, p: Named, now: Conditions, exposed: Named, last: Named) -> Impact:
        rate = now.weather.warming_rate
        remaining = pt.maximum(last.species * survival(p, rate), LEAST_SPECIES)
        species = pt.switch(now.year > LAST_INTACT_YEAR, remaining, 1.0)
        scarcity = 1 - p.biodiversity_scarcity_weight + p.biodiversity_scarcity_weight / species
        share = p.biodiversity_benchmark / p.biodiversity_reference_income
        response = share * saturating(rate, p.biodiversity_reference_rate) * scarcity
        return Impact(
            nonmarket={"biodiversity": exposed.concerned_income * response},
            stocks={"species": species},
        )

    def stocks_in_1950(self, p: Named) -> Tensors:
        return {"species": 1.0}

    def settled_stocks(self, p: Named, now: Conditions, exposed: Named) -> Tensors:
        remaining = power(survival(p, now.weather.warming_rate), now.year - LAST_INTACT_YEAR)
        return {"species": pt.maximum(remaining, LEAST_SPECIES)}
