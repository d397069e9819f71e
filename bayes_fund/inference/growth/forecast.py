"""Forecast each country's growth from the end of a record, to set beside what then happened."""

import numpy as np
import pandas as pd
import pytensor.tensor as pt
import xarray as xr

from bayes_fund.dynamics.economy import deviations
from bayes_fund.dynamics.graph import Named
from bayes_fund.inference.growth import model
from bayes_fund.inference.growth.paths import computed, named
from bayes_fund.inference.growth.record import Record
from bayes_fund.inputs.scenarios import Arrays
from bayes_fund.readers.places import countries

QUANTILES = {"q05": 0.05, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q95": 0.95}
# The exponent on a country's past volatility. In logs, that of 1990-2018 has a slope of 0.6 on that
# of 1960-1990, and a run looks further ahead.
VOLATILITY_KEPT = 0.5


def _by_draw(values: Arrays) -> Named:
    """Each with the axes (draw, place, period)."""
    return named({n: np.expand_dims(x, tuple(range(1, 4 - x.ndim))) for n, x in values.items()})


def _own(values: Arrays, record: Record) -> tuple[np.ndarray, np.ndarray]:
    """Each country's surprises by draw and period, and the volatility that it is expected to have."""
    own = computed(model.surprises(_by_draw(values), "growth", record)[0])()
    tail = values["growth_tail"][:, None]
    past = (tail + (own**2).sum(axis=2)) / (tail + record.seen["growth"].sum(axis=1))
    return own, np.sqrt(past.mean(axis=0)) ** VOLATILITY_KEPT


def volatility(values: Arrays, record: Record) -> xr.DataArray:
    """How much more erratic each country is expected to be than a typical one of its income."""
    return xr.DataArray(_own(values, record)[1], {"country": list(countries().codes)})


def _components(
    values: Arrays, record: Record, start: np.ndarray, end: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The world's growth and a poor country's own in later periods, given the record's."""
    p, past = _by_draw(values), len(record.start)
    periods = np.r_[record.start, start], np.r_[record.end, end]
    world_root, root = computed(
        [model.root(p, "growth", x, *periods) for x in ("world", "national")]
    )()

    def continued(past_values: np.ndarray, lower: np.ndarray) -> np.ndarray:
        surprises = np.linalg.solve(lower[:, :past, :past], past_values.mT).mT
        news = rng.normal(size=(*surprises.shape[:-1], len(start)))
        return np.concatenate([surprises, news], axis=-1) @ lower[:, past:].mT

    mean, ratio = (values[f"growth_{name}"][:, None, None] for name in ("mean", "regional_ratio"))
    world = mean + continued(values["growth_of_world"][:, None] - mean, world_root)
    regional = continued(values["growth_of_regions"], ratio * root)
    own, scale = _own(values, record)
    unseen = np.pad(1 - record.seen["growth"], ((0, 0), (0, len(start))), constant_values=1)
    news = scale[:, None] * unseen * rng.normal(size=(len(own), *unseen.shape))
    news[..., :past] += own
    return world, regional[:, countries().region_index] + news @ root[:, past:].mT


def forecast(values: Arrays, record: Record, later: pd.DataFrame, seed: int) -> pd.DataFrame:
    """Quantiles of mean growth over the periods in `later`, for the countries that have them all."""
    periods = later.groupby("start").end.first()
    start, end = periods.index.to_numpy(float), periods.to_numpy(float)
    world, local = _components(values, record, start, end, np.random.default_rng(seed))
    p, gap, shock = _by_draw(values), pt.tensor3(), pt.tensor3()
    own = deviations.convergence(p, gap) + deviations.turbulence(p.growth_rich_ratio, gap) * shock
    step, usa = computed(own, gap, shock), [countries().codes.index("USA")]
    gaps, summed = np.broadcast_to(record.last_gap[:, None], local[..., :1].shape), 0.0
    for k, years in enumerate(end - start):
        growth = years * (world[..., [k]] + step(gaps, local[..., [k]]))
        gaps, summed = gaps + (growth - growth[:, usa]) / 100, summed + growth
    span, codes = end[-1] - start[0], pd.Index(countries().codes, name="code")
    bands = np.quantile(np.asarray(summed)[..., 0] / span, list(QUANTILES.values()), axis=0)
    grown = (later.income_growth * (later.end - later.start)).groupby(later.code)
    table = pd.DataFrame(bands.T, codes, list(QUANTILES))
    table["observed"] = grown.sum(min_count=len(periods)) / span
    table = table[record.seen["growth"][:, 0] > 0].dropna().reset_index()
    # The growth of 2019 is that from 2018, but a long span is known by its first and last levels.
    first = start[0] + (len(periods) == 1)
    return table.assign(fitted_to=int(start[0]), period=f"{first:.0f}-{end[-1]:.0f}")
