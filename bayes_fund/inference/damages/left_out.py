"""Predict each study from all the others, with and without pooling."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from bayes_fund.inference.damages.closed_form import Average, Design
from bayes_fund.inference.damages.scatter import Pooling, Scatter
from bayes_fund.inputs.registry import DamageForm

QUANTILES = {"q05": 0.05, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q95": 0.95}
LEVELS = np.array([3.0, 6.0])  # °C, at which the two fits are set side by side
SHAPES, DRAWS = 48, 2048
MOST_FOLDS = 100  # more studies than this are left out a few at a time


def ranked_probability_score(draws: np.ndarray, observed: np.ndarray) -> np.ndarray:
    """E|X − y| − E|X − X′| / 2, for draws by (draw, estimate). Gneiting and Raftery (2007)."""
    count = len(draws)
    half_gap = (2 * np.arange(count) + 1 - count) @ np.sort(draws, axis=0) / count**2
    return np.asarray(np.abs(draws - observed).mean(axis=0) - half_gap)


def _predictions(designs: list[Design], data: pd.DataFrame, pooling: Pooling) -> xr.Dataset:
    """The weights of the forms are found again each time, from the studies that remain."""
    loss, scatter = data.loss_pct.to_numpy(float), Scatter.of(data, pooling)
    folds = scatter.study % MOST_FOLDS
    found = {name: np.full(len(data), np.nan) for name in (*QUANTILES, "score")}
    for fold in np.unique(folds):
        kept, out = np.flatnonzero(folds != fold), np.flatnonzero(folds == fold)
        if not len(kept):
            continue
        rest = Scatter.of(data.iloc[kept], pooling)
        average = Average.of([x.at(kept) for x in designs], loss[kept], rest)
        if not np.isfinite(average.log_evidence):  # no form can be fitted without this study
            continue
        draws = average.draws([x.at(out) for x in designs], DRAWS, scatter.scale[out])
        for name, level in QUANTILES.items():
            found[name][out] = np.quantile(draws, level, axis=0)
        found["score"][out] = ranked_probability_score(draws, loss[out])
    return xr.Dataset({name: ("estimate", x) for name, x in found.items()})


def compared(
    forms: Sequence[DamageForm], data: pd.DataFrame, poolings: Sequence[Pooling]
) -> xr.Dataset:
    """By pooling: the left-out predictions, and the evidence and losses from all the estimates."""
    designs = [Design.of(form, data.warming_c.to_numpy(float), SHAPES) for form in forms]
    at_levels = [Design.of(form, LEVELS, SHAPES) for form in forms]
    parts = []
    for pooling in poolings:
        average = Average.of(designs, data.loss_pct.to_numpy(float), Scatter.of(data, pooling))
        losses = np.quantile(average.draws(at_levels, 4 * DRAWS), [0.05, 0.5, 0.95], axis=0)
        parts.append(
            _predictions(designs, data, pooling).assign(
                log_evidence=average.log_evidence, loss_pct=(("quantile", "warming_c"), losses)
            )
        )
    return xr.concat(parts, "pooling").assign_coords(
        pooling=list(poolings),
        estimate=np.arange(len(data)),
        quantile=[0.05, 0.5, 0.95],
        warming_c=LEVELS,
    )
