"""How a carbon tax cuts a country's CO2, and at what cost."""

from dataclasses import dataclass

from bayes_fund.dynamics.conditions import Society
from bayes_fund.dynamics.equations import Equations
from bayes_fund.dynamics.graph import Named, Tensor


@dataclass(frozen=True)
class Cut:
    share: Tensor = 0.0  # of untaxed fossil CO2
    cost: Tensor = 0.0  # billion US$


@dataclass(frozen=True)
class Abatement(Equations):
    """Without a tax, nothing is cut."""

    def respond(self, p: Named, c: Named, now: Named, countries: Society, co2: Tensor) -> Cut:
        """`co2` is each country's untaxed fossil emissions, in Mt C."""
        return Cut()
