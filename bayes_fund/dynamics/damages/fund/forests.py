"""Commercial forestry."""

import pytensor.tensor as pt

from bayes_fund.dynamics.conditions import Conditions
from bayes_fund.dynamics.damages.fund.base import Impact, Sector
from bayes_fund.dynamics.graph import Named, Tensors, power


class Forests(Sector):
    """Billion US$ gained, half from warming and half from CO2, up to a tenth of income. FUND 3.9."""

    reports = ("forests",)

    def exposure(self, p: Named, now: Conditions) -> Tensors:
        society = now.society
        return {"forestry": society.income * society.development(p.forests_income_elasticity)}

    def impact(self, p: Named, now: Conditions, exposed: Named, last: Named) -> Impact:
        warmed = power(now.weather.local_warming, p.forests_exponent)
        fertilised = p.forests_fertilisation * pt.log(now.weather.last_co2 / p.co2_preindustrial)
        gain = p.forests_benchmark * exposed.forestry * (0.5 * (warmed + fertilised))
        return Impact(market={"forests": -pt.minimum(gain, 0.1 * now.society.income)})
