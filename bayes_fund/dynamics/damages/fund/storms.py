"""Damage and deaths from hurricanes and from extratropical storms."""

from bayes_fund.dynamics.conditions import Conditions
from bayes_fund.dynamics.damages.fund.base import Impact, Sector
from bayes_fund.dynamics.damages.fund.valuation import at_risk, toll
from bayes_fund.dynamics.graph import Named, Tensors, power


class Hurricanes(Sector):
    """Billion US$ of property, and deaths, as a power of wind speed. FUND 3.9 (Anthoff and Tol)."""

    reports = ("hurricanes",)
    reads = ("cyclone_weight",)

    def exposure(self, p: Named, now: Conditions) -> Tensors:
        s = now.society
        people = 1000 * p.hurricane_mortality * s.population
        return {
            "hurricanes_property": s.income * s.development(p.hurricane_damage_elasticity),
            **at_risk(p, s, "hurricanes", people * s.development(p.hurricane_death_elasticity)),
        }

    def weights(self, geography: Named, exposed: Named) -> Tensors:
        kinds = ("property", "people", "value")
        return {f"hurricanes_{kind}": geography.cyclone_weight for kind in kinds}

    def impact(self, p: Named, now: Conditions, exposed: Named, last: Named) -> Impact:
        wind = 1 + p.hurricane_wind_sensitivity * p.sea_warming_ratio * now.weather.warming
        extra = power(wind, p.hurricane_exponent) - 1
        deaths, costs = toll(exposed, {"hurricanes": extra})
        damage = 0.001 * p.hurricane_damage * exposed.hurricanes_property * extra
        return Impact(market={"hurricanes": damage}, nonmarket=costs, deaths=deaths)


class ExtratropicalStorms(Sector):
    """Billion US$ of property, and deaths, rising with the CO2 concentration. FUND 3.9."""

    reports = ("extratropical_storms",)

    def exposure(self, p: Named, now: Conditions) -> Tensors:
        s = now.society
        people = 1000 * p.storm_mortality * s.population * s.development(p.storm_death_elasticity)
        return {
            "storms_property": s.income * s.development(p.storm_damage_elasticity),
            **at_risk(p, s, "extratropical_storms", people),
        }

    def impact(self, p: Named, now: Conditions, exposed: Named, last: Named) -> Impact:
        frequency = 1 + p.storm_sensitivity * (now.weather.co2 / p.co2_preindustrial)
        extra = power(frequency, p.storm_exponent) - 1
        deaths, costs = toll(exposed, {"extratropical_storms": extra})
        damage = p.storm_damage * exposed.storms_property * extra
        return Impact(market={"extratropical_storms": damage}, nonmarket=costs, deaths=deaths)
