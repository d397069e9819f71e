"""Discounting, on the incomes of the run without a pulse.

Each rule gives a weight to a dollar of each year. The discount factor for an emission year is that
weight over the emission year's anchor, so all emission years share one series.
"""

from dataclasses import dataclass

import pytensor.tensor as pt

from bayes_fund.dynamics.conditions import income_per_head
from bayes_fund.dynamics.equations import Equations
from bayes_fund.dynamics.graph import Tensor, total

# Marginal utility has no bound as damages approach all income, and one such draw would be the mean.
LEAST_NET_SHARE = 0.1
NET_FLOOR = "net_income_floor"


@dataclass(frozen=True)
class RuleShape(Equations):
    chained: bool  # FUND's yearly chain, rather than a ratio of marginal utilities
    pooled_growth: bool = False  # follows a group's income per head rather than the place's own
    pooled_anchor: bool = False  # is stated in a group's dollars rather than the place's own
    net: bool = False  # income counts net of all damages and of abatement costs

    @property
    def limits(self) -> dict[str, str]:
        words = (
            f"damages left under {LEAST_NET_SHARE:.0%} of income, the least that discounting counts"
        )
        return {NET_FLOOR: words} if self.net else {}


def pooled_income(income: Tensor, population: Tensor, members: Tensor) -> Tensor:
    """Income per head (US$) of the places that `members` marks, from billion US$ and millions."""
    return income_per_head(total(members * income), total(members * population))


def net_income(gross: Tensor, net: Tensor) -> Tensor:
    """What EPA (2023) discounts by: income less damages, here with a floor. Any one unit."""
    return pt.maximum(net, LEAST_NET_SHARE * gross)


def ramsey_chain(
    weight: Tensor, time_preference: Tensor, aversion: Tensor, growth: Tensor
) -> Tensor:
    """Next year's weight, from yearly rates. FUND 3.9 (Anthoff and Tol).

    With no risk aversion it is a constant rate.
    """
    return weight / (1 + time_preference + aversion * growth)


def marginal_utility(
    income: Tensor, continuous_rate: Tensor, aversion: Tensor, years: Tensor
) -> Tensor:
    """The weight of a dollar at `income` US$ a head, `years` on. Ramsey (1928), as in EPA (2023)."""
    return pt.exp(-aversion * pt.log(income) - continuous_rate * years)
