"""Summaries of draws, as ArviZ defines them. Draws lie on the first axis; a failed one is NaN."""

import math
import warnings
from collections.abc import Sequence

import numpy as np

from bayes_fund.analysis.tails import pareto_shape
from bayes_fund.inputs.scenarios import Arrays

QUANTILES = {"q05": 0.05, "q17": 0.17, "q50": 0.5, "q83": 0.83, "q95": 0.95}
COLUMNS = ("mean", "mcse", "sd", *QUANTILES, "prob_positive")
FEWEST_FOR_TAILS = 100


def bounded(raw: np.ndarray, bound: float | None) -> np.ndarray:
    """Clipped to ±`bound`. An infinite draw has failed, and is not clipped into a number."""
    values = np.where(np.isfinite(raw), raw, np.nan)
    return values if bound is None else values.clip(-bound, bound)


def _arviz_error(series: np.ndarray) -> float:
    """The Monte Carlo error of the mean of one series."""
    from arviz_stats.base import array_stats

    finite = series[np.isfinite(series)]
    if len(finite) < 4:
        return math.nan
    return float(array_stats.mcse(finite[None])) if np.ptp(finite) else 0.0


def error_of_mean(draws: np.ndarray, scrambles: int) -> np.ndarray:
    """The Monte Carlo error. Draw n belongs to scramble n mod `scrambles`; 0 means independent."""
    valid = np.isfinite(draws)
    count, groups = valid.sum(axis=0), min(scrambles or len(draws), len(draws))
    with np.errstate(invalid="ignore", divide="ignore"):
        if valid.all():
            gaps = draws - draws.sum(axis=0) / count
        else:
            gaps = np.where(valid, draws - np.where(valid, draws, 0).sum(axis=0) / count, 0)
        used = count
        if groups < len(draws):
            gaps = np.stack([gaps[k::groups].sum(axis=0) for k in range(groups)])
            used = np.minimum(count, groups)
        return np.asarray(np.sqrt((gaps**2).sum(axis=0) * used / (used - 1)) / count)


def quantiles(draws: np.ndarray, levels: Sequence[float]) -> np.ndarray:
    """As ArviZ's, on a new last axis. One sort serves all levels, several times as fast."""
    ranked = np.array(np.moveaxis(draws, 0, -1), order="C")
    ranked.sort(axis=-1)  # NaN goes last
    last = np.maximum((~np.isnan(ranked)).sum(axis=-1, keepdims=True) - 1, 0)
    at = last * np.asarray(levels)
    below, above = (np.take_along_axis(ranked, k(at).astype(int), -1) for k in (np.floor, np.ceil))
    with np.errstate(invalid="ignore"):
        return np.asarray(below + (above - below) * (at % 1))


def describe(draws: np.ndarray, scrambles: int = 0, quick: bool = False) -> Arrays:
    """For independent draws the Monte Carlo error is ArviZ's, or with `quick` just sd/√n."""
    count = np.isfinite(draws).sum(axis=0)
    total = np.sum if (count == len(draws)).all() else np.nansum
    found = quantiles(draws, list(QUANTILES.values()))
    if scrambles or quick:
        error = error_of_mean(draws, scrambles)
    else:
        with warnings.catch_warnings(action="ignore"):  # too few draws give NaN, which says as much
            error = np.apply_along_axis(_arviz_error, 0, draws)
    # NumPy's own mean and deviation warn of too few draws, and threads cannot silence a warning.
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        mean = total(draws, axis=0) / count
        variance = total((draws - mean) ** 2, axis=0) / np.where(count > 1, count - 1, np.nan)
        return {
            "mean": mean,
            "mcse": error,
            "sd": np.sqrt(variance),
            **{name: found[..., k] for k, name in enumerate(QUANTILES)},
            "prob_positive": (draws > 0).sum(axis=0) / count,
        }


def tail_index(draws: np.ndarray) -> np.ndarray:
    """Pareto k of the heavier tail. Above 0.5 the variance is infinite, and above 1 the mean."""
    ranked = bounded(draws.reshape(len(draws), -1).T, None)
    ranked.sort(axis=1)  # NaN goes last
    counts, found = np.isfinite(ranked).sum(axis=1), np.full(len(ranked), np.nan)
    for count in np.unique(counts[counts >= FEWEST_FOR_TAILS]):
        rows = ranked[counts == count, :count]
        found[counts == count] = np.fmax(pareto_shape(rows), pareto_shape(-rows[:, ::-1]))
    return found.reshape(draws.shape[1:])


def tail_limit(count: int) -> float:
    """The k above which `count` draws do not pin down a mean (Vehtari et al. 2024)."""
    return min(1 - 1 / math.log10(max(count, FEWEST_FOR_TAILS)), 0.7)
