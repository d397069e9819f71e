"""How output becomes emissions."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import pytensor.tensor as pt

from bayes_fund.dynamics.climate.base import Emissions, prescribed
from bayes_fund.dynamics.conditions import BASE_YEAR
from bayes_fund.dynamics.economy.production import ramp
from bayes_fund.dynamics.equations import Equations
from bayes_fund.dynamics.graph import Named, Tensor, Tensors, expand, total


def with_trend_errors(p: Named, emitted: Emissions, years: Tensor) -> Emissions:
    """The world's CH4, N2O and SF6 drift from the scenario in proportion to the years passed."""
    elapsed = pt.maximum(years, 0)
    return Emissions(
        emitted.co2,
        pt.maximum(emitted.ch4 + p.ch4_trend_error * elapsed, 0),
        pt.maximum(emitted.n2o + p.n2o_trend_error * elapsed, 0),
        pt.maximum(emitted.sf6 + p.sf6_trend_error * elapsed, 0),
    )


def improved(last: Tensor, gain_pct: Tensor) -> Tensor:
    """An intensity after a year's gain in efficiency."""
    return last * (1 - 0.01 * gain_pct)


def by_intensity(now: Named, income: Tensor, carbon_luck: Tensor = 1.0) -> Emissions:
    """Each country's emissions, as the scenario's intensities times its output (billion US$)."""
    others = (now.other_intensities[:, k] * income for k in range(3))
    return Emissions(now.co2_intensity * carbon_luck * income, *others)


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
        years = now.year - BASE_YEAR
        land_use_error = total(p.land_use_error / (c.membership @ c.membership.sum(axis=0)))
        co2 = total(national.co2) + ramp(years) * land_use_error
        others = economy.income @ now.other_intensities
        ch4, n2o, sf6, so2 = (others[..., k : k + 1] for k in range(4))
        return with_trend_errors(p, Emissions(co2, ch4, n2o, sf6), years), so2, {}
