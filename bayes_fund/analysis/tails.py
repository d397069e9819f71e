"""How heavy a tail is: the shape k of a generalised Pareto distribution fitted to it.

The estimate is Zhang and Stephens' (2009), with the tail's length and the prior on k of Vehtari et
al. (2024). A test holds it equal to ArviZ's, which takes longer to import than this takes to run.
"""

import math

import numpy as np

PRIOR_SHAPE, PRIOR_DRAWS = 0.5, 10


def pareto_shape(ranked: np.ndarray) -> float:
    """Of the upper tail of draws in rising order. NaN where it is flat, as at a bound."""
    count = min(len(ranked) // 5, int(3 * math.sqrt(len(ranked))))
    excess = ranked[-count:] - ranked[-count - 1]
    quartile = excess[int(count / 4 + 0.5) - 1]
    if quartile <= excess[0]:
        return math.nan
    # Theta is minus the shape over the scale. Its posterior mean is taken on a grid of its prior.
    points = 30 + math.isqrt(count)
    theta = 1 / excess[-1] + (1 - np.sqrt(points / (np.arange(points) + 0.5))) / (3 * quartile)
    shapes = np.log1p(-np.outer(theta, excess)).mean(axis=1)
    log_likelihood = count * (np.log(-theta / shapes) - shapes - 1)
    weights = np.exp(log_likelihood - log_likelihood.max())
    shape = np.log1p(-(theta @ weights / weights.sum()) * excess).mean()
    return float((count * shape + PRIOR_DRAWS * PRIOR_SHAPE) / (count + PRIOR_DRAWS))
