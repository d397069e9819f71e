"""Forecast each country's growth from the end of a record, to set beside what then happened."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import pytensor.tensor as pt
import xarray as xr

from bayes_fund.dynamics.economy import deviations
from bayes_fund.dynamics.graph import Named
from bayes_fund.inference.growth import model
from bayes_fund.inference.growth.paths import computed, named
from bayes_fund.inference.growth.record import GrowthRecord
from bayes_fund.inputs.scenarios import Arrays
from bayes_fund.readers.places import countries

QUANTILES = {"q05": 0.05, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q95": 0.95}
# The exponent on a country's past volatility. In logs, that of 1990-2018 has a slope of 0.6 on that
# of 1960-1990, and a run looks further ahead.
VOLATILITY_KEPT = 0.5
PATHS = 20  # for each posterior draw. With one, chance alone moves an interval's end by 0.05 points


def _by_draw(values: Arrays) -> Named:
    """Each with the axes (draw, place, period)."""
    return named({n: np.expand_dims(x, tuple(range(1, 4 - x.ndim))) for n, x in values.items()})


def _volatility(values: Arrays, surprises: np.ndarray, periods: np.ndarray | int) -> np.ndarray:
    """What a place is expected to have, from its surprises by (draw, place, period)."""
    tail = values["growth_tail"][:, None]
    past = (tail + (surprises**2).sum(axis=2)) / (tail + periods)
    return np.asarray(np.sqrt(past.mean(axis=0)) ** VOLATILITY_KEPT)


def _own(values: Arrays, record: GrowthRecord) -> tuple[np.ndarray, np.ndarray]:
    """Each country's surprises by draw and period, and its volatility."""
    own = computed(model.surprises(_by_draw(values), "growth", record)[0])()
    return own, _volatility(values, own, record.seen["growth"].sum(axis=1))


def _regional(values: Arrays, record: GrowthRecord) -> tuple[np.ndarray, np.ndarray]:
    """Likewise for each region."""
    root = computed(model.root(_by_draw(values), "growth", "national", record.start, record.end))()
    root *= values["growth_regional_ratio"][:, None, None]
    surprises = np.linalg.solve(root, values["growth_of_regions"].mT).mT
    return surprises, _volatility(values, surprises, len(record.start))


def volatilities(values: Arrays, record: GrowthRecord) -> dict[str, xr.DataArray]:
    """How much more erratic each country, and its region, is expected to be than a typical one."""
    by_country = {
        "growth_volatility": _own(values, record)[1],
        "growth_regional_volatility": _regional(values, record)[1][countries().region_index],
    }
    return {n: xr.DataArray(x, {"country": list(countries().codes)}) for n, x in by_country.items()}


def _components(
    values: Arrays,
    record: GrowthRecord,
    start: np.ndarray,
    end: np.ndarray,
    rng: np.random.Generator,
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Paths of the world's growth and a poor country's own in later periods, given the record's."""
    p, past = _by_draw(values), len(record.start)
    periods = np.r_[record.start, start], np.r_[record.end, end]
    world_root, root = computed(
        [model.root(p, "growth", x, *periods) for x in ("world", "national")]
    )()

    def continued(surprises: np.ndarray, scale: Any, lower: np.ndarray, seen: Any = 1.0) -> Any:
        """The surprises that were not seen, later ones included, are drawn."""
        unseen = np.ones((surprises.shape[1], past + len(start)))
        unseen[:, :past] -= seen
        news = np.reshape(scale, (-1, 1)) * unseen * rng.normal(size=(len(lower), *unseen.shape))
        news[..., :past] += surprises
        return news @ lower[:, past:].mT

    mean, ratio = (values[f"growth_{name}"][:, None, None] for name in ("mean", "regional_ratio"))
    swings = values["growth_of_world"][:, None] - mean
    of_world = np.linalg.solve(world_root[:, :past, :past], swings.mT).mT
    of_regions, of_countries = _regional(values, record), _own(values, record)
    for _ in range(PATHS):
        world = continued(of_world, 1.0, world_root)
        regional = continued(*of_regions, ratio * root)
        own = continued(*of_countries, root, record.seen["growth"])
        yield mean + world, regional[:, countries().region_index] + own


def forecast(values: Arrays, record: GrowthRecord, later: pd.DataFrame, seed: int) -> pd.DataFrame:
    """Quantiles of mean growth over the periods in `later`, for the countries that have them all."""
    periods = later.groupby("start").end.first()
    start, end = periods.index.to_numpy(float), periods.to_numpy(float)
    p, gap, shock = _by_draw(values), pt.tensor3(), pt.tensor3()
    own = deviations.convergence(p, gap) + deviations.turbulence(p.growth_rich_ratio, gap) * shock
    step, usa = computed(own, gap, shock), [countries().codes.index("USA")]

    def summed(world: np.ndarray, local: np.ndarray) -> np.ndarray:
        gaps, total = np.broadcast_to(record.last_gap[:, None], local[..., :1].shape), 0.0
        for k, years in enumerate(end - start):
            growth = years * (world[..., [k]] + step(gaps, local[..., [k]]))
            gaps, total = gaps + (growth - growth[:, usa]) / 100, total + growth
        return np.asarray(total)[..., 0]

    paths = _components(values, record, start, end, np.random.default_rng(seed))
    sums = np.concatenate([summed(*path) for path in paths])
    span, codes = end[-1] - start[0], pd.Index(countries().codes, name="code")
    bands = np.quantile(sums / span, list(QUANTILES.values()), axis=0)
    grown = (later.income_growth * (later.end - later.start)).groupby(later.code)
    table = pd.DataFrame(bands.T, codes, list(QUANTILES))
    table["observed"] = grown.sum(min_count=len(periods)) / span
    table = table[record.seen["growth"][:, 0] > 0].dropna().reset_index()
    # The growth of 2019 is that from 2018, but a long span is known by its first and last levels.
    first = start[0] + (len(periods) == 1)
    return table.assign(fitted_to=int(start[0]), period=f"{first:.0f}-{end[-1]:.0f}")
