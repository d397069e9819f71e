"""Sea level by component, in m. Parameters give rates in mm a year."""

import pytensor.tensor as pt

from bayes_fund.dynamics.climate.layers import ocean_heat
from bayes_fund.dynamics.conditions import BASE_YEAR
from bayes_fund.dynamics.graph import Named, Tensor, Tensors, power

COMPONENTS = tuple(
    f"sea_level_{x}" for x in ("expansion", "glaciers", "greenland", "antarctica", "land_water")
)
ICE_FROM = 1850
GLACIER_VOLUME, GLACIER_EXPONENT = 0.41, 1.646  # m of sea level; both from FRISIA (Ramme et al.)
DYNAMICS_ONSET_YEARS = 20


def expansion(p: Named, layers: Named) -> Tensor:
    """Of sea water, in proportion to the ocean's heat (FRISIA)."""
    return p.thermal_expansion * ocean_heat(p, layers) / 1000


def glacier_rate(p: Named, temperature: Tensor, lost: Tensor) -> Tensor:
    """mm a year. It slows as the glaciers shrink, of which `lost` m are gone (FRISIA)."""
    left = power(1 - lost / GLACIER_VOLUME, GLACIER_EXPONENT)
    return (p.glacier_drift + p.glacier_sensitivity * temperature) * left


def greenland_rate(p: Named, temperature: Tensor) -> Tensor:
    """mm a year, linear in warming (°C)."""
    return p.greenland_drift + p.greenland_sensitivity * temperature


def antarctic_rate(p: Named, temperature: Tensor, year: Tensor) -> Tensor:
    """mm a year, linear in warming (°C).

    After 2018 a flow of ice sets in that the record cannot show. Its median is zero, and its skewed
    spread is that of AR6's projection for Antarctica.
    """
    onset = pt.clip((year - BASE_YEAR) / DYNAMICS_ONSET_YEARS, 0.0, 1.0)
    dynamics = p.antarctic_dynamics_scale * (p.antarctic_dynamics - 1)
    return p.antarctic_drift + (p.antarctic_sensitivity + onset * dynamics) * temperature


def sea_level(p: Named, last: Named, now: Named, layers: Named) -> Tensors:
    """The components, and their total: as measured up to 2018, then rising by their sum."""
    warming, past = layers.temperature, now.year <= BASE_YEAR
    melting = pt.switch(now.year > ICE_FROM, 1.0, 0.0)
    rates = {
        "sea_level_glaciers": melting * glacier_rate(p, warming, last.sea_level_glaciers),
        "sea_level_greenland": melting * greenland_rate(p, warming),
        "sea_level_antarctica": melting * antarctic_rate(p, warming, now.year),
        "sea_level_land_water": pt.switch(past, 0.0, p.land_water_rate),
    }
    parts = {name: last.tensors[name] + rate / 1000 for name, rate in rates.items()}
    parts["sea_level_expansion"] = expansion(p, layers)
    rise = sum(rates.values()) / 1000 + parts["sea_level_expansion"] - last.sea_level_expansion
    return parts | {"sea_level": pt.switch(past, now.sea_level_measured, last.sea_level + rise)}
