"""What the regional and the national model both hand to the social-cost calculation."""

from collections.abc import Callable
from dataclasses import dataclass

from bayes_fund.dynamics.climate.fund.system import Emissions
from bayes_fund.dynamics.conditions import Conditions
from bayes_fund.dynamics.damages.fund.impacts import Outcome
from bayes_fund.dynamics.graph import Named, Tensors


@dataclass(frozen=True)
class Year:
    state: Tensors  # carried to next year
    conditions: Conditions
    outcome: Outcome
    climate: Tensors
    emissions: Emissions


@dataclass(frozen=True)
class World:
    start: Tensors
    step: Callable[[Named, Named], Year]  # from last year's state and this year's drivers
