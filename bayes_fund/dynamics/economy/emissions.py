"""How output becomes emissions."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import pytensor.tensor as pt

from bayes_fund.dynamics.climate.base import Emissions, prescribed
from bayes_fund.dynamics.economy import deviations
from bayes_fund.dynamics.economy.production import ramp
from bayes_fund.dynamics.equations import Equations
from bayes_fund.dynamics.graph import Named, Tensor, Tensors, expand, total

FOSSIL_LIMIT = "fossil_limit"
NEAR_THE_LIMIT = 0.9
SCARCITY_EXPONENT = 6  # emissions fall by 2% at half the limit, and by half at 90% of it


def drifted(emitted: Tensor, trend_error: Tensor, years: Tensor) -> Tensor:
    """A gas's emissions leave the scenario in proportion to the years passed. FUND 3.9."""
    return pt.maximum(emitted + trend_error * pt.maximum(years, 0), 0)


def with_trend_errors(p: Named, emitted: Emissions, years: Tensor) -> Emissions:
    """The world's CH4 (Mt), N2O (Mt N) and SF6 (kt), each with its drift."""
    return Emissions(
        emitted.co2,
        drifted(emitted.ch4, p.ch4_trend_error, years),
        drifted(emitted.n2o, p.n2o_trend_error, years),
        drifted(emitted.sf6, p.sf6_trend_error, years),
    )


def unassigned(now: Named, untaxed_co2: Tensor) -> Tensor:
    """Fossil CO2 of ships, aircraft and other economies, which no country's tax reaches. Any unit."""
    return now.unassigned_per_tonne * total(untaxed_co2)


def assigned(now: Named, world_co2: Tensor) -> Tensor:
    """The part of the world's fossil CO2 that the countries emit, in its unit."""
    return world_co2 / (1 + now.unassigned_per_tonne)


def shared(world: Tensor, weights: Tensor) -> Tensor:
    """The world's amount, shared among countries in proportion to `weights`."""
    return world / total(weights) * weights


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

    `co2` is all fossil CO2 (Mt C), and `income` the output (billion US$) that emits the rest.
    """
    years = now.year - c.start_year
    land_use_error = total(p.land_use_error / (c.membership @ c.membership.sum(axis=0)))
    others = income @ now.other_intensities
    ch4, n2o, sf6, so2 = (others[..., k : k + 1] for k in range(4))
    emitted = Emissions(co2 + ramp(years) * land_use_error, ch4, n2o, sf6)
    return with_trend_errors(p, emitted, years), so2


def emitting_income(p: Named, now: Named, economy: Named) -> Tensor:
    """The output (billion US$) that would emit as much at the marker's intensities.

    Emissions per head follow a gap to the marker's income per head with the fitted elasticity.
    """
    gap = economy.log_income_per_head - now.log_marker_income
    return economy.income * pt.exp((p.emission_income_elasticity - 1) * gap)


def own_shock(p: Named, c: Named) -> Tensor:
    """How far a country's own fortunes move its carbon intensity by 2100, in logs."""
    (shock,) = deviations.national_shocks(p, "intensity")
    shock *= deviations.turbulence(p.intensity_rich_ratio, c.mean_frontier_gap)
    return deviations.within(pt.log(p.intensity_national_limit), shock)


def intensity_deviation(p: Named, c: Named, now: Named) -> Tensor:
    """Each country's carbon intensity over its marker's, from the fit of growth."""
    in_2100 = own_shock(p, c)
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
        world = prescribed(now)[0]
        world = world._replace(co2=assigned(now, world.co2))
        return Emissions(*map(shared, world, by_intensity(now, economy.income))), {}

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
        luck = improved(last.carbon_luck, ramp(now.year - c.start_year) * p.carbon_gain_error)
        return by_intensity(now, economy.income, luck * economy.energy_luck), {"carbon_luck": luck}

    def world(
        self, p: Named, c: Named, last: Named, now: Named, economy: Named, national: Emissions
    ) -> tuple[Emissions, Tensor, Tensors]:
        fossil = total(national.co2) + economy.unassigned_co2
        return *world_totals(p, c, now, fossil, economy.income), {}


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
            "fossil_demand": total(demand.co2) + unassigned(now, demand.co2),
        }
        return demand._replace(co2=supply * demand.co2), state

    def world(
        self, p: Named, c: Named, last: Named, now: Named, economy: Named, national: Emissions
    ) -> tuple[Emissions, Tensor, Tensors]:
        fossil = total(national.co2) + economy.unassigned_co2
        emitted, so2 = world_totals(p, c, now, fossil, economy.emitting_income)
        burnt = last.burnt + fossil
        near = burnt - NEAR_THE_LIMIT * 1000 * p.fossil_carbon_limit
        return emitted, so2 * economy.fossil_supply, {"burnt": burnt, FOSSIL_LIMIT: near}
