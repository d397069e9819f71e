"""A surface layer over a deep ocean, after Geoffroy et al. (2013)."""

from bayes_fund.dynamics.graph import Named, Tensor, Tensors

# A watt per square metre of the whole Earth, for a year, in 1e21 joules.
ZJ_PER_WATT_YEAR = 5.101e14 * 365.25 * 86400 / 1e21
OCEAN_SHARE = 0.91  # of the heat that the Earth has gained, by IGCC's energy inventory


def two_layers(p: Named, last: Named, forcing: Tensor, feedback: Tensor) -> Tensors:
    """Both temperatures (°C) after a year of `forcing` (W/m²), shedding `feedback` W/m² per °C.

    Heat that the ocean takes up cools the surface by `uptake_efficacy` times as much, so the
    record can show less sensitivity than equilibrium will. The surface step is implicit: it is
    stable for any heat capacity, and conserves energy exactly.
    """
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
    """Heat in both layers (ZJ), from their temperatures (°C)."""
    return ZJ_PER_WATT_YEAR * (p.surface_heat_capacity * surface + p.deep_heat_capacity * deep)


def ocean_heat(p: Named, state: Named) -> Tensor:
    """The part of that heat which is in the ocean (ZJ)."""
    return OCEAN_SHARE * stored_heat(p, state.temperature, state.deep_temperature)
