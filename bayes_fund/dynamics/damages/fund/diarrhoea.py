"""Deaths from diarrhoea, and cases of it."""

import pytensor.tensor as pt

from bayes_fund.dynamics.conditions import Conditions
from bayes_fund.dynamics.damages.fund.base import Impact, Sector, by_population
from bayes_fund.dynamics.damages.fund.valuation import at_risk, illness_value, toll
from bayes_fund.dynamics.graph import Named, Tensor, Tensors, divisor, power

WARMING_BY_1990 = 0.49  # °C


def temperature_ratio(p: Named, warming: Tensor) -> Tensor:
    """The region's temperature in °C over its pre-industrial one; 1 where that was freezing. FUND 3.9.

    A country uses its region's, because the ratio explodes for a temperature near 0 °C.
    """
    before = p.temperature_1990 - WARMING_BY_1990 * p.land_warming_ratio
    return 1 + pt.switch(before > 0, p.land_warming_ratio / divisor(before), 0.0) * warming


class Diarrhoea(Sector):
    """Deaths and years of illness, as powers of temperature, valued in billion US$. FUND 3.9."""

    reports = ("diarrhoea",)

    def exposure(self, p: Named, now: Conditions) -> Tensors:
        s = now.society
        health = s.without_relapse() if self.observed else s
        dying = (
            p.diarrhoea_mortality * s.population * health.development(p.diarrhoea_death_elasticity)
        )
        ill = (
            p.diarrhoea_morbidity
            * s.population
            * health.development(p.diarrhoea_illness_elasticity)
        )
        return {**at_risk(p, s, "diarrhoea", dying), "diarrhoea_illness": ill * illness_value(p, s)}

    def weights(self, geography: Named, exposed: Named) -> Tensors:
        return by_population(geography, exposed, "diarrhoea") if self.observed else {}

    def impact(self, p: Named, now: Conditions, exposed: Named, last: Named) -> Impact:
        ratio = temperature_ratio(p, now.weather.warming)
        deaths, costs = toll(exposed, {"diarrhoea": power(ratio, p.diarrhoea_death_exponent) - 1})
        illness = exposed.diarrhoea_illness * (power(ratio, p.diarrhoea_illness_exponent) - 1)
        return Impact(nonmarket={"diarrhoea": costs["diarrhoea"] + illness}, deaths=deaths)
