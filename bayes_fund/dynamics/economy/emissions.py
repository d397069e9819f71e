"""How output becomes emissions."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import pytensor.tensor as pt

from bayes_fund.dynamics.climate.base import Emissions, prescribed
from bayes_fund.dynamics.conditions import BASE_YEAR
from bayes_fund.dynamics.economy import deviations
from bayes_fund.dynamics.economy.production import ramp
from bayes_fund.dynamics.equations import Equations
from bayes_fund.dynamics.graph import Named, Tensor, Tensors, expand, total

FOSSIL_LIMIT = "fossil_limit"
NEAR_THE_LIMIT = 0.9
SCARCITY_EXPONENT = 6  # emissions fall by 2% at half the limit, and by half at 90% of it


def with_trend_errors(p: Named, emitted: Emissions, years: Tensor) -> Emissions:
    """The world's CH4, N2O and SF6 drift from the scenario in proportion to the years passed.

    In Mt, Mt N and kt. FUND 3.9 (Anthoff and Tol).
    """
    elapsed = pt.maximum(years, 0)
    return Emissions(
        emitted.co2,
        pt.maximum(emitted.ch4 + p.ch4_trend_error * elapsed, 0),
        pt.maximum(emitted.n2o + p.n2o_trend_error * elapsed, 0),
        pt.maximum(emitted.sf6 + p.sf6_trend_error * elapsed, 0),
    )


def improved(last: Tensor, gain_pct: Tensor) -> Tensor:
    """An intensity, in any unit, after a year's gain in efficiency of `gain_pct` %. FUND 3.9."""
    return last * (1 - 0.01 * gain_pct)


def by_intensity(now: Named, income: Tensor, carbon_luck: Tensor = 1.0) -> Emissions:
    """Each country's emissions, as the scenario's intensities times its output (billion US$).

    In the units of `Emissions`. Hwang and Tol (2026).
    """
    others = (now.other_intensities[:, k] * income for k in range(3))
    return Emissions(now.co2_intensity * carbon_luck * income, *others)


def world_totals(
    p: Named, c: Named, now: Named, co2: Tensor, income: Tensor
) -> tuple[Emissions, Tensor]:
    """The world's emissions and its SO2 (Mt), with FUND 3.9's errors in land use and other gases.

    `co2` is each country's (Mt C), and `income` the output (billion US$) that emits the rest.
    """
    years = now.year - BASE_YEAR
    land_use_error = total(p.land_use_error / (c.membership @ c.membership.sum(axis=0)))
    others = income @ now.other_intensities
    ch4, n2o, sf6, so2 = (others[..., k : k + 1] for k in range(4))
    emitted = Emissions(total(co2) + ramp(years) * land_use_error, ch4, n2o, sf6)
    return with_trend_errors(p, emitted, years), so2


def emitting_income(p: Named, now: Named, economy: Named) -> Tensor:
    """The output (billion US$) that would emit as much at the marker's intensities.

    Emissions per head follow a gap to the marker's income per head with the fitted elasticity.
    """
    gap = economy.log_income_per_head - now.log_marker_income
    return economy.income * pt.exp((p.emission_income_elasticity - 1) * gap)


def intensity_deviation(p: Named, c: Named, now: Named) -> Tensor:
    """Each country's carbon intensity over its marker's, from the fit of growth."""
    (shock,) = deviations.national_shocks(p, "intensity")
    shock *= deviations.turbulence(p.intensity_rich_ratio, c.mean_frontier_gap)
    in_2100 = deviations.within(pt.log(p.intensity_national_limit), shock)
    reached = now.intensity_national_loadings[0]
    world = deviations.weighted(
        deviations.world_shocks(p, "intensity"), now.intensity_world_loadings
    )
    world = deviations.within(pt.log(p.intensity_world_limit), world)
    swelling = reached**2 * deviations.swelling(c.co2_share_2100, in_2100, in_2100)
    return pt.exp(world - swelling + reached * in_2100)


def fossil_supply(p: Named, burnt: Tensor, demand: Tensor) -> Tensor:
    """The share of the demand for fossil carbon that is met once `burnt` Mt C are gone.

    DICE (Nordhaus) has the limit as a hard one; here emissions approach it smoothly. The divisor
    makes the yearly step implicit, so that it is stable however large `demand` (Mt C a year) gets.
    """
    limit, n = 1000 * p.fossil_carbon_limit, SCARCITY_EXPONENT
    gone = burnt / limit
    return pt.maximum(1 - gone**n, 0) / (1 + n * gone ** (n - 1) * demand / limit)


