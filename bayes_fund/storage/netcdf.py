"""Read and write netCDF files: compressed, in pieces, and quickly.

xarray's own writer needs each array whole. It and its reader also spend several milliseconds on each
of a run's 200 variables, which is most of a short command's time. Any netCDF reader opens these files,
and tests hold ours equal to xarray's.
"""

import contextlib
import io
import math
from collections.abc import Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import Any

import h5netcdf
import h5py
import numpy as np
import pandas as pd
import xarray as xr
from isal import isal_zlib

# Draws are stored in chunks, which are compressed and read as one. Tables read a chunk at a time.
DRAW_BLOCK = 256
COUNTRY_BLOCK = 18
SECTOR_COUNTRY_BLOCK = 6  # for the draws by sector, which are the largest
ONE_AT_A_TIME = ("evidence", "gas", "year", "discount")
FEWEST_IN_CHUNKS = 128  # numbers in one draw
FEWEST_DRAWS = 32

# How netCDF keeps its dimensions in HDF5's attributes.
DIMENSION_ID, DIMENSION_IDS = "_Netcdf4Dimid", "_Netcdf4Coordinates"
WITHOUT_LABELS = "This is a netCDF dimension but not a netCDF variable"
INTERNAL = {DIMENSION_ID, DIMENSION_IDS, "_NCProperties"}
INTERNAL |= {"CLASS", "NAME", "DIMENSION_LIST", "REFERENCE_LIST"}


def rounded_to_bits(x: np.ndarray, bits: int) -> np.ndarray:
    """With only `bits` binary digits after the leading one. The zeros that follow compress away."""
    dropped = 52 - bits  # of a double's 52
    # Half of the last digit that is kept is added first, to round to the nearest.
    pattern = np.asarray(x, np.float64).view(np.uint64) + np.uint64(1 << (dropped - 1))
    pattern &= ~np.uint64((1 << dropped) - 1)
    return pattern.view(np.float64)


def _compressed(chunk: np.ndarray) -> bytes:
    """As HDF5's shuffle and gzip filters would store it, in a fraction of their time.

    All numbers' first bytes come first, and so on. Some bytes vary far more than others, so each
    set is coded by itself.
    """
    by_byte = np.ascontiguousarray(chunk).view(np.uint8).reshape(-1, chunk.itemsize).T
    compressor, parts = isal_zlib.compressobj(1), []
    for same_place in np.ascontiguousarray(by_byte):
        parts += [
            compressor.compress(same_place.data),
            compressor.flush(isal_zlib.Z_SYNC_FLUSH),
        ]
    return b"".join([*parts, compressor.flush()])


def chunk_shape(sizes: Mapping[Any, int], draws: int = DRAW_BLOCK) -> tuple[int, ...] | None:
    """None for an array that is too small to gain by chunks."""
    count = sizes.get("draw", 0)
    if count < FEWEST_DRAWS or math.prod(sizes.values()) < FEWEST_IN_CHUNKS * count:
        return None
    most = {"draw": draws}
    if "country" in sizes:
        most |= dict.fromkeys(ONE_AT_A_TIME, 1)
        most["country"] = SECTOR_COUNTRY_BLOCK if "sector" in sizes else COUNTRY_BLOCK
    return tuple(min(size, most.get(dim, size)) for dim, size in sizes.items())


def all_countries(sizes: Mapping[Any, int], chunks: tuple[int, ...]) -> tuple[int, ...]:
    """The shape of a row of chunks, from the first country to the last."""
    return tuple(
        sizes[dim] if dim == "country" else n for dim, n in zip(sizes, chunks, strict=True)
    )


def _blocks(shape: tuple[int, ...], block: tuple[int, ...]) -> Iterator[tuple[slice, ...]]:
    cuts = (
        [slice(k, k + n) for k in range(0, size, n)] for size, n in zip(shape, block, strict=True)
    )
    return product(*cuts)


def _write_in_chunks(group: h5py.Group, name: str, x: xr.Variable, chunks: Any) -> h5py.Dataset:
    array = group.create_dataset(name, x.shape, x.dtype, chunks=chunks, shuffle=True, compression=1)
    for outer in _blocks(x.shape, all_countries(x.sizes, chunks)):
        row = x[outer].values
        for inner in _blocks(row.shape, chunks):
            chunk = row[inner]
            if chunk.shape != chunks:  # HDF5 stores those at the edges whole too
                chunk = np.pad(chunk, [(0, n) for n in np.subtract(chunks, chunk.shape)])
            corner = tuple(a.start + b.start for a, b in zip(outer, inner, strict=True))
            array.id.write_direct_chunk(corner, _compressed(chunk))
    return array


def _storable(x: xr.Variable) -> tuple[np.ndarray, dict[Any, Any]]:
    """Its values and attributes, with text and truth values in the forms that xarray reads."""
    values = x.values
    if values.dtype.kind == "b":
        return values.astype(np.int8), x.attrs | {"dtype": "bool"}
    if values.dtype.kind in "OU":
        texts = np.where(pd.isna(values), "", values).astype(object)
        return texts.astype(h5py.string_dtype()), x.attrs
    return values, x.attrs


