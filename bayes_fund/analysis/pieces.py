"""Summarise draws a piece at a time, so that memory does not grow with their number.

A piece is one emission year and rule, for as many places as fit into `PIECE` numbers.
"""

from collections.abc import Callable, Mapping, Sequence
from itertools import batched, product

import numpy as np
import xarray as xr

from bayes_fund.analysis import statistics
from bayes_fund.analysis.summaries import Members
from bayes_fund.inputs.scenarios import Arrays
from bayes_fund.storage.netcdf import COUNTRY_BLOCK

PIECE = 2_000_000

type Position = dict[str, int]  # along each dimension, such as {"year": 0, "discount": 2}
type Columns = Callable[[Position, Members], Arrays]


def summed(
    array: xr.DataArray, at: Mapping[str, int], members: Members, bound: float | None = None
) -> np.ndarray:
    """By draw and member: its countries' sum, each within `bound`. A failed draw is NaN.

    `at` fixes every dimension of `array` but the draw and the country, and may name others.
    """
    index = {code: k for k, code in enumerate(array.indexes["country"].tolist())}
    columns = [[index[code] for code in codes] for codes in members.values()]
    draws = array.variable.isel(at, missing_dims="ignore")
    count = draws.sizes["draw"]
    step = COUNTRY_BLOCK * max(PIECE // (8 * count * COUNTRY_BLOCK), 1)
    first, last = min(map(min, columns)), max(map(max, columns))
    sums = np.zeros((len(members), count))
    for start in range(first - first % COUNTRY_BLOCK, last + 1, step):
        stop = min(start + step, last + 1)
        block = statistics.bounded(draws.isel(country=slice(start, stop)).values, bound).T
        for member, own in zip(sums, columns, strict=True):
            if here := [k - start for k in own if start <= k < stop]:
                member += block[here].sum(axis=0)
    return sums.T


def few_at_a_time(members: Members, numbers_per_member: int) -> list[Members]:
    return [dict(x) for x in batched(members.items(), max(PIECE // numbers_per_member, 1))]


def in_pieces(
    columns: Columns,
    members: Members,
    labels: Mapping[str, Sequence[object]],
    numbers_per_member: int,
) -> Arrays:
    """`columns` of every piece, joined. Each leads with the member, and gains the axes of `labels`."""
    sizes = tuple(map(len, labels.values()))
    groups = few_at_a_time(members, numbers_per_member)
    whole: Arrays = {}
    for position in product(*map(range, sizes)):
        at, start = dict(zip(labels, position, strict=True)), 0
        for group in groups:
            for name, x in columns(at, group).items():
                if name not in whole:
                    whole[name] = np.empty((len(members), *sizes, *x.shape[1:]), x.dtype)
                piece: tuple[slice | int, ...] = (slice(start, start + len(group)), *position)
                whole[name][piece] = x
            start += len(group)
    return whole