@dataclass(frozen=True)
class EmissionModel(Equations, ABC):
    """In two steps, since a tax acts between them. Land use is the climate's to add."""

    def start(self, p: Named, c: Named, shape: tuple[int, int, int]) -> Tensors:
        """Its state in 2017. `shape` is (runs, draws, countries)."""
        return {}

    @abstractmethod
    def national(
        self, p: Named, c: Named, last: Named, now: Named, economy: Named
    ) -> tuple[Emissions, Tensors]:
        """Each country's untaxed emissions, and some state. `economy` is this year's state."""

    @abstractmethod
    def world(
        self, p: Named, c: Named, last: Named, now: Named, economy: Named, national: Emissions
    ) -> tuple[Emissions, Tensor, Tensors]:
        """The world's emissions, its SO2 (Mt), and the rest of the state."""


@dataclass(frozen=True)
class Prescribed(EmissionModel):
    """A given world path. Countries share it as they would share the scenario's own."""

    def national(
        self, p: Named, c: Named, last: Named, now: Named, economy: Named
    ) -> tuple[Emissions, Tensors]:
        pairs = zip(prescribed(now)[0], by_intensity(now, economy.income), strict=True)
        return Emissions(*(path / total(own) * own for path, own in pairs)), {}

    def world(
        self, p: Named, c: Named, last: Named, now: Named, economy: Named, national: Emissions
    ) -> tuple[Emissions, Tensor, Tensors]:
        return *prescribed(now), {}


@dataclass(frozen=True)
class FundEmissions(EmissionModel):
    """Intensity times output, with FUND's errors in the trends."""

    @property
    def needs(self) -> tuple[str, ...]:
        return ("computed_emissions", "fund_emissions")

    def start(self, p: Named, c: Named, shape: tuple[int, int, int]) -> Tensors:
        return {"carbon_luck": expand(1.0, shape[1:])}

    def national(
        self, p: Named, c: Named, last: Named, now: Named, economy: Named
    ) -> tuple[Emissions, Tensors]:
        luck = improved(last.carbon_luck, ramp(now.year - BASE_YEAR) * p.carbon_gain_error)
        return by_intensity(now, economy.income, luck * economy.energy_luck), {"carbon_luck": luck}

    def world(
        self, p: Named, c: Named, last: Named, now: Named, economy: Named, national: Emissions
    ) -> tuple[Emissions, Tensor, Tensors]:
        return *world_totals(p, c, now, national.co2, economy.income), {}


@dataclass(frozen=True)
class MarkerEmissions(EmissionModel):
    """The SSP marker's emissions, moved by income and fitted intensity, from a finite stock."""

    @property
    def needs(self) -> tuple[str, ...]:
        return ("computed_emissions", "fitted_intensity")

    @property
    def limits(self) -> dict[str, str]:
        burnt = f"over {NEAR_THE_LIMIT:.0%} of all fossil carbon was burnt"
        return {FOSSIL_LIMIT: f"{burnt}, so that fossil_carbon_limit held emissions down"}

    def start(self, p: Named, c: Named, shape: tuple[int, int, int]) -> Tensors:
        state = {"burnt": c.burnt_by_2017, "fossil_demand": 0.0, FOSSIL_LIMIT: 0.0}
        return {name: expand(x, (*shape[:2], 1)) for name, x in state.items()}

    def national(
        self, p: Named, c: Named, last: Named, now: Named, economy: Named
    ) -> tuple[Emissions, Tensors]:
        income = emitting_income(p, now, economy)
        demand = by_intensity(now, income, intensity_deviation(p, c, now))
        supply = fossil_supply(p, last.burnt, last.fossil_demand)
        state = {
            "emitting_income": income,
            "fossil_supply": supply,
            "fossil_demand": total(demand.co2),
        }
        return demand._replace(co2=supply * demand.co2), state

    def world(
        self, p: Named, c: Named, last: Named, now: Named, economy: Named, national: Emissions
    ) -> tuple[Emissions, Tensor, Tensors]:
        emitted, so2 = world_totals(p, c, now, national.co2, economy.emitting_income)
        burnt = last.burnt + total(national.co2)
        near = burnt - NEAR_THE_LIMIT * 1000 * p.fossil_carbon_limit
        return emitted, so2 * economy.fossil_supply, {"burnt": burnt, FOSSIL_LIMIT: near}
