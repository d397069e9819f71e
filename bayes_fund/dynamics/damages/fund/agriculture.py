"""Agriculture: the rate and the level of warming, and CO2 fertilisation."""

import math

import pytensor.tensor as pt

from bayes_fund.dynamics.conditions import Conditions, Society
from bayes_fund.dynamics.damages.fund.base import Impact, Sector
from bayes_fund.dynamics.graph import Named, Tensor, Tensors, number, power

BENCHMARK_RATE = 0.04  # °C a year
RATE_IN_1950 = 0.005


def disruption(p: Named, warming_rate: Tensor) -> Tensor:
    """The share of farm output gained (so negative) by warming at this rate, in °C a year. FUND 3.9."""
    return p.agriculture_rate_benchmark * power(
        warming_rate / BENCHMARK_RATE, p.agriculture_rate_exponent
    )


def level_effect(p: Named, warming: Tensor) -> Tensor:
    """The share of farm output gained at `warming` °C. FUND 3.9 (Anthoff and Tol)."""
    return p.agriculture_level_linear * warming + p.agriculture_level_square * warming**2


def fertilisation(p: Named, co2: Tensor) -> Tensor:
    """The share of farm output gained at `co2` ppm. FUND 3.9 (Anthoff and Tol)."""
    return p.fertilisation_benchmark * (pt.log(co2 / p.co2_preindustrial) / math.log(2))


def steady_disruption(p: Named, warming_rate: Tensor) -> Tensors:
    """The share gained once warming has long gone on at this rate (°C a year): the steady state."""
    return {"farm_disruption": disruption(p, warming_rate) * p.agriculture_adaptation_time}


class Agriculture(Sector):
    """Farm output (billion US$), and the share of it that the climate adds or takes. FUND 3.9."""

    reports = ("agriculture", "co2_fertilisation")
    reads = ("farm_share",)

    def exposure(self, p: Named, now: Conditions) -> Tensors:
        share = p.agriculture_share_1990 * now.society.development(-p.agriculture_income_elasticity)
        return {"farm_output": share * now.society.income}

    def measured(self, geography: Named, society: Society) -> Tensors:
        return {"farm_output": geography.farm_share * society.income} if self.observed else {}

    def impact(self, p: Named, now: Conditions, exposed: Named, last: Named) -> Impact:
        unadapted = (1 - 1 / p.agriculture_adaptation_time) * last.farm_disruption
        rate = disruption(p, now.weather.local_rate) + unadapted
        climate = rate + level_effect(p, now.weather.local_warming)
        fertilised = fertilisation(p, now.weather.last_co2)
        # Output can at most double; both parts shrink together.
        output = exposed.farm_output / pt.maximum(climate + fertilised, 1)
        return Impact(
            market={"agriculture": -climate * output, "co2_fertilisation": -fertilised * output},
            stocks={"farm_disruption": rate},
        )

    def stocks_in_1950(self, p: Named) -> Tensors:
        return steady_disruption(p, number(RATE_IN_1950))

    def settled_stocks(self, p: Named, now: Conditions, exposed: Named) -> Tensors:
        return steady_disruption(p, now.weather.local_rate)
