"""The pool of the bodies of evidence, a mixture: one body is right, with the odds of its weight."""

from collections.abc import Sequence

import numpy as np

from bayes_fund.analysis import statistics
from bayes_fund.inputs.scenarios import Arrays

LEVELS = ("q05", "q50", "q95")


def mixture_quantiles(draws: np.ndarray, weights: np.ndarray, levels: list[float]) -> np.ndarray:
    """By level, from draws by (body, draw, ...). A body's finite draws share its weight."""

    def by_cell(x: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(x.reshape(len(draws) * draws.shape[1], -1).T)

    valid, values = ~np.isnan(draws), by_cell(draws)
    if valid.all() and np.ptp(weights) == 0:
        # All draws weigh the same, so a plain sort will do, which is several times as fast.
        below = np.full(values.shape[1], weights[0] / draws.shape[1]).cumsum()
        found = np.sort(values, axis=1)[:, [(below < level * below[-1]).sum() for level in levels]]
    else:
        counts = valid.sum(axis=1, keepdims=True).clip(1)
        mass = by_cell(valid * (weights.reshape(-1, *[1] * (draws.ndim - 1)) / counts))
        order = values.argsort(axis=1)
        below = np.take_along_axis(mass, order, 1).cumsum(axis=1)
        at = np.stack([(below < level * below[:, -1:]).sum(axis=1) for level in levels], axis=1)
        found = np.take_along_axis(values, np.take_along_axis(order, at, 1), 1)
    return np.asarray(found.T.reshape(len(levels), *draws.shape[2:]))


def pooled(
    draws: np.ndarray,
    parts: list[Arrays],
    weights: np.ndarray,
    scrambles: int,
    sampled: bool,
    quantiles: Sequence[str] = LEVELS,
) -> Arrays:
    """The pool's statistics, from draws by (body, draw, ...) and each body's own in `parts`."""
    used = weights > 0
    if not used.all():
        weights, draws = weights[used], draws[used]
    of_parts = {name: np.stack([x[name] for x in parts])[used] for name in parts[0]}
    pool = {name: np.tensordot(weights, x, 1) for name, x in of_parts.items()}
    failed = np.isnan(draws)
    pool["n_failed"] = failed.any(axis=0).sum(axis=0)
    if sampled:
        # The bodies share their draws, so their errors do not cancel as independent ones would.
        whole = np.where(failed, of_parts["mean"][:, None], draws) if failed.any() else draws
        pool["mcse"] = statistics.error_of_mean(np.tensordot(weights, whole, 1), scrambles)
        levels = [statistics.QUANTILES[name] for name in quantiles]
        pool |= dict(zip(quantiles, mixture_quantiles(draws, weights, levels), strict=True))
    return pool
