"""Approximate a pilot run's cost by a sum of products, each factor a function of one parameter.

For such a product, the variance of a mean over scrambled Sobol' points has a closed form (Owen 1997).
It needs only each factor's *moments*: the mean product of its values at two points that share exactly
0, 1, 2, … leading binary digits.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.special import ndtri

from bayes_fund.engine.dimensions import Key

DIGITS = 8  # two of 256 points share at most 7, so 8 stands for a point with itself
GRID = ndtri((np.arange(1024) + 0.5) / 1024)  # normal scores at which the factors are tabulated
BEND = 0.7  # a factor's logarithm is a straight line in the score, but for bends at ± this


@dataclass(frozen=True)
class Term:
    keys: list[Key]
    moments: np.ndarray  # by (key, shared digits)
    weight: float  # its coefficient, squared
    squared_mean: float  # of the product

    @property
    def variance(self) -> float:
        return self.weight * float(self.moments[:, DIGITS].prod() - self.squared_mean)


def shared_digits(points: np.ndarray) -> np.ndarray:
    """How many leading digits two points share, if they differ by one of these unscrambled points."""
    return np.asarray(np.minimum(32 - np.frexp(points)[1], DIGITS))


def moments(factors: np.ndarray) -> np.ndarray:
    """By (factor, shared digits), from their values on `GRID`."""
    found = []
    for shared in range(DIGITS):
        halves = factors.reshape(len(factors), 2**shared, 2, -1).mean(axis=-1)
        found.append(halves.prod(axis=-1).mean(axis=-1))
    return np.column_stack([*found, (factors**2).mean(axis=-1)])


def log_normal(slopes: Mapping[Key, float]) -> Term:
    """A cost whose logarithm has these slopes in the parameters' normal scores."""
    factors = np.exp(np.outer(list(slopes.values()), GRID))
    return Term(list(slopes), moments(factors), 1.0, float(factors.mean(axis=1).prod() ** 2))


def _lines(z: np.ndarray) -> np.ndarray:
    return np.stack([z, np.maximum(z - BEND, 0), np.minimum(z + BEND, 0)], axis=-2)


def _regression(shapes: np.ndarray, y: np.ndarray, weights: np.ndarray | float = 1.0) -> np.ndarray:
    weighted = shapes * weights
    return np.linalg.solve(weighted @ shapes.T, weighted @ y)


def fitted(
    costs: np.ndarray,
    scores: Mapping[Key, np.ndarray],
    scaling: list[Key],
    signing: list[Key],
    interacting: list[Key],
) -> Iterator[Term]:
    """Of one sector's `costs` by draw, as a scale times a polynomial in the normal `scores`.

    The scale has a positive factor for each key of `scaling`. The polynomial is linear in `signing`,
    which may turn the cost's sign, and has the pairs of `interacting`.
    """
    keys, count = scaling + signing, len(scaling)
    z = np.array([scores[key] for key in keys])
    shapes = np.vstack([np.ones(len(costs)), *_lines(z)])
    sizes = np.log(abs(costs) + 0.01 * np.median(abs(costs)))
    slopes = _regression(shapes, sizes)[1:].reshape(len(keys), -1)
    slopes[count:] = 0
    scale, factors = np.exp(slopes.ravel() @ shapes[1:]), np.exp(slopes @ _lines(GRID))

    # Scores are centred where each factor has its weight, so that the terms hardly overlap.
    centres = (factors @ GRID / factors.sum(axis=1))[:, None]
    signs = [[k] for k in range(count, len(keys))]
    pairs = [list(x) for x in combinations(map(keys.index, interacting), 2)]
    powers = [[], *signs, *pairs, *(sign + pair for sign in signs[:1] for pair in pairs)]
    centred = z - centres
    # Large costs make the variance, so they count for more; but no single draw may decide.
    weights = np.minimum(scale, np.quantile(scale, 0.995)) ** 1.5
    products = np.array([centred[x].prod(axis=0) for x in powers])
    plain, times_score = moments(factors), moments(factors * (GRID - centres))
    for power, size in zip(powers, _regression(products, costs / scale, weights), strict=True):
        own = plain.copy()
        own[power] = times_score[power]
        mean = 0.0 if power else float(factors.mean(axis=1).prod())
        yield Term(keys, own, size**2, mean**2)
