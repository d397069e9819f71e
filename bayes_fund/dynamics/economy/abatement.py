"""How a carbon tax cuts a country's CO2, and at what cost."""

from dataclasses import dataclass

import pytensor.tensor as pt

from bayes_fund.dynamics.conditions import Society
from bayes_fund.dynamics.equations import Equations
from bayes_fund.dynamics.graph import Named, Tensor, divisor, power

BILLION_TONNES_PER_MT_CARBON = 44 / 12 / 1000  # of CO2


@dataclass(frozen=True)
class Cut:
    share: Tensor = 0.0  # of untaxed fossil CO2
    cost: Tensor = 0.0  # billion US$
    taxable: Tensor = 0.0  # Mt C, before the cut


@dataclass(frozen=True)
class Abatement(Equations):
    """Without a tax, nothing is cut."""

    def respond(self, p: Named, c: Named, now: Named, countries: Society, co2: Tensor) -> Cut:
        """`co2` is each country's untaxed fossil emissions, in Mt C."""
        return Cut()


def full_price(p: Named, years_of_decline: Tensor) -> Tensor:
    """The tax that ends a country's fossil CO2, in 2010 US$/tCO2. The years count from 2050."""
    in_2050 = p.abatement_full_price * p.abatement_price_ratio
    return in_2050 * pt.exp(-p.abatement_decline * years_of_decline)


def along_curve(tax: Tensor, full: Tensor, exponent: Tensor, knee: Tensor) -> tuple[Tensor, Tensor]:
    """The share that is cut, and its cost per untaxed tonne. All prices have one unit.

    The share is (tax / full) ** exponent, as in DICE (Barrage and Nordhaus 2024), and proportional
    to a tax below `knee`. The cost is the area under that curve, so the last tonne costs the tax.
    """
    knee = pt.minimum(knee, full)
    low, high = pt.clip(tax, 0, knee), pt.clip(tax, knee, full)
    at_knee, at_high = power(knee / full, exponent), power(high / full, exponent)
    at_low = at_knee * low / divisor(knee)
    curved = (high * at_high - knee * at_knee) * exponent / (1 + exponent)
    return at_low + at_high - at_knee, low * at_low / 2 + curved


@dataclass(frozen=True)
class Taxed(Abatement):
    """Each year's cut answers to that year's tax alone. The tax's revenue is no cost."""

    @property
    def needs(self) -> tuple[str, ...]:
        return ("abatement",)

    def respond(self, p: Named, c: Named, now: Named, countries: Society, co2: Tensor) -> Cut:
        full = full_price(p, now.years_of_decline)
        share, cost = along_curve(now.tax, full, p.abatement_exponent, c.linear_below)
        return Cut(share, c.curve_dollar * cost * co2 * BILLION_TONNES_PER_MT_CARBON, co2)
