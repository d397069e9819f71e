"""Scrambled Sobol' points, each of which depends only on a key, a name and the draw's number.

Draws take turns among independent scrambles, whose means give the Monte Carlo error. The scalars in
`dimensions.py` have Sobol' dimensions of their own, so that they are spread evenly together. Every other
scalar is spread evenly by itself, in an order of its own: padding, as in Burley (2020), "Practical
hash-based Owen scrambling". So fixing or adding one parameter moves no other.
"""

import math
from functools import lru_cache

import numpy as np

from bayes_fund.engine.dimensions import coordinates, directions

CONSTANTS = 5  # for one nested permutation

_BITS = np.arange(16)
_MIRROR = ((np.arange(2**16)[:, None] >> _BITS & 1) @ (1 << _BITS[::-1])).astype(np.uint32)


def _mirrored(x: np.ndarray) -> np.ndarray:
    """With the 32 bits in reverse order."""
    return np.asarray(_MIRROR.take(x & 0xFFFF) << 16 | _MIRROR.take(x >> 16))


def _nested(x: np.ndarray, random: np.ndarray) -> np.ndarray:
    """A random permutation in which each bit flips by the bits below it: Owen's, mirrored."""
    x = x + random[0]
    x ^= x * (random[1] << 1)
    x *= random[2] | 1
    x ^= x * (random[3] << 1)
    return np.asarray(x + random[4])


@lru_cache(maxsize=512)
def _constants(key: int, scrambles: int, size: int) -> np.ndarray:
    """For two permutations, by (constant, scramble, element)."""
    raw = np.random.PCG64(key).random_raw((CONSTANTS, scrambles, size))
    return np.stack([raw, raw >> 32]).astype(np.uint32)


def uniform(
    key: int, draws: range, scrambles: int, shape: tuple[int, ...], leading: dict[int, int]
) -> np.ndarray:
    """Numbers strictly between 0 and 1, by draw. `leading` gives some elements a Sobol' dimension."""
    size, numbers = math.prod(shape), np.array(draws, dtype=np.uint32)
    index, scramble = np.divmod(numbers, np.uint32(scrambles))
    shuffling, scrambling = _constants(key, scrambles, size).take(scramble, axis=2)
    # A shuffled index is a point of the first dimension, mirrored.
    points = _mirrored(_nested(_mirrored(index)[:, None], shuffling))
    if leading:
        own = coordinates(index, directions()[:, list(leading.values())])
        points[:, list(leading)] = _mirrored(own)
    return ((_mirrored(_nested(points, scrambling)) + 0.5) * 2.0**-32).reshape(len(draws), *shape)
