"""Scrambled Sobol' points, each of which depends only on a key, a name and the draw's number.

Draws take turns among independent scrambles, whose means give the Monte Carlo error. The scalars in
`LEADING` have Sobol' dimensions of their own, so that they are spread evenly together. Every other
scalar is spread evenly by itself, in an order of its own: padding, as in Burley (2020), "Practical
hash-based Owen scrambling". So fixing or adding one parameter moves no other.
"""

import math
from functools import cache, lru_cache

import numpy as np

# A dimension each, by falling effect on the world's cost. Names that share one never meet in a
# model. To change the order is to change the draws.
LEADING = (
    "cooling_exponent farm_yield_quantile damage_draw coacch_warming_quantile growth_persistence "
    "kalkuhl_wenz_shock_1",
    "climate_draw",
    "cooling_income_elasticity mortality_south_asia burke_shock_2 kalkuhl_wenz_shock_3",
    "growth_world_1",
    "cooling_benchmark[CHI] mortality_middle_east_north_africa burke_shock_1 kalkuhl_wenz_shock_4",
    "intensity_world_1",
    "growth_region_1[CHI]",
    "ch4_trend_error",
    "growth_world_2",
    "growth_region_1[SAS]",
    "growth_country_1[CHN]",
    "growth_country_1[IND]",
    "cooling_benchmark[USA] mortality_southeast_asia kalkuhl_wenz_shock_2",
    "agriculture_level_square[CHI] mortality_africa warming_pattern",
    "agriculture_income_elasticity mortality_usa coacch_sea_quantile",
    "cooling_benchmark[WEU]",
    "water_exponent",
    "growth_draw",
    "intensity_world_2",
    "water_benchmark[FSU]",
    "energy_gain_error[CHI]",
    "growth_world_3",
    "water_income_elasticity",
    "climate_sensitivity",
)
INDEX_BITS = 17  # enough for the most draws, in two scrambles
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


@cache
def _directions() -> np.ndarray:
    """By (bit of the index, dimension), mirrored. SciPy has Joe and Kuo's (2008)."""
    from scipy.stats import qmc

    points, rows = qmc.Sobol(2 * len(LEADING), scramble=False, bits=32), []
    for bit in range(INDEX_BITS):  # in SciPy's Gray-code order, point 2^(k+1) - 1 is direction k
        points.fast_forward(2 ** (bit + 1) - 1 - points.num_generated)
        rows.append(points.random(1)[0])
    return _mirrored((np.array(rows) * 2.0**32).astype(np.uint32))


def _point(index: np.ndarray, dimension: int) -> np.ndarray:
    bits = index[:, None] >> np.arange(INDEX_BITS, dtype=np.uint32) & 1
    return np.asarray(np.bitwise_xor.reduce(bits * _directions()[:, dimension], axis=1))


@lru_cache(maxsize=512)
def _constants(key: int, scrambles: int, size: int) -> np.ndarray:
    """For two permutations, by (constant, scramble, element)."""
    raw = np.random.PCG64(key).random_raw((CONSTANTS, scrambles, size))
    return np.stack([raw, raw >> 32]).astype(np.uint32)


@cache
def dimensions(name: str, labels: tuple[str, ...], again: bool) -> dict[int, int]:
    """The Sobol' dimension of each leading element. A second sample has further dimensions."""
    found = {}
    for dimension, leaders in enumerate(LEADING, len(LEADING) * again):
        for stem, _, label in (x.removesuffix("]").partition("[") for x in leaders.split()):
            if stem == name and (label in labels or not (label or labels)):
                found[labels.index(label) if label else 0] = dimension
    return found


def uniform(
    key: int, draws: range, scrambles: int, shape: tuple[int, ...], leading: dict[int, int]
) -> np.ndarray:
    """Numbers strictly between 0 and 1, by draw. `leading` comes from `dimensions`."""
    size, numbers = math.prod(shape), np.array(draws, dtype=np.uint32)
    index, scramble = np.divmod(numbers, np.uint32(scrambles))
    shuffling, scrambling = _constants(key, scrambles, size).take(scramble, axis=2)
    # A shuffled index is a point of the first dimension, mirrored.
    points = _mirrored(_nested(_mirrored(index)[:, None], shuffling))
    for element, dimension in leading.items():
        points[:, element] = _point(index, dimension)
    return ((_mirrored(_nested(points, scrambling)) + 0.5) * 2.0**-32).reshape(len(draws), *shape)
