"""A start in 2024: the scenario takes the observed years, and goes on from there."""

import numpy as np

from bayes_fund.bundled import table
from bayes_fund.dynamics.conditions import BASE_YEAR

LAST_OBSERVED = 2024
OBSERVED = LAST_OBSERVED - BASE_YEAR + 1  # years, with the base year
JOINED_BY = 2080  # an SSP's emissions are its own again by then


def _observed(column: str) -> np.ndarray:
    """By (year, country)."""
    wide = table("recent_years").pivot(index="year", columns="code", values=column)
    return wide[table("countries").code].to_numpy()


def _observed_world(column: str) -> np.ndarray:
    return (
        table("climate_history").set_index("year").loc[BASE_YEAR:LAST_OBSERVED, column].to_numpy()
    )


def _joined(years: int) -> np.ndarray:
    """By year: 0 until the last observation, and 1 from `JOINED_BY`."""
    return np.interp(BASE_YEAR + np.arange(years), [LAST_OBSERVED, JOINED_BY], [0, 1])


def with_growth(path: np.ndarray, variable: str) -> np.ndarray:
    """A scenario's path by (year, country), with the observed growth wherever that is known."""
    growth, seen = np.diff(np.log(path), axis=0), _observed(f"{variable}_growth")[1:]
    growth[: len(seen)] = np.where(np.isnan(seen), growth[: len(seen)], seen)
    return np.vstack([path[0], path[0] * np.exp(growth.cumsum(axis=0))])


def to_trend(income_per_head: np.ndarray) -> np.ndarray:
    """Income at the mean growth of the observed years, over actual income. It is 1 afterwards."""
    logs = np.log(income_per_head[:OBSERVED])
    ratio = np.ones_like(income_per_head)
    ratio[:OBSERVED] = np.exp(np.linspace(logs[0], logs[-1], OBSERVED) - logs)
    return ratio


def unassigned_per_tonne(years: int) -> np.ndarray:
    """Fossil CO2 of ships, aircraft and other economies, for each tonne of the 198 countries'."""
    ratio = _observed_world("fossil_co2") / _observed("co2").sum(axis=1) - 1
    return np.pad(ratio, (0, years - OBSERVED), mode="edge")


def territorial_co2(projected: np.ndarray) -> np.ndarray:
    """Each country's Mt C by year, from a projection whose countries add up to the world.

    A country grows as projected from its observed level, while its SSP region's total returns to
    the projection's.
    """
    seen, region = _observed("co2"), table("countries").ssp_region.to_numpy()
    co2 = projected * seen[-1] / projected[OBSERVED - 1]
    co2[:OBSERVED] = seen
    same_region = region[:, None] == region
    assigned = projected / (1 + unassigned_per_tonne(len(co2)))[:, None]
    gap = (assigned @ same_region) / (co2 @ same_region)
    return np.asarray(co2 * gap ** _joined(len(co2))[:, None])


def land_use(projected: np.ndarray) -> np.ndarray:
    """The world's Mt C by year: as observed, then returning to the projection."""
    seen = _observed_world("land_use_co2")
    path = projected + (seen[-1] - projected[OBSERVED - 1]) * (1 - _joined(len(projected)))
    path[:OBSERVED] = seen
    return np.asarray(path)
