"""Which parameters have a Sobol' dimension of their own, and which dimension.

Two parameters interact cheaply only if their dimensions are evenly spread as a pair. A recipe's
`sobol_dimensions` is one of two choices. To change either is to change the draws.

- "fitted" is a table, which `scripts/choose_dimensions.py` made from a pilot run of the default.
- "ranked" follows the lists here. Each parameter takes, in turn, the free dimension that is most even
  beside those that it interacts with. This is in whole numbers, and so the same on every machine.
"""

import csv
from collections.abc import Sequence
from functools import cache

import numpy as np

from bayes_fund import bundled
from bayes_fund.readers.places import REGIONS, countries

# By falling effect on the world's cost. Names that share a place never meet in a model.
LEADING = (
    "cooling_exponent farm_yield_quantile damage_draw coacch_warming_quantile growth_persistence "
    "kalkuhl_wenz_shock_1",
    "climate_draw",
    "cooling_income_elasticity mortality_south_asia burke_shock_2 kalkuhl_wenz_shock_3 "
    "study_of_mortality",
    "growth_world_1",
    "water_exponent mortality_middle_east_north_africa burke_shock_1 kalkuhl_wenz_shock_4 "
    "bressler_heat_shock_2",
    "growth_draw",
    "intensity_world_1",
    "ch4_trend_error",
    "growth_world_2",
    "growth_region_1[CHI]",
    "growth_country_1[CHN]",
    "agriculture_income_elasticity mortality_africa kalkuhl_wenz_shock_2 bressler_heat_shock_1",
    "growth_region_1[SAS]",
    "growth_country_1[IND]",
    "water_income_elasticity mortality_southeast_asia warming_pattern",
    "climate_sensitivity",
    "value_of_life_income_elasticity",
)
# These decide most countries' costs. Each has its interactions with the first of `LEADING`, weighed.
BY_REGION = {
    "cooling_benchmark": (16, 4, 4, 2),
    "water_benchmark": (0, 2, 0, 1, 16),
    "agriculture_level_square": (0, 8, 0, 1),
    "fertilisation_benchmark": (0, 2, 0, 1),
    "agriculture_level_linear": (0, 2, 0, 1),
    "growth_region_1": (4, 1, 1, 4),
    "population_early_region": (2, 1),
}
# A country's own fortunes scale its cost. Each interacts with the first of `LEADING`, and then with
# its region's elements of `BY_REGION`.
BY_COUNTRY = {
    "population_early_country": ((16, 8, 2, 1), (8, 1, 16, 1, 2, 1, 1)),
    "growth_country_1": ((16, 2, 2, 16), (8, 1, 16, 2, 2, 4, 0)),
    "population_late_country": ((8, 4, 1, 1), (4, 0, 8, 0, 1, 0, 0)),
}
FITTED, DIRECTIONS = "sobol_dimensions.csv", "sobol_directions.npy"  # among the models
INDEX_BITS = 17  # enough for the most draws, in two scrambles
CANDIDATES = 1024  # the first dimensions, among which "ranked" chooses
JUDGED_BITS = (6, 7, 8)  # evenness is judged on 64, 128 and 256 points

type Key = tuple[str, str]  # a parameter, and its region or country if it has one


@cache
def directions() -> np.ndarray:
    """By (bit of the index, dimension): Joe and Kuo's (2008). SciPy has them, but is slow to load."""
    return np.asarray(np.load(bundled.MODELS / DIRECTIONS))


def is_national(key: Key) -> bool:
    """Countries hardly interact, so their own parameters may share a dimension."""
    return "_country" in key[0]


def coordinates(index: np.ndarray, direction: np.ndarray) -> np.ndarray:
    """Of unscrambled points, as fractions of 2^32. `direction` leads with the bit."""
    bits = index[:, None] >> np.arange(INDEX_BITS, dtype=np.uint32) & 1
    return np.asarray(
        np.bitwise_xor.reduce(bits.T[:, :, None] * direction.reshape(INDEX_BITS, 1, -1))
    )


def _signatures(which: Sequence[int]) -> np.ndarray:
    """By (dimension, point). Two rows' product is the variance of a smooth interaction of theirs.

    Owen's (1997) gain coefficients, where each binary digit matters a third as much as the last.
    """
    most = max(JUDGED_BITS)
    index = np.arange(2**most, dtype=np.uint32)
    points = coordinates(index, directions()[:, list(which)]).T.astype(np.int64)
    digits = (
        3 ** (most - k) * (2 * (points >> 32 - k == 0) - (points >> 33 - k == 0))
        for k in range(1, most + 1)
    )
    rows = np.asarray(sum(digits))
    # Floats multiply faster, and exactly here: every sum is a whole number far below 2^53.
    return np.hstack([rows[:, : 2**bits] for bits in JUDGED_BITS]).astype(float)


def leading_keys() -> list[list[Key]]:
    """For each place in `LEADING`, those that share it."""
    parts = [[x.removesuffix("]").partition("[") for x in names.split()] for names in LEADING]
    return [[(name, label) for name, _, label in shared] for shared in parts]


def _ranked(avoided: Sequence[int] = ()) -> dict[Key, int]:
    """A decomposition's second sample has `avoided`, and no dimensions for single countries."""
    rows, found = _signatures(range(CANDIDATES)), dict[Key, int]()
    kept = [x for x in avoided if x < CANDIDATES]
    earlier = _signatures(sorted(set(avoided))).sum(axis=0)

    def take(partners: list[int], weights: Sequence[int], alone: bool = True) -> int:
        nonlocal earlier
        # Every earlier dimension counts a little, so that no two parameters move together.
        unevenness = rows @ (earlier + 16 * np.array(weights, int) @ rows[partners])
        unevenness[kept] = np.inf
        best = int(unevenness.argmin())
        earlier = earlier + rows[best]
        if alone:
            kept.append(best)
        return best

    leading: list[int] = []
    for keys in leading_keys():
        leading.append(take(leading, [64 // (k + 1) for k in range(len(leading))]))
        found |= dict.fromkeys(keys, leading[-1])
    for name, weights in BY_REGION.items():
        for region in sorted(REGIONS, key=lambda x: x != "CHI"):  # China's matter most
            if (name, region) not in found:
                found[name, region] = take(leading[: len(weights)], weights)
    places = countries()
    for name, (first, regional) in {} if avoided else BY_COUNTRY.items():
        for code, k in zip(places.codes, places.region_index, strict=True):
            partners = leading[: len(first)] + [found[x, list(REGIONS)[k]] for x in BY_REGION]
            own = [found[x, code] for x in BY_COUNTRY if (x, code) in found]
            if (name, code) not in found:
                weights = (*first, *regional, *[4] * len(own))
                found[name, code] = take(partners + own, weights, alone=False)
    return found


@cache
def _assigned(choice: str, again: bool) -> dict[Key, int]:
    """`again` is a decomposition's second sample, which avoids the dimensions of the first."""
    if again:
        first = _assigned(choice, False).items()
        return _ranked([x for key, x in first if not is_national(key)])
    if choice == "ranked":
        return _ranked()
    with (bundled.MODELS / FITTED).open(encoding="utf-8") as file:
        return {(x["parameter"], x["place"]): int(x["dimension"]) for x in csv.DictReader(file)}


@cache
def of(name: str, labels: tuple[str, ...], choice: str, again: bool) -> dict[int, int]:
    """The dimension of each element that has one. A scalar has no `labels`."""
    keys, assigned = ((name, label) for label in labels or ("",)), _assigned(choice, again)
    return {k: assigned[key] for k, key in enumerate(keys) if key in assigned}
