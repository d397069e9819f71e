"""Open a stored `result.nc`, and the steps by which one is put in place."""

import contextlib
import json
from collections.abc import Mapping
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import xarray as xr

from bayes_fund._version import __version__
from bayes_fund.bundled import MODELS
from bayes_fund.errors import InputError
from bayes_fund.storage import netcdf

FORMAT_VERSION = 3
RESULT = "result.nc"
WORK = ".unfinished"  # finished batches, and files that are still being written
READY = ".ready"  # a whole set of files that is being moved into place
LIBRARIES = ("pymc", "pytensor", "jax", "jaxlib", "llvmlite", "arviz", "numpy", "scipy", "xarray")
# By kind of result, the command that makes it. Its class is in `results/<kind>.py`.
COMMANDS = {
    "run": "run",
    "damage_fit": "fit-damages",
    "calibration": "calibrate",
    "decomposition": "decompose",
    "reproduction": "reproduce",
    "growth_fit": "fit-growth",
    "evidence": "evidence",
    "atlas": "atlas",
    "comparison": "compare",
    "appraisal": "appraise",
    "prices": "prices",
}
IN_MEMORY_BYTES = 256 * 2**20


@cache
def library_versions() -> dict[str, str]:
    return {"bayes-fund": __version__, **{name: metadata.version(name) for name in LIBRARIES}}


def attributes(kind: str, **described: Any) -> dict[str, Any]:
    """The root attributes of a result. Whatever is not a plain value is stored as JSON."""
    described |= {"library_versions": library_versions()}
    plain = {
        k: x if isinstance(x, str | int | float) else json.dumps(x) for k, x in described.items()
    }
    return {"format_version": FORMAT_VERSION, "kind": kind, **plain}


def described(tree: xr.DataTree, key: str) -> Any:
    return json.loads(tree.attrs[key])


def finish_move(folder: Path) -> None:
    """Move a whole set of files into place, `result.nc` last. Safe to repeat after a kill."""
    ready = folder / READY
    if not ready.is_dir():
        return
    with contextlib.suppress(FileNotFoundError):  # another process got there first
        if (ready / "no-report").exists():
            (folder / "report.html").unlink(missing_ok=True)
            (ready / "no-report").unlink()
        for path in sorted(ready.iterdir(), key=lambda path: path.name == RESULT):
            path.replace(folder / path.name)
        ready.rmdir()


def stays_on_disk(file: Path) -> bool:
    """Whether the result is too large to be read into memory."""
    return netcdf.bytes_in_memory(file) >= IN_MEMORY_BYTES


def _opened(file: Path) -> xr.DataTree:
    return netcdf.opened(file) if stays_on_disk(file) else netcdf.read(file)


@cache
def _shipped(file: Path) -> xr.DataTree:
    """The package's own posteriors, which every run reads."""
    return netcdf.read(file)


def open_result(path: Path, kind: str | None = None) -> xr.DataTree:
    """From a result's folder or file. A large one stays on disk and is read on demand."""
    if path.is_dir():
        finish_move(path)
    file = path / RESULT if path.is_dir() else path
    if not file.is_file():
        unfinished = (
            " A run there is unfinished: repeat its command." if (path / WORK).exists() else ""
        )
        reason = f"it has no {RESULT}" if path.exists() else "it does not exist"
        raise InputError(f"{path} is not a bayes-fund result: {reason}.{unfinished}")
    try:
        tree = _shipped(file).copy(deep=True) if file.parent == MODELS else _opened(file)
    except (OSError, ValueError, KeyError, RuntimeError) as error:
        raise InputError(f"{file} is damaged, or not a bayes-fund result: {error}") from None
    _check(tree.attrs, file, kind)
    return tree


def _check(attrs: Mapping[str, Any], file: Path, kind: str | None) -> None:
    version = str(attrs.get("format_version", ""))
    if version.isdigit() and int(version) > FORMAT_VERSION:
        raise InputError(
            f"{file} has the newer format {version}, and bayes-fund {__version__} reads up to "
            f"{FORMAT_VERSION}. Upgrade bayes-fund."
        )
    if not version.isdigit() or attrs.get("kind") not in COMMANDS:
        raise InputError(f"{file} is not a bayes-fund result: it has no format_version or kind.")
    if kind and attrs["kind"] != kind:
        raise InputError(
            f"{file} was made by `bayes-fund {COMMANDS[attrs['kind']]}`, but one from "
            f"`bayes-fund {COMMANDS[kind]}` is needed here."
        )
