"""Join batches of draws into whole arrays: in memory if they are small, and otherwise on disk."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import xarray as xr
from xarray.core import indexing

from bayes_fund.storage import netcdf, stored
from bayes_fund.storage.workspace import Workspace

DRAW_BLOCK = 64


class OnDisk(xr.backends.BackendArray):
    """An array of which xarray reads only the part that is asked for."""

    def __init__(self, array: h5py.Dataset) -> None:
        self.array, self.shape, self.dtype = array, array.shape, array.dtype

    def __getitem__(self, key: Any) -> np.ndarray:
        return indexing.explicit_indexing_adapter(
            key, self.shape, indexing.IndexingSupport.BASIC, self.array.__getitem__
        )

    def __deepcopy__(self, memo: Any) -> "OnDisk":
        return self


def scratch_files(space: Workspace) -> list[Path]:
    """They lie among the unfinished work, until the result is written."""
    return list(space.work.glob("gathered-*.h5"))


def reads_from_disk(tree: xr.DataTree) -> bool:
    return not all(x._in_memory for node in tree.subtree for x in node.variables.values())


def _too_large(sizes: Mapping[str, int], limit: int) -> list[str]:
    """What goes to disk: nothing, or the largest array if the rest then fit within `limit`, or all."""
    total, largest = sum(sizes.values()), max(sizes, key=lambda name: sizes[name])
    if total < limit:
        return []
    return [largest] if total - sizes[largest] < limit else list(sizes)


def _chunks(sizes: Mapping[Any, int]) -> tuple[int, ...] | None:
    """As the tables read them: a few countries' sectors at a time, and all countries otherwise."""
    chunks = netcdf.chunk_shape(sizes, DRAW_BLOCK)
    return chunks if chunks is None or "sector" in sizes else netcdf.all_countries(sizes, chunks)


def _empty(
    space: Workspace, first: Mapping[str, xr.Variable], count: int, like_it: int
) -> dict[str, np.ndarray | h5py.Dataset]:
    """Room for `count` draws like those of the `first` batch."""
    sizes = {name: {**x.sizes, "draw": count} for name, x in first.items()}
    needed = {name: x.nbytes // x.sizes["draw"] * count for name, x in first.items()}
    on_disk = _too_large(needed, stored.IN_MEMORY_BYTES // like_it)
    if on_disk:
        space.require_space(sum(needed[name] for name in on_disk) * 9 // 8)
        path = space.work / f"gathered-{len(scratch_files(space))}.h5"
        # Without a cache for each of its arrays, HDF5 keeps nothing in memory.
        file = h5py.File(path, "w", rdcc_nbytes=0)
    room = {}
    for k, (name, x) in enumerate(first.items()):
        shape = tuple(sizes[name].values())
        if name in on_disk:
            room[name] = file.create_dataset(
                f"array{k}", shape, x.dtype, chunks=_chunks(sizes[name])
            )
        else:
            room[name] = np.empty(shape, x.dtype)
    return room


def gathered(
    space: Workspace,
    batches: Iterable[Mapping[str, np.ndarray]],
    count: int,
    dims: Callable[[str], tuple[str, ...]],
    like_it: int = 1,
) -> dict[str, xr.Variable]:
    """The batches, which hold `count` draws in all, joined along the dimension "draw".

    `dims` names the axes of each array. `like_it` is how many such sets the result holds.
    """
    whole: dict[str, Any] = {}
    start = 0
    for batch in batches:
        if not whole:
            first = {name: xr.Variable(dims(name), x) for name, x in batch.items()}
            whole = _empty(space, first, count, like_it)
        for name, x in batch.items():
            axis = first[name].get_axis_num("draw")
            stop = start + x.shape[axis]
            whole[name][(slice(None),) * axis + (slice(start, stop),)] = x
        start = stop
    for name, x in whole.items():
        if isinstance(x, h5py.Dataset):
            whole[name] = indexing.LazilyIndexedArray(OnDisk(x))
    return {name: xr.Variable(dims(name), x) for name, x in whole.items()}
