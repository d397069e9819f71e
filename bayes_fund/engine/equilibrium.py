"""Prices at which each coalition charges the harm that one more tonne does to its members.

Arrays are by (year, country). Nothing here knows which model gives the costs.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import PchipInterpolator

from bayes_fund.errors import RunError

TOLERANCE = 1e-3
MOST_PASSES = 30
LEAST_STEP = 0.05
PATIENCE = 4  # a search has stalled when this many passes have not halved its gap
# A year's gap is measured against its largest price, or this share of the largest price of any
# year. Otherwise a price that crosses zero could never be close enough.
LEAST_SCALE = 0.01
FIRST_YEAR = 2025
PULSE_YEARS = (FIRST_YEAR, 2030, 2040, 2050, 2060, 2080, 2100, 2130, 2160, 2190, 2220, 2250)

type Memberships = Sequence[Sequence[int]]  # their members' positions; all others act alone


class NoEquilibriumError(RunError):
    """The prices did not settle."""


@dataclass(frozen=True)
class Equilibrium:
    charges: np.ndarray  # the price where that is above zero
    costs: np.ndarray  # each country's own, under those prices
    gap: float
    passes: int


def pulse_years(horizon: int) -> tuple[int, ...]:
    """Closer early on, where prices matter most. Costs fall to zero in the last twenty years."""
    return (FIRST_YEAR, *(year for year in PULSE_YEARS[1:] if year <= horizon - 30), horizon - 20)


def price_paths(
    charges: np.ndarray, at: Sequence[int], horizon: int, years: np.ndarray
) -> np.ndarray:
    """In `years`: monotone cubics through the charges `at` the pulses, and zero at the horizon."""
    curve = PchipInterpolator([*at, horizon], np.vstack([charges, 0 * charges[:1]]))
    inside = (at[0] <= years) & (years < horizon)
    return np.where(inside[:, None], np.maximum(curve(years), 0), 0.0)


def pooled(costs: np.ndarray, coalitions: Memberships) -> np.ndarray:
    """Each country's coalition's cost. Countries lie on the last axis, and gains count too."""
    sums = costs.copy()
    for members in map(sorted, coalitions):
        sums[..., members] = costs[..., members].sum(axis=-1, keepdims=True)
    return sums


def draw_weights(stakes: np.ndarray, coalitions: Memberships) -> np.ndarray:
    """How much each draw (the first axis) counts for a country's coalition. They average 1.

    A price that must serve all draws is best at the mean cost under these weights: it matters more
    in a draw with more discounted tonnes to cut.
    """
    shared = pooled(stakes, coalitions)
    usual = np.nanmean(shared, axis=0)
    return np.asarray(np.divide(shared, usual, out=np.ones_like(shared), where=usual > 0))


def _misses(charges: np.ndarray, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How far the prices must move, and each year's largest price."""
    now, then = charges.clip(min=0), wanted.clip(min=0)
    largest = np.maximum(now, then).max(axis=1, keepdims=True)
    return then - now, largest.clip(min=LEAST_SCALE * largest.max() or 1)


def gap_between(a: np.ndarray, b: np.ndarray) -> float:
    """The largest difference in price, as a share of its year's largest price."""
    misses, scale = _misses(a, b)
    return float(np.abs(misses / scale).max())


def _next_step(step: float, before: np.ndarray, miss: np.ndarray) -> float:
    """The step that would have closed the last miss: Aitken's rule (Irons and Tuck 1969).

    Halving a step that overshoots also works, but takes four times the passes on DICE.
    """
    closed = before - miss
    progress = (before * closed).sum()
    if progress <= 0:  # costs rose faster than prices, so any equilibrium lies further on
        return 1.0
    return float(np.clip(step * progress / (closed**2).sum(), LEAST_STEP, 1))


def solve(
    costs_under: Callable[[np.ndarray], np.ndarray],
    coalitions: Memberships,
    start: np.ndarray,
    tolerance: float = TOLERANCE,
    errors_under: Callable[[np.ndarray], np.ndarray] = np.zeros_like,
) -> Equilibrium:
    """Move the charges to the coalitions' costs, in smaller steps wherever that overshoots.

    `costs_under(charges)` gives each country's own cost. It must floor the charges at zero itself.
    Where costs jump with the price, no charges may meet `tolerance`. A search that has stalled then
    returns its closest pass, if every miss lies within twice its Monte Carlo error. That is the
    largest `errors_under` any pass, since a jump in one pass lingers in the charges of the next.
    """
    charges, step, before = start, 1.0, None
    tried: list[Equilibrium] = []
    for passes in range(1, MOST_PASSES + 1):
        costs = costs_under(charges)
        wanted = pooled(costs, coalitions)
        tried.append(Equilibrium(charges, costs, gap_between(charges, wanted), passes))
        best = min(tried, key=lambda x: x.gap)
        if best.gap < tolerance:
            return best
        if any(x.gap < 2 * best.gap for x in tried[:-PATIENCE]):
            misses, scale = _misses(best.charges, pooled(best.costs, coalitions))
            noise = 2 * np.max([errors_under(x.charges) for x in tried], axis=0)
            if (np.abs(misses) <= np.maximum(noise, tolerance * scale)).all():
                return replace(best, passes=passes)
        # A charge that stays below zero is no price, so it must not steer the step.
        miss = np.where(np.maximum(charges, wanted) > 0, wanted - charges, 0)
        _, scale = _misses(charges, wanted)
        if before is not None:
            step = _next_step(step, before / scale, miss / scale)
        charges, before = charges + step * (wanted - charges), miss
    raise NoEquilibriumError(
        f"after {MOST_PASSES} passes, prices and costs still differ by {best.gap:.2%} of the "
        f"largest price, and the limit is {tolerance:.1%}"
    )
