"""How heavy a tail is: the shape k of a generalised Pareto distribution fitted to it.

The estimate is Zhang and Stephens' (2009), with the tail's length and the prior on k of Vehtari et
al. (2024). A test holds it equal to ArviZ's, which takes longer to import than this takes to run.
"""

import math

import numpy as np

PRIOR_SHAPE, PRIOR_DRAWS = 0.5, 10


def pareto_shape(ranked: np.ndarray) -> np.ndarray:
    """Of the upper tail of each row of draws in rising order. NaN where it is flat, as at a bound."""
    draws = ranked.shape[1]
    count = min(draws // 5, int(3 * math.sqrt(draws)))
    excess = ranked[:, -count:] - ranked[:, [-count - 1]]
    quartile = excess[:, [int(count / 4 + 0.5) - 1]]
    # Theta is minus the shape over the scale. Its posterior mean is taken on a grid of its prior.
    points = 30 + math.isqrt(count)
    with np.errstate(invalid="ignore", divide="ignore"):
        grid = 1 - np.sqrt(points / (np.arange(points) + 0.5))
        theta = 1 / excess[:, -1:] + grid / (3 * quartile)
        shapes = np.column_stack([np.log1p(-x[:, None] * excess).mean(axis=1) for x in theta.T])
        log_likelihood = count * (np.log(-theta / shapes) - shapes - 1)
        weights = np.exp(log_likelihood - log_likelihood.max(axis=1, keepdims=True))
        best = (theta * weights).sum(axis=1) / weights.sum(axis=1)
        shape = np.log1p(-best[:, None] * excess).mean(axis=1)
    with_prior = (count * shape + PRIOR_DRAWS * PRIOR_SHAPE) / (count + PRIOR_DRAWS)
    return np.where(quartile[:, 0] > excess[:, 0], with_prior, np.nan)
