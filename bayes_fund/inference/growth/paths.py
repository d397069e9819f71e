"""From a posterior to the paths that runs draw, and what those paths imply for 2100."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pytensor
import pytensor.tensor as pt
import xarray as xr
from pytensor.compile.mode import Mode

from bayes_fund.dynamics.economy import deviations
from bayes_fund.dynamics.economy.growth import FittedGrowth, income_deviation
from bayes_fund.dynamics.graph import Named, Tensor, number
from bayes_fund.inputs import growth, priors, scenarios
from bayes_fund.inputs.scenarios import BASE_YEAR, YEARS, Arrays
from bayes_fund.readers.places import REGIONS, WORLD, countries

PHASE_IN_YEARS = 7  # the SSPs' first years are observations and short forecasts
# The components are those that best describe a path as it is weighed at this discount rate.
WEIGHING_RATE = 0.02


def computed(outputs: Any, *inputs: Tensor) -> Any:
    """A small graph as a function, with no compilation."""
    return pytensor.function(inputs, outputs, mode=Mode("py", None), on_unused_input="ignore")


def named(values: Mapping[str, Any]) -> Named:
    return Named({name: number(x) for name, x in values.items()})


def loadings(values: Mapping[str, float], subject: str, level: str) -> xr.DataArray:
    """The leading principal components of a path in logs. In 2100 their variance is 1."""
    p, years = named(values), YEARS.astype(float)
    rates = deviations.covariance(p, subject, level, years - 1, years)
    rates = computed(rates + deviations.trend_variance(p, subject, level))()
    begun = np.clip((years - BASE_YEAR) / PHASE_IN_YEARS, 0, 1)
    summing = np.tril(np.ones_like(rates)) * begun**2 * (3 - 2 * begun) * scenarios.shock_fading()
    levels, weight = summing @ rates @ summing.T, np.exp(-WEIGHING_RATE * (years - BASE_YEAR) / 2)
    variances, vectors = np.linalg.eigh(weight[:, None] * levels * weight)
    leading = slice(-1, -1 - deviations.COMPONENTS[subject, level], -1)
    shapes = levels @ (weight[:, None] * vectors[:, leading]) / np.sqrt(variances[leading])
    in_2100 = shapes[2100 - BASE_YEAR]
    return xr.DataArray(
        shapes * np.sign(in_2100) / np.linalg.norm(in_2100),
        {"scenario_year": YEARS},
        ("scenario_year", f"{subject}_{level}_component"),
    )


def _shocks(count: int, rng: np.random.Generator) -> Arrays:
    """What a run adds to the posterior: shocks, in pairs of opposite sign, and constants."""
    sizes = {"world": 1, "region": len(REGIONS), "country": len(countries().codes)}
    shocks = {}
    for name, x in priors.needed(["fitted_growth"]).items():
        if x.topic == "growth_paths" and not x.uncertain:
            shocks[name] = x.prior["value"]
        elif x.topic == "growth_paths":
            half = rng.normal(size=((count + 1) // 2, sizes[x.by]))
            both = np.concatenate([half, -half])[:count]
            shocks[name] = both[:, countries().region_index] if x.by == "region" else both
    return shocks


def outlook(values: Arrays, shapes: Mapping[str, xr.DataArray], seed: int) -> xr.DataArray:
    """Mean growth per head since 2018 less SSP2's, in % points, a path for each posterior draw."""
    planned, count = np.stack(scenarios.planned_paths("ssp2")), max(map(np.size, values.values()))
    constants, yearly = growth.drivers(shapes, planned)
    p = named(
        {name: np.reshape(x, (-1, 1)) for name, x in values.items()}
        | _shocks(count, np.random.default_rng(seed))
    )
    state = {
        n: np.zeros(x.type.shape) for n, x in FittedGrowth().start(count, planned.shape[2]).items()
    }
    last = {name: pt.tensor(shape=x.shape) for name, x in state.items()}
    now = {name: pt.tensor(shape=x.shape[1:]) for name, x in yearly.items()}
    deviation, carried = income_deviation(
        p, named(constants | {"shocked": 1.0}), Named(last), Named(now)
    )
    step = computed([deviation, *map(carried.get, state)], *last.values(), *now.values())
    before, kept = list(state.values()), {}
    for t, year in enumerate(YEARS[YEARS <= 2100]):
        logs, *before = step(*before, *(x[t] for x in yearly.values()))
        if year % 10 == 0:
            world = np.log(np.exp(logs) @ yearly["output_share"][t])
            kept[year] = 100 * np.column_stack([world, logs]) / (year - BASE_YEAR)
    labels = {"year": list(kept), "code": [WORLD, *countries().codes]}
    return xr.DataArray(np.stack(list(kept.values()), axis=1), labels, ("sample", "year", "code"))
