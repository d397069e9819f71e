"""What the regional and the national model both hand to the social-cost calculation."""

from collections.abc import Callable
from dataclasses import dataclass, field

from bayes_fund.dynamics.climate.base import Emissions
from bayes_fund.dynamics.conditions import Conditions
from bayes_fund.dynamics.damages.base import Outcome
from bayes_fund.dynamics.economy.abatement import Cut
from bayes_fund.dynamics.graph import Named, Tensor, Tensors


@dataclass(frozen=True)
class Year:
    state: Tensors  # carried to next year
    conditions: Conditions
    outcome: Outcome
    climate: Tensors
    emissions: Emissions  # the world's, with land use and the pulse
    national: Emissions | None = None  # each country's, without those
    cut: Cut = field(default_factory=Cut)
    # Income on its trend over actual income, where the economy has observed years. See `Economy`.
    to_trend: Tensor | None = None


@dataclass(frozen=True)
class World:
    start: Tensors
    step: Callable[[Named, Named], Year]  # from last year's state and this year's drivers