def _write_labels(file: h5netcdf.File, tree: xr.DataTree) -> None:
    """The groups, with their attributes, their dimensions, and the labels of those."""
    for node in tree.subtree:
        group = file if node.is_root else file.create_group(node.path)
        dataset = node.to_dataset(inherit=False)
        group.attrs.update(dataset.attrs)
        if others := [str(name) for name in dataset.coords if name not in dataset.dims]:
            group.attrs["coordinates"] = " ".join(others)
        for dim, size in dataset.sizes.items():
            if dim in dataset.coords or dim not in node.coords:  # else a group around it has it
                group.dimensions[dim] = size
        for dim in dataset.dims:
            if dim in dataset.coords:
                values, attrs = _storable(dataset.variables[dim])
                group.create_variable(dim, (dim,), values.dtype, values).attrs.update(attrs)


def _dimension(group: h5py.Group, name: str) -> h5py.Dataset:
    while name not in group and group.name != "/":
        group = group.parent
    return group[name]


def _write_arrays(group: h5py.Group, dataset: xr.Dataset) -> None:
    dimensions = {dim: _dimension(group, dim) for dim in dataset.dims}
    numbers = {dim: x.attrs[DIMENSION_ID] for dim, x in dimensions.items()}
    for name, x in dataset.variables.items():
        if name in dimensions:
            continue
        chunks = chunk_shape(x.sizes)
        if chunks and x.dtype.kind == "f":
            array, attrs = _write_in_chunks(group, name, x, chunks), x.attrs
        else:
            values, attrs = _storable(x)
            array = group.create_dataset(name, data=values)
        for axis, dim in enumerate(x.dims):
            array.dims[axis].attach_scale(dimensions[dim])
        if x.dims:
            array.attrs.create(DIMENSION_IDS, [numbers[dim] for dim in x.dims], dtype="i4")
        array.attrs.update(attrs)


class GuardedFile(io.FileIO):
    """HDF5 crashes once a write fails, as on a full disk. This hides the failure until it closes."""

    failure: OSError | None = None

    def write(self, data: Any) -> int:
        left = memoryview(data).cast("B")
        size = len(left)
        try:
            while left:
                left = left[super().write(left) :]
        except OSError as error:
            self.failure = error
        return size

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.failure = error
            return size or 0

    def __exit__(self, *raised: Any) -> None:
        self.close()
        if self.failure:
            raise self.failure


def write(path: Path, tree: xr.DataTree) -> None:
    """Arrays of draws that lie on disk are copied a chunk at a time."""
    with GuardedFile(path, "w+") as target, h5netcdf.File(target, "w") as file:
        _write_labels(file, tree)
    with GuardedFile(path, "r+") as target, h5py.File(target, "r+") as file:
        for node in tree.subtree:
            _write_arrays(file[node.path], node.to_dataset(inherit=False))


def _attribute(value: Any) -> Any:
    if isinstance(value, h5py.Empty):
        return "" if value.dtype.kind == "S" else np.array([], value.dtype)
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.flat[0]
    if isinstance(value, np.ndarray) and value.dtype.kind in "OS":
        return [_attribute(x) for x in value]
    return value.decode() if isinstance(value, bytes) else value


def _attributes(attrs: h5py.AttributeManager) -> dict[str, Any]:
    return {key: _attribute(attrs[key]) for key in attrs if key not in INTERNAL}


def _datasets(group: h5py.Group, outer: Mapping[int, str]) -> Iterator[tuple[str, xr.Dataset]]:
    """This group and those inside it. `outer` names the dimensions of those around it, by number."""
    members = dict(group.items())
    arrays = {name: x for name, x in members.items() if isinstance(x, h5py.Dataset)}
    own = {name: int(x.attrs[DIMENSION_ID]) for name, x in arrays.items() if x.is_scale}
    names = {**outer, **{number: name for name, number in own.items()}}
    variables = {}
    for name, array in arrays.items():
        attrs = array.attrs
        if name in own and _attribute(attrs["NAME"]).startswith(WITHOUT_LABELS):
            continue
        numbers = [own[name]] if name in own else attrs[DIMENSION_IDS] if array.ndim else []
        values = np.array(array.asstr()[()], str) if array.dtype.kind == "O" else array[()]
        variables[name] = xr.Variable([names[k] for k in numbers], values, _attributes(attrs))
    dataset = xr.Dataset(variables, attrs=_attributes(group.attrs))
    yield group.name, xr.decode_cf(dataset).load().drop_encoding()
    for inner in members.values():
        if isinstance(inner, h5py.Group):
            yield from _datasets(inner, names)


def opened(path: Path) -> xr.DataTree:
    """Left on disk, and read on demand."""
    # Without its common lock, xarray shares no handle, and so cannot hand back a replaced file.
    # h5py has a lock of its own. A Python file object will not do: HDF5 then reads number by
    # number, and crashes at exit if it is still open.
    return xr.open_datatree(path, engine="h5netcdf", cache=False, lock=False)


def read(path: Path) -> xr.DataTree:
    """Into memory, whole."""
    with contextlib.suppress(KeyError), h5py.File(path, "r") as file:
        return xr.DataTree.from_dict(dict(_datasets(file, {})))
    with opened(path) as tree:  # another program wrote it, and did not number its dimensions
        return tree.load()


def bytes_in_memory(path: Path) -> int:
    """What its arrays would take, once they are no longer compressed."""

    def size(group: h5py.Group) -> int:
        return sum(size(x) if isinstance(x, h5py.Group) else x.nbytes for x in group.values())

    with h5py.File(path, "r") as file:
        return size(file)
