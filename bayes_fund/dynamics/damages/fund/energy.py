"""Spending on space heating and cooling."""

import math

import pytensor.tensor as pt

from bayes_fund.dynamics.conditions import Conditions, Society
from bayes_fund.dynamics.damages.fund.base import Impact, Sector
from bayes_fund.dynamics.graph import Named, Tensor, Tensors, power


def demand(society: Society, elasticity: Tensor) -> Tensor:
    """Billion US$: today's people at 1990's incomes, grown with demand and efficiency. FUND 3.9."""
    at_1990_incomes = society.income_per_head_1990 / 1000 * society.population
    return society.energy_efficiency * at_1990_incomes * society.development(elasticity)


class Energy(Sector):
    """Billion US$ saved on heating, which levels off, and spent on cooling, which does not. FUND 3.9."""

    reports = ("heating", "cooling")

    def exposure(self, p: Named, now: Conditions) -> Tensors:
        return {
            "heating_demand": demand(now.society, p.heating_income_elasticity),
            "cooling_demand": demand(now.society, p.cooling_income_elasticity),
        }

    def impact(self, p: Named, now: Conditions, exposed: Named, last: Named) -> Impact:
        milder = pt.arctan(now.weather.local_warming) / math.atan(1)
        hotter = power(now.weather.local_warming, p.cooling_exponent)
        return Impact(
            market={
                "heating": -p.heating_benchmark * exposed.heating_demand * milder,
                "cooling": -p.cooling_benchmark * exposed.cooling_demand * hotter,
            }
        )
