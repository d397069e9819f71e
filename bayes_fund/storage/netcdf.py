"""Read and write netCDF files: compressed, a few draws at a time, and quickly.

xarray writes a file's labels and small arrays. Draws go through h5py, because xarray needs an array
whole, and spends several milliseconds on each of a run's 200 variables. Any netCDF reader opens the
files.
"""

import contextlib
import math
import zlib
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import h5netcdf
import h5py
import numpy as np
import xarray as xr

DRAW_BLOCK = 32  # draws that are compressed together
COUNTRY_BLOCK = 6  # draws by sector or decade are stored for this many countries at a time
ONE_AT_A_TIME = ("chain", "evidence", "year", "discount")  # tables read one of each at a time
FEWEST_TO_COMPRESS = 128  # numbers in one draw
LARGE_BYTES = 2**20  # from this size, an array of draws is written in pieces
PIECE_BYTES = 32 * 2**20

# How netCDF keeps its dimensions in HDF5's attributes.
DIMENSION_ID, DIMENSION_IDS = "_Netcdf4Dimid", "_Netcdf4Coordinates"
WITHOUT_LABELS = "This is a netCDF dimension but not a netCDF variable"
INTERNAL = {DIMENSION_ID, DIMENSION_IDS, "_NCProperties"}
INTERNAL |= {"CLASS", "NAME", "DIMENSION_LIST", "REFERENCE_LIST"}


def rounded_to_bits(x: np.ndarray, bits: int) -> np.ndarray:
    """With only `bits` binary digits after the leading one. The zeros that follow compress away."""
    fraction, exponent = np.frexp(x)
    scale = 2.0 ** (bits + 1)
    return np.asarray(np.ldexp(np.rint(fraction * scale) / scale, exponent))


def _compressed(chunk: np.ndarray) -> bytes:
    """As HDF5's shuffle and gzip filters would store it, in half their time.

    Draws hardly repeat, so zlib is told to look only for runs of one byte.
    """
    by_byte = np.ascontiguousarray(chunk).view(np.uint8).reshape(-1, chunk.itemsize).T
    compressor = zlib.compressobj(1, strategy=zlib.Z_RLE)
    return compressor.compress(by_byte.tobytes()) + compressor.flush()


def _chunk_shape(sizes: Mapping[str, int]) -> tuple[int, ...] | None:
    """The block that is compressed and read as one, or None for an array too small to gain."""
    if sizes["draw"] < DRAW_BLOCK or math.prod(sizes.values()) < FEWEST_TO_COMPRESS * sizes["draw"]:
        return None
    most = {"draw": DRAW_BLOCK}
    if "country" in sizes:
        most |= dict.fromkeys(ONE_AT_A_TIME, 1)
    if "country" in sizes and ("sector" in sizes or "decade" in sizes):
        most["country"] = COUNTRY_BLOCK
    return tuple(min(size, most.get(dim, size)) for dim, size in sizes.items())


class DrawWriter:
    """A new variable in a group that has its dimensions, to be filled a few draws at a time."""

    def __init__(
        self, group: h5py.Group, name: str, dims: Sequence[str], dtype: Any, attrs: Mapping
    ) -> None:
        dimensions = [_dimension(group, dim) for dim in dims]
        sizes = {dim: x.shape[0] for dim, x in zip(dims, dimensions, strict=True)}
        self.axis, self.chunks = list(dims).index("draw"), _chunk_shape(sizes)
        filters = {"chunks": self.chunks, "shuffle": True, "compression": 1} if self.chunks else {}
        self.array = group.create_dataset(name, tuple(sizes.values()), dtype, **filters)
        for axis, dimension in enumerate(dimensions):
            self.array.dims[axis].attach_scale(dimension)
        self.array.attrs[DIMENSION_IDS] = np.array(
            [x.attrs[DIMENSION_ID] for x in dimensions], "i4"
        )
        self.array.attrs.update(attrs)

    def write(self, first: int, values: np.ndarray) -> None:
        """`values` has every axis, and starts at the draw `first`, a multiple of `DRAW_BLOCK`."""
        if self.chunks is None:
            draws = slice(first, first + values.shape[self.axis])
            self.array[(slice(None),) * self.axis + (draws,)] = values
            return
        with np.errstate(over="ignore"):
            values = values.astype(self.array.dtype, copy=False)
        steps = (range(0, size, step) for size, step in zip(values.shape, self.chunks, strict=True))
        for corner in product(*steps):
            chunk = values[tuple(map(slice, corner, np.add(corner, self.chunks)))]
            if chunk.shape != self.chunks:  # HDF5 stores those at the edges whole too
                chunk = np.pad(chunk, [(0, n) for n in np.subtract(self.chunks, chunk.shape)])
            offset = list(corner)
            offset[self.axis] += first
            self.array.id.write_direct_chunk(offset, _compressed(chunk))


def _dimension(group: h5py.Group, name: str) -> h5py.Dataset:
    while name not in group and group.name != "/":
        group = group.parent
    return group[name]


def _is_large(variable: xr.Variable) -> bool:
    return "draw" in variable.dims and variable.dtype.kind == "f" and variable.nbytes >= LARGE_BYTES


def write(path: Path, tree: xr.DataTree) -> None:
    """Large arrays of draws are compressed, and are never in memory whole unless they were before."""
    groups = {node.path: node.to_dataset(inherit=False) for node in tree.subtree}
    large = {
        group: {name: x.variable for name, x in dataset.items() if _is_large(x.variable)}
        for group, dataset in groups.items()
    }
    small = {group: dataset.drop_vars(large[group]) for group, dataset in groups.items()}
    xr.DataTree.from_dict(small).to_netcdf(path, engine="h5netcdf")
    with h5netcdf.File(path, "a") as file:
        for node in tree.subtree:
            target = file if node.is_root else file[node.path]
            for dim, size in groups[node.path].sizes.items():
                if dim not in small[node.path].sizes and dim not in node.coords:
                    target.dimensions[dim] = size
    with h5py.File(path, "a") as file:
        for group, variables in large.items():
            for name, x in variables.items():
                writer = DrawWriter(file[group], name, x.dims, x.dtype, x.attrs)
                blocks = PIECE_BYTES * x.sizes["draw"] // (x.nbytes * DRAW_BLOCK)
                step = DRAW_BLOCK * max(blocks, 1)
                for first in range(0, x.sizes["draw"], step):
                    writer.write(first, x.isel(draw=slice(first, first + step)).to_numpy())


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
