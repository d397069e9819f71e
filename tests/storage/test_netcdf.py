"""Our reading and writing of netCDF, against xarray's."""

import zipfile

import h5py
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from bayes_fund.bundled import MODELS
from bayes_fund.storage import netcdf
from tests.helpers import ROOT


def assert_read_as_xarray_reads(path):
    ours = netcdf.read(path)
    with xr.open_datatree(path, engine="h5netcdf") as theirs:
        xr.testing.assert_identical(ours, theirs)
        for node in theirs.subtree:
            for name, x in node.variables.items():
                assert ours[node.path][name].dtype == x.dtype, (node.path, name)


@pytest.mark.slow
def test_released_files_are_read_and_written_as_xarray_would(tmp_path):
    with zipfile.ZipFile(ROOT / "tests/stored/format_2.zip") as archive:
        archive.extractall(tmp_path)
    files = [*tmp_path.rglob("*.nc"), MODELS / "growth_posterior.nc"]
    assert len(files) > 5
    for path in files:
        assert_read_as_xarray_reads(path)
        netcdf.write(tmp_path / "again", tree := netcdf.read(path))
        with xr.open_datatree(tmp_path / "again", engine="h5netcdf") as again:
            xr.testing.assert_identical(again, tree)


@pytest.mark.parametrize("draws", [1, 31, 32, 300])
def test_draws_written_in_pieces_come_back_exactly(tmp_path, draws):
    values = np.random.default_rng(0).normal(size=(2, draws, 13, 3, 5))
    values[0, 0, :3, 0, 0] = np.nan, np.inf, 0
    dims = ("evidence", "draw", "country", "year", "sector")
    group = xr.Dataset(
        {"cost": (dims, values, {"units": "US$"}), "flag": ("year", [True, False, True])},
        {"evidence": ["a", "ß"], "year": [2020, 2030, 2040]},
    )
    root = xr.Dataset(coords={"country": list("abcdefghijklm")}, attrs={"empty": "", "seed": 3})
    tree = xr.DataTree.from_dict({"/": root, "draws": group})
    netcdf.write(tmp_path / "x.nc", tree)
    xr.testing.assert_identical(netcdf.read(tmp_path / "x.nc"), tree)
    assert_read_as_xarray_reads(tmp_path / "x.nc")
    assert netcdf.bytes_in_memory(tmp_path / "x.nc") >= values.nbytes
    with h5py.File(tmp_path / "x.nc") as file:
        assert file["draws/cost"].compression == ("gzip" if draws >= 32 else None)


def test_a_file_whose_dimensions_have_no_numbers_is_still_read(tmp_path):
    tree = xr.DataTree(xr.Dataset({"x": (("a", "b"), np.eye(2))}, {"a": [1, 2]}))
    tree.to_netcdf(tmp_path / "x.nc", engine="h5netcdf")
    with h5py.File(tmp_path / "x.nc", "a") as file:
        del file["x"].attrs[netcdf.DIMENSION_IDS]
    xr.testing.assert_identical(netcdf.read(tmp_path / "x.nc"), tree)


@given(st.floats(-1e300, 1e300, allow_subnormal=False), st.integers(1, 40))
def test_rounding_is_within_half_of_the_last_digit_kept(x, bits):
    assert abs(netcdf.rounded_to_bits(np.array(x), bits) - x) <= abs(x) * 2.0 ** -(bits + 1)
