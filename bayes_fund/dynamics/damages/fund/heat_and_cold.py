"""Cardiovascular and respiratory deaths from heat, and those that milder winters avoid."""

import pytensor.tensor as pt

from bayes_fund.dynamics.conditions import Conditions
from bayes_fund.dynamics.damages.fund.base import Impact, Sector
from bayes_fund.dynamics.damages.fund.valuation import at_risk, toll
from bayes_fund.dynamics.graph import Named, Tensor, Tensors


def death_rate(warming: Tensor, linear: Tensor, square: Tensor) -> Tensor:
    """Extra deaths per million at `warming` °C, from coefficients per 100,000. FUND 3.9."""
    return 10 * (linear * warming + square * warming**2)


def cardiovascular_rate(p: Named, now: Conditions, stress: str) -> Tensor:
    """Extra deaths per million, old and young together, for `stress` "heat" or "cold". FUND 3.9."""
    old, young = (
        death_rate(
            now.weather.local_warming,
            getattr(p, f"{stress}_deaths_{age}_linear"),
            getattr(p, f"{stress}_deaths_{age}_square"),
        )
        for age in ("old", "young")
    )
    return now.society.old_share * old + (1 - now.society.old_share) * young


def rate_limit(p: Named, now: Conditions, mortality_1990: Tensor, ageing: Tensor) -> Tensor:
    """The cap of FUND 3.9 on the change in deaths per million, which rises as a population ages."""
    mortality = mortality_1990 + ageing * (now.society.old_share - p.old_share_1990)
    return 1000 * p.heat_and_cold_limit * pt.minimum(mortality, 1)


class HeatAndCold(Sector):
    """Deaths, and their value in billion US$. Heat kills only in cities. FUND 3.9."""

    reports = ("cardiovascular", "respiratory")

    # The caps make these equations nonlinear throughout, so all of each counts as exposure.
    def exposure(self, p: Named, now: Conditions) -> Tensors:
        s = now.society
        heart = rate_limit(p, now, p.cardiovascular_mortality_1990, p.cardiovascular_ageing)
        lungs = rate_limit(p, now, p.respiratory_mortality_1990, p.respiratory_ageing)
        breathing = death_rate(
            now.weather.local_warming, p.respiratory_deaths_linear, p.respiratory_deaths_square
        )

        def capped(rate: Tensor, limit: Tensor) -> Tensor:
            return pt.maximum(pt.minimum(rate, limit), 0)

        urban = s.urban_share * s.population
        heat = urban * capped(cardiovascular_rate(p, now, "heat"), heart)
        spared = s.population * capped(-cardiovascular_rate(p, now, "cold"), heart)
        return {
            **at_risk(p, s, "heat", heat, p.cardiovascular_illness),
            **at_risk(p, s, "cold", spared, p.cardiovascular_illness),
            **at_risk(p, s, "respiratory", urban * capped(breathing, lungs), p.respiratory_illness),
        }

    def impact(self, p: Named, now: Conditions, exposed: Named, last: Named) -> Impact:
        deaths, costs = toll(exposed, {"heat": 1.0, "cold": -1.0, "respiratory": 1.0})
        return Impact(
            nonmarket={
                "cardiovascular": costs["heat"] + costs["cold"],
                "respiratory": costs["respiratory"],
            },
            deaths=deaths,
        )
