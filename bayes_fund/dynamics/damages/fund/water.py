"""Water resources."""

import pytensor.tensor as pt

from bayes_fund.dynamics.conditions import Conditions
from bayes_fund.dynamics.damages.fund.base import Impact, Sector
from bayes_fund.dynamics.graph import Named, Tensors, power


class Water(Sector):
    """Billion US$, as a power of warming that technical progress wears down. FUND 3.9."""

    reports = ("water",)

    def exposure(self, p: Named, now: Conditions) -> Tensors:
        s = now.society
        income_1990 = s.income_per_head_1990 * s.population_1990 / 1000
        crowding = pt.exp(
            p.water_population_elasticity * (s.log_population - pt.log(s.population_1990))
        )
        return {"water_use": income_1990 * s.development(p.water_income_elasticity) * crowding}

    def impact(self, p: Named, now: Conditions, exposed: Named, last: Named) -> Impact:
        technology = power(1 - p.water_technical_progress, pt.maximum(now.year - 2000, 0))
        response = technology * power(now.weather.local_warming, p.water_exponent)
        gain = p.water_benchmark * exposed.water_use * response
        return Impact(market={"water": -pt.minimum(gain, 0.1 * now.society.income)})
