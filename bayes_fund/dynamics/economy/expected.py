"""Emissions under the climate policy that experts expect: RFF-SP (Rennert et al. 2022).

The world's totals are drawn. Each country's output and carbon intensity only decide its share.
"""

from dataclasses import dataclass

import pytensor.tensor as pt

from bayes_fund.dynamics.climate.base import Emissions
from bayes_fund.dynamics.economy import emissions
from bayes_fund.dynamics.economy.emissions import EmissionModel
from bayes_fund.dynamics.graph import Named, Tensor, Tensors, total

MT_CARBON_PER_GT_CO2 = 1000 * 12 / 44
TIE_TO_GROWTH = -0.3  # a correlation, fitted to RFF's trajectories: a richer world cuts faster
LEAST_CH4 = 40.0  # Mt
GROSS_WIDTH = 3.0  # Gt CO2: about how much is still emitted in a year of net zero
# What moves the world's total only where there is no policy.
WITHOUT_POLICY_ONLY = (
    "land_use_error",
    "ch4_trend_error",
    "n2o_trend_error",
    "carbon_gain_error",
    "fossil_carbon_limit",
    *(f"intensity_world_{x}" for x in (1, 2, 3, "limit", "spread", "memory", "noise")),
)


def quantile(median: Tensor, scale: Tensor, skew: Tensor, shock: Tensor) -> Tensor:
    """A skewed normal, in the unit of `median`, at a standard normal `shock`."""
    unskewed = pt.abs(skew) < 1e-9
    skewed = pt.expm1(skew * shock) / pt.switch(unskewed, 1.0, skew)
    return median + scale * pt.switch(unskewed, shock, skewed)


def co2_shock(level: Tensor, timing: Tensor, growth: Tensor, timing_weight: Tensor) -> Tensor:
    """A standard normal in every year, from three independent ones.

    `level` raises the whole path. The year's `timing_weight` turns from negative to positive in
    2060, so `timing` lowers early years and raises late ones, and `growth` does the opposite.
    """
    lateness = TIE_TO_GROWTH * growth + (1 - TIE_TO_GROWTH**2) ** 0.5 * timing
    return pt.sqrt(1 - timing_weight**2) * level + timing_weight * lateness


def gross_co2(net: Tensor) -> Tensor:
    """Fossil CO2 before removals, which stays above 0. Both are in Mt C."""
    width = GROSS_WIDTH * MT_CARBON_PER_GT_CO2
    return pt.maximum(net, 0) + width * pt.log1p(pt.exp(-pt.abs(net) / width))


def world_path(p: Named, now: Named, growth: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """The year's net CO2 with land use (Gt CO2), CH4 (Mt) and N2O (Mt N)."""
    shock = co2_shock(p.policy_co2_level, p.policy_co2_timing, growth, now.timing_weight)
    co2 = quantile(now.co2_median, now.co2_scale, now.co2_skew, shock)
    ch4 = quantile(now.ch4_median, now.ch4_scale, now.ch4_skew, p.policy_ch4_level)
    n2o = quantile(now.n2o_median, now.n2o_scale, now.n2o_skew, p.policy_n2o_level)
    return co2, pt.maximum(ch4, LEAST_CH4), pt.maximum(n2o, 0)


@dataclass(frozen=True)
class ExpectedEmissions(EmissionModel):
    """Removals belong to no country, so countries' CO2 can add up to more than the world's."""

    fitted_growth: bool  # FUND's errors in growth have no shock that is common to the world

    @property
    def needs(self) -> tuple[str, ...]:
        return ("expected_emissions", "computed_emissions", "fitted_intensity")

    @property
    def unread(self) -> tuple[str, ...]:
        return WITHOUT_POLICY_ONLY

    def _totals(self, p: Named, now: Named) -> tuple[Tensor, Tensor, Tensor]:
        """Net fossil CO2 (Mt C), CH4 and N2O. The climate adds land use again."""
        co2, ch4, n2o = world_path(p, now, p.growth_world_1 if self.fitted_growth else 0.0)
        return co2 * MT_CARBON_PER_GT_CO2 - now.land_use_co2, ch4, n2o

    def national(
        self, p: Named, c: Named, last: Named, now: Named, economy: Named
    ) -> tuple[Emissions, Tensors]:
        own_intensity = pt.exp(now.intensity_national_loadings[0] * emissions.own_shock(p, c))
        income = emissions.emitting_income(p, now, economy)
        unchecked = emissions.by_intensity(now, income, own_intensity)
        co2, ch4, n2o = self._totals(p, now)
        shared = unchecked._replace(
            co2=emissions.shared(emissions.assigned(now, gross_co2(co2)), unchecked.co2),
            ch4=emissions.shared(ch4, unchecked.ch4),
            n2o=emissions.shared(n2o, unchecked.n2o),
        )
        return shared, {}

    def world(
        self, p: Named, c: Named, last: Named, now: Named, economy: Named, national: Emissions
    ) -> tuple[Emissions, Tensor, Tensors]:
        sf6 = emissions.drifted(total(national.sf6), p.sf6_trend_error, now.year - c.start_year)
        return Emissions(*self._totals(p, now), sf6), now.so2, {}
