"""How temperature (°C) and sea level (m) respond to forcing."""

import pytensor.tensor as pt

from bayes_fund.dynamics.climate.fund.forcing import DOUBLING
from bayes_fund.dynamics.graph import Named, Tensor, Tensors

# A watt per square metre of the whole Earth, for a year, in 1e21 joules.
ZJ_PER_WATT_YEAR = 5.101e14 * 365.25 * 86400 / 1e21


def one_box(p: Named, last: Named, forcing: Tensor) -> Tensors:
    """FUND's temperature. Without the floor on its time scale, low sensitivities diverge."""
    s = p.climate_sensitivity
    years = p.response_time_constant + p.response_time_linear * s + p.response_time_square * s**2
    equilibrium = s * forcing / DOUBLING
    return {
        "temperature": last.temperature + (equilibrium - last.temperature) / pt.maximum(years, 1)
    }


def two_layer(p: Named, last: Named, forcing: Tensor) -> Tensors:
    """A surface layer over a deep ocean.

    Heat that the ocean takes up cools the surface by `uptake_efficacy` times as much, so the
    record can show less sensitivity than equilibrium will. The surface step is implicit: it is
    stable for any heat capacity, and conserves energy exactly.
    """
    feedback = DOUBLING / p.climate_sensitivity
    exchange = p.uptake_efficacy * p.heat_exchange
    surface = (
        p.surface_heat_capacity * last.temperature + forcing + exchange * last.deep_temperature
    ) / (p.surface_heat_capacity + feedback + exchange)
    uptake = p.heat_exchange * (surface - last.deep_temperature)
    return {
        "temperature": surface,
        "deep_temperature": last.deep_temperature + uptake / p.deep_heat_capacity,
    }


def stored_heat(p: Named, surface: Tensor, deep: Tensor) -> Tensor:
    """Heat in both layers, in ZJ."""
    return ZJ_PER_WATT_YEAR * (p.surface_heat_capacity * surface + p.deep_heat_capacity * deep)


def sea_level(p: Named, last: Tensor, temperature: Tensor) -> Tensor:
    """FUND's slow approach to equilibrium, plus a drift (mm a year) that warming does not cause."""
    equilibrium = p.sea_level_sensitivity * temperature
    return last + (equilibrium - last) / p.sea_level_lifetime + p.sea_level_drift / 1000


RESPONSES = {"one_box": one_box, "two_layer": two_layer}
