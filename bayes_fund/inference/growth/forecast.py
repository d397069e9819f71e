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
from bayes_fund.readers.places import REGIONS, countries

QUANTILES = {"q05": 0.05, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q95": 0.95}


def _by_draw(values: Arrays) -> Named:
    """Each with the axes (draw, place, period)."""
    return named({n: np.expand_dims(x, tuple(range(1, 4 - x.ndim))) for n, x in values.items()})


def _own(values: Arrays, subject: str, record: Record) -> tuple[np.ndarray, ...]:
    """Each country's surprises, and the posterior of its precision: a gamma's shape and rate."""
    own = computed(model.surprises(_by_draw(values), subject, record)[0])()
    tail = values[f"{subject}_tail"][:, None]
    return own, (tail + record.seen[subject].sum(axis=1)) / 2, (tail + (own**2).sum(axis=2)) / 2


def volatility(values: Arrays, subject: str, record: Record) -> xr.DataArray:
    """How much more erratic each country has been than a typical one of its income."""
    _, shape, rate = _own(values, subject, record)
    return xr.DataArray(np.sqrt((rate / shape).mean(axis=0)), {"country": list(countries().codes)})


def _components(
    values: Arrays, record: Record, start: np.ndarray, end: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The world's growth and a poor country's own in later periods, given the record's."""
    p, past = _by_draw(values), len(record.start)
    periods = np.r_[record.start, start], np.r_[record.end, end]
    world_root, root = computed([model.root(p, "growth", x, *periods) for x in ("world", "national")])()

    def continued(surprises: np.ndarray) -> np.ndarray:
        news = rng.normal(size=(*surprises.shape[:-1], len(start)))
        return np.concatenate([surprises, news], axis=-1)

    mean = values["growth_mean"][:, None, None]
    seen = np.linalg.solve(world_root[:, :past, :past], values["growth_of_world"][..., None] - mean)
    world = mean + continued(seen.mT) @ world_root.mT
    own, shape, rate = _own(values, "growth", record)
    scale = rng.gamma(shape, 1 / rate)[..., None] ** -0.5
    unseen = (1 - record.seen["growth"]) * rng.normal(size=own.shape)
    regional = np.eye(len(REGIONS))[countries().region_index] @ continued(values["growth_of_regions"])
    local = scale * continued(own / scale + unseen)
    local += values["growth_regional_ratio"][:, None, None] * regional
    return world[..., past:], (local @ root.mT)[..., past:]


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
