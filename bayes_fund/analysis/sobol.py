"""Grouped Sobol' indices from two samples and their blends, with bootstrap intervals."""

import numpy as np
from scipy import special

from bayes_fund.inputs.scenarios import Arrays

type Runs = tuple[np.ndarray, np.ndarray, np.ndarray]

RESAMPLES = 400
INTERVAL = (0.05, 0.95)


def resampling_weights(count: int, seed: int, scrambles: int = 0) -> np.ndarray:
    """(1 + RESAMPLES, draw): the sample itself, then the bootstrap's, of draws or whole scrambles."""
    units = min(scrambles or count, count)
    picks = np.random.default_rng(seed).multinomial(units, np.full(units, 1 / units), RESAMPLES)
    return np.vstack([np.ones(count), picks[:, np.arange(count) % units]])


def widened(indices: Arrays, scrambles: int) -> Arrays:
    """A bootstrap of a few scrambles is too narrow: stretch it to Student's interval."""
    if not scrambles:
        return indices
    ratio = special.stdtrit(scrambles - 1, INTERVAL[1]) / special.ndtri(INTERVAL[1])
    stretch = ratio * (scrambles / (scrambles - 1)) ** 0.5
    return {name: x[:1] + stretch * (x - x[:1]) for name, x in indices.items()}


def as_ranks(a: np.ndarray, b: np.ndarray, blends: np.ndarray) -> Runs:
    """Each output through the empirical distribution function of both samples."""
    runs = np.concatenate([a[None], b[None], blends])
    ranks = np.empty_like(runs)
    for k in range(runs.shape[-1]):
        known = np.sort(runs[:2, :, k], axis=None)
        known = known[np.isfinite(known)]
        ranks[..., k] = (
            np.interp(runs[..., k], known, np.arange(len(known))) if len(known) else np.nan
        )
    return ranks[0], ranks[1], ranks[2:]


def replicates(a: np.ndarray, b: np.ndarray, blends: np.ndarray, weights: np.ndarray) -> Arrays:
    """Both indices by (replicate, group, output).

    `a` and `b` are (draw, output). `blends[g]` is the run on sample A with group g taken from B.
    First order is Saltelli's (2010) estimator and total order Jansen's (1999). A draw that failed
    in any run is left out for that output.
    """
    usable = np.isfinite(a) & np.isfinite(b) & np.isfinite(blends).all(axis=0)

    def mean(x: np.ndarray) -> np.ndarray:
        return weights @ np.where(usable, x, 0.0) / (weights @ usable)

    with np.errstate(invalid="ignore", divide="ignore"):
        shift = mean((a + b) / 2)[0]  # only against rounding
        a, b, blends = a - shift, b - shift, blends - shift
        centre = mean((a + b) / 2)
        variance = mean((a**2 + b**2) / 2) - centre**2
        change = blends - a
        first, total = mean(b * change) - centre * mean(change), mean(change**2) / 2
        indices = {"first_order": first, "total_order": total}
        return {
            n: np.where(variance > 0, x / variance, 0 * x).transpose(1, 0, 2)
            for n, x in indices.items()
        }


def summarise(indices: Arrays) -> Arrays:
    """By (group, output). `may_lead` marks the groups that cannot be put behind the leader."""
    summary: Arrays = {}
    for name, x in indices.items():
        low, high = np.quantile(x[1:], INTERVAL, axis=0)
        summary |= {name: x[0], f"{name}_low": low, f"{name}_high": high}
    total = indices["total_order"]
    leader = np.take_along_axis(total, total[:1].argmax(axis=1, keepdims=True), axis=1)
    # Heavy tails make the bootstrap too sure of itself, hence 1% where intervals have 5%.
    summary["may_lead"] = np.quantile(leader[1:] - total[1:], 0.01, axis=0) <= 0
    return summary
