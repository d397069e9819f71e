"""CO2: the impulse response of Joos et al. (2013), slowed as in Millar (2017) and Leach (2021)."""

import pytensor.tensor as pt

from bayes_fund.dynamics.graph import Named, Tensor, Tensors

GT_CARBON_PER_PPM = 2.124
BOXES = tuple(f"carbon_box_{k}" for k in range(1, 5))
SHARES = (0.2173, 0.2240, 0.2824, 0.2763)
LIFETIMES = (394.4, 36.54, 4.304)  # years; the first box never decays
# Leach's g₀ and g₁, which turn years in the air into a scale on those lifetimes.
SLOWING_AT_ZERO, SLOWING_YEARS = 0.010178288, 11.412622
CENTURY = 100.0
LEAST_PPM = 1.0  # keeps the logarithm finite under any removals


def airborne(state: Named) -> Tensor:
    """Carbon in the air at the end of a year, above that of 1750 (Gt C)."""
    return sum(state.tensors[box] for box in BOXES)


def years_airborne(p: Named, last: Named) -> Tensor:
    """How many of its first 100 years a tonne spends in the air, given the state of the sinks."""
    years = (
        p.airborne_years
        + p.airborne_years_per_uptake * last.carbon_uptake
        + p.airborne_years_per_degree * last.temperature
        + p.airborne_years_per_burden * airborne(last)
    )
    return pt.clip(years, 0.0, CENTURY)


def retention(p: Named, last: Named) -> list[tuple[Tensor, Tensor]]:
    """By box: the share of its carbon that outlasts the year, and of the year's emissions."""
    slowing = SLOWING_AT_ZERO * pt.exp(years_airborne(p, last) / SLOWING_YEARS)
    shares: list[tuple[Tensor, Tensor]] = [(1.0, SHARES[0])]
    for share, lifetime in zip(SHARES[1:], LIFETIMES, strict=True):
        years = slowing * lifetime
        lost = -pt.expm1(-1 / years)
        shares.append((1 - lost, share * lost * years))
    return shares


def carbon_cycle(p: Named, last: Named, emitted: Tensor) -> Tensors:
    """After a year's emissions (Gt C): the boxes and all uptake (Gt C), and mean CO2 (ppm)."""
    boxes = {
        box: kept * last.tensors[box] + entering * emitted
        for box, (kept, entering) in zip(BOXES, retention(p, last), strict=True)
    }
    before, after = airborne(last), airborne(Named(boxes))
    mean = p.co2_preindustrial + (before + after) / (2 * GT_CARBON_PER_PPM)
    return boxes | {
        "carbon_uptake": last.carbon_uptake + emitted - (after - before),
        "co2": pt.maximum(mean, LEAST_PPM),
    }
