"""How a draw's productivity departs from its scenario's."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from bayes_fund.dynamics.economy import deviations
from bayes_fund.dynamics.economy.production import ramp
from bayes_fund.dynamics.equations import Equations
from bayes_fund.dynamics.graph import Named, Tensor, Tensors, expand


@dataclass(frozen=True)
class GrowthModel(Equations, ABC):
    @abstractmethod
    def start(self, draws: int, countries: int) -> Tensors:
        """Its state in 2017."""

    @abstractmethod
    def step(self, p: Named, c: Named, last: Named, now: Named) -> Tensors:
        """Its state, with `luck`: the log of productivity over the scenario's."""


@dataclass(frozen=True)
class FundGrowth(GrowthModel):
    """One lasting error in each region's growth, phased in. FUND 3.9 (Anthoff and Tol)."""

    @property
    def needs(self) -> tuple[str, ...]:
        return ("fund_growth",)

    def start(self, draws: int, countries: int) -> Tensors:
        return {"luck": expand(0.0, (draws, countries))}

    def step(self, p: Named, c: Named, last: Named, now: Named) -> Tensors:
        error = c.shocked * (1 - p.capital_share) * p.income_growth_error / 100
        return {"luck": last.luck + error * ramp(now.year - c.start_year)}


def income_deviation(p: Named, c: Named, last: Named, now: Named) -> tuple[Tensor, Tensors]:
    """The log of income per head over the scenario's, and the state that it carries.

    All countries give up what their spread alone adds to the world's output, so that its median
    stays the scenario's.
    """
    volatilities = c.growth_volatility, c.growth_regional_volatility
    shocks = [c.shocked * x for x in deviations.national_shocks(p, "growth", *volatilities)]
    shock = deviations.weighted(shocks, now.growth_national_loadings)
    strayed = deviations.strayed(p, last.strayed, now.frontier_gap, shock, now.shock_fading)
    linear = deviations.first_order(p, last.first_order, now.frontier_gap, shock, now.shock_fading)
    world = deviations.weighted(deviations.world_shocks(p, "growth"), now.growth_world_loadings)
    limit = p.growth_world_limit * deviations.YEARS_TO_2100 / 100
    swelling = deviations.swelling(now.output_share, strayed, linear)
    state = {"strayed": strayed, "first_order": linear, "swelling": swelling}
    return strayed + c.shocked * (deviations.within(limit, world) - last.swelling), state


@dataclass(frozen=True)
class FittedGrowth(GrowthModel):
    """Paths from the fit of growth."""

    @property
    def needs(self) -> tuple[str, ...]:
        return ("fitted_growth",)

    def start(self, draws: int, countries: int) -> Tensors:
        by_country = dict.fromkeys(("strayed", "first_order"), expand(0.0, (draws, countries)))
        return by_country | {"swelling": expand(0.0, (draws, 1))}

    def step(self, p: Named, c: Named, last: Named, now: Named) -> Tensors:
        deviation, state = income_deviation(p, c, last, now)
        # Capital follows productivity, and gives the rest of the deviation.
        return state | {"luck": (1 - p.capital_share) * deviation}
