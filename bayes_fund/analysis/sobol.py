"""Grouped Sobol' indices from two samples and their blends, with bootstrap intervals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from bayes_fund.inputs.scenarios import Arrays

EVIDENCE = "evidence"  # the group that is the choice among bodies
RESAMPLES = 400
INTERVAL = (0.05, 0.95)


@dataclass(frozen=True)
class Samples:
    """One body of evidence's runs, each by (draw, output). A failed draw is NaN."""

    a: np.ndarray
    b: np.ndarray
    blends: Mapping[str, np.ndarray]  # by group that varies: A, with that group taken from B
    odds: float = 1.0  # the body's share of the pool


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


def as_ranks(bodies: Sequence[Samples]) -> list[Samples]:
    """Each output through the pool's distribution function, from both samples of every body."""
    pool = np.concatenate([x for body in bodies for x in (body.a, body.b)])
    mass = np.repeat([body.odds for body in bodies], len(pool) // len(bodies))
    steps = []
    for column in pool.T:
        order = np.argsort(column)[: np.isfinite(column).sum()]  # failed draws go last
        steps.append((column[order], mass[order].cumsum() - mass[order] / 2))

    def ranked(values: np.ndarray) -> np.ndarray:
        columns = [
            np.interp(column, known, ranks) if len(known) else column
            for column, (known, ranks) in zip(values.T, steps, strict=True)
        ]
        return np.stack(columns, axis=1)

    return [
        Samples(ranked(x.a), ranked(x.b), {g: ranked(y) for g, y in x.blends.items()}, x.odds)
        for x in bodies
    ]


def replicates(
    bodies: Sequence[Samples], groups: Sequence[str], weights: np.ndarray
) -> tuple[Arrays, np.ndarray]:
    """Both indices by (replicate, group, output), and the variance by (replicate, output).

    First order is Saltelli's (2010) estimator and total order Jansen's (1999). The choice of body
    is not drawn: every body runs on every draw, and the choice is averaged out by its odds. A draw
    that failed in any run is left out for that output.
    """
    runs = [x for body in bodies for x in (body.a, body.b, *body.blends.values())]
    usable = np.all([np.isfinite(x) for x in runs], axis=0)
    counts, odds = weights @ usable, np.array([body.odds for body in bodies])

    def mean(x: np.ndarray) -> np.ndarray:
        return np.asarray(weights @ np.where(usable, x, 0.0) / counts)

    def pooled(by_body: Sequence[np.ndarray] | np.ndarray) -> np.ndarray:
        return np.tensordot(odds, by_body, 1)

    with np.errstate(invalid="ignore", divide="ignore"):
        a, b = np.stack([x.a for x in bodies]), np.stack([x.b for x in bodies])
        shift = mean(pooled(a + b) / 2)[0]  # only against rounding
        a, b = a - shift, b - shift
        centres = np.stack([mean(x) for x in (a + b) / 2])
        centre, pooled_b = pooled(centres), pooled(b)
        variance = mean(pooled(a**2 + b**2) / 2) - centre**2
        first, total = [], []
        for group in groups:
            if group == EVIDENCE and len(bodies) > 1:
                first.append(pooled((centres - centre) ** 2))
                # Only in sample B are the bodies' own parameters independent of each other's.
                total.append(mean(pooled((b - pooled_b) ** 2)))
                continue
            changes = np.stack([x.blends.get(group, x.a) - x.a for x in bodies])
            first.append(mean(pooled_b * pooled(changes)) - centre * mean(pooled(changes)))
            total.append(mean(pooled(changes**2)) / 2)
        parts = {"first_order": np.stack(first, axis=1), "total_order": np.stack(total, axis=1)}
        whole = variance[:, None]
        return {name: np.where(whole > 0, x / whole, 0 * x) for name, x in parts.items()}, variance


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
