"""Turn the PyTensor graph into machine code, and keep that on disk.

Data and parameters are arguments of the compiled program, so edited inputs cannot make it stale.
Its key covers the rest: source code, structure, shapes, library versions and the processor.
"""

import contextlib
import hashlib
import os
import pickle
import platform
import sys
import tempfile
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import platformdirs
import pytensor
import pytensor.tensor as pt
from pytensor.graph.traversal import ancestors

from bayes_fund.bundled import digest, source_digest
from bayes_fund.dynamics.model import Model, Outputs
from bayes_fund.dynamics.structure import Layout, Structure
from bayes_fund.engine.kernel.axes import Axes, Axis, Dims
from bayes_fund.engine.kernel.build import compiled_loop
from bayes_fund.engine.kernel.program import KernelProgram
from bayes_fund.engine.kernel.scalars import UnsupportedError
from bayes_fund.engine.loops import shapes_in
from bayes_fund.inputs.scenarios import Arrays
from bayes_fund.storage.stored import library_versions

KEPT_PROGRAMS, PROGRAMS_IN_MEMORY = 256, 24
COTANGENT = "cotangent/"

type Shapes = Mapping[str, tuple[int, ...]]


class Program(Protocol):
    def rehearse(self) -> None:
        """Raise if it cannot run here."""

    def __call__(self, arrays: Arrays, distinct: int | None = None) -> Arrays:
        """Draws after the first `distinct` repeat the last of those, and need not be computed."""


_programs: dict[str, Program] = {}
_lock = threading.Lock()


def build_graph(
    structure: Structure, shapes: Shapes, outputs: Outputs
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The inputs that matter and the outputs, by name."""
    inputs = {name: pt.tensor(name, shape=shape, dtype="float64") for name, shape in shapes.items()}
    with pytensor.config.change_flags(floatX="float64"):
        results = outputs(Model(structure, inputs))
    used = set(ancestors(results.values()))
    return {name: x for name, x in inputs.items() if x in used}, results


def declared(shapes: Shapes, draws: int) -> dict[str, Dims]:
    """The inputs' shapes with their axes of draws and pulses, as `Layout` places them."""
    places, _ = shapes[Layout.CONSTANT + "membership"]
    found: dict[str, Dims] = dict(shapes)
    for name, shape in shapes.items():
        if draws > 1 and name.startswith(Layout.PARAMETER) and shape[0] == draws:
            found[name] = (Axis.DRAW, *shape[1:])
        elif (
            draws > 1
            and name.startswith(Layout.YEARLY)
            and shape[1:] in ((draws, 1), (draws, places))
        ):
            found[name] = (shape[0], Axis.DRAW, shape[2])
    years, gases, _, *rest = shapes[Layout.YEARLY + "pulse"]
    found[Layout.YEARLY + "pulse"] = (years, gases, Axis.RUN, *rest)
    found[Layout.CONSTANT + "emission_year"] = (Axis.PULSE,)
    found[Layout.CONSTANT + "pulse_tonnes"] = (Axis.PULSE, 1, 1)
    return found


def _with_kernel(structure: Structure, inputs: Mapping[str, Dims], outputs: Outputs) -> Program:
    def graph(axes: Axes) -> tuple[dict[str, Any], dict[str, Any]]:
        draws = axes.lengths[Axis.DRAW] if structure.draws > 1 else 1
        shapes = {name: axes.shape(dims) for name, dims in inputs.items()}
        return build_graph(replace(structure, draws=draws), shapes, outputs)

    places = inputs[Layout.CONSTANT + "membership"][0]
    assert isinstance(places, int)
    axes = Axes.apart_from(inputs.values(), places)
    if structure.evidence.has_own_code:  # a user's function may hold arrays of any length
        _, results = graph(axes)
        axes = Axes.apart_from(set(shapes_in(results.values())), places)

    def loop(node: Any, kept: Sequence[int]) -> Callable[..., Any]:
        return compiled_loop(node, axes, kept, structure.tangent)

    return KernelProgram.of(*graph(axes), axes, loop)


def _with_xla(
    structure: Structure, shapes: Shapes, outputs: Outputs, wrt: tuple[str, ...]
) -> Program:
    from bayes_fund.engine.xla import program

    inputs, results = build_graph(structure, shapes, outputs)
    return program.compiled(inputs, results, tuple(COTANGENT + name for name in results), wrt)


def cache_folder() -> Path:
    return Path(os.environ.get("BAYES_FUND_CACHE") or platformdirs.user_cache_dir("bayes-fund"))


def _machine() -> list[object]:
    features = sorted(k for k, on in np._core._multiarray_umath.__cpu_features__.items() if on)  # type: ignore[attr-defined]
    return [platform.platform(), platform.python_version(), features, os.environ.get("XLA_FLAGS")]


def _load(path: Path) -> Program | None:
    """None if the entry is absent, damaged in any way, or does not run."""
    try:
        data = path.read_bytes()
        if hashlib.sha256(path.name.encode() + data[32:]).digest() != data[:32]:
            return None
        program: Program = pickle.loads(data[32:])
        program.rehearse()
    except Exception:
        return None
    with contextlib.suppress(OSError):
        path.touch()
    return program


def _store(path: Path, program: Program) -> None:
    """Whole or not at all, so that concurrent runs are safe. An unwritable cache is no error."""
    data = pickle.dumps(program)
    with contextlib.suppress(OSError):
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder, path.name)
            draft.write_bytes(hashlib.sha256(path.name.encode() + data).digest() + data)
            draft.replace(path)
        entries = sorted(path.parent.glob("*.program"), key=lambda entry: -entry.stat().st_mtime)
        for old in entries[KEPT_PROGRAMS:]:
            old.unlink()


def _cached(
    make: Callable[..., Program],
    structure: Structure,
    shapes: Mapping[str, Dims],
    outputs: Outputs,
    *more: Any,
) -> Program:
    """From memory, from disk, or newly made."""
    graph = (make.__name__, structure, dict(shapes), outputs.__module__, outputs.__qualname__, more)
    key = digest(graph, source_digest(), library_versions(), _machine())
    path = cache_folder() / f"{key}.program"
    reusable = not structure.evidence.has_own_code  # no key can cover a user's function
    with _lock:
        program = (_programs.pop(key, None) or _load(path)) if reusable else None
        if program is None:
            program = make(structure, shapes, outputs, *more)
            program.rehearse()
            if reusable:
                _store(path, program)
        _programs[key] = program
        for old in list(_programs)[:-PROGRAMS_IN_MEMORY]:
            del _programs[old]
        return program


def compiled(
    structure: Structure, shapes: Shapes, outputs: Outputs, wrt: tuple[str, ...] = ()
) -> Program:
    """With `wrt`, the program takes a cotangent for each output, and gives those inputs' gradients."""
    # The kernel relies on the system's linker for a few functions, which is untested on Windows.
    if structure.national and not wrt and sys.platform != "win32":
        general = replace(structure, draws=min(structure.draws, 2))  # one draw, or any number
        with contextlib.suppress(UnsupportedError):
            return _cached(_with_kernel, general, declared(shapes, structure.draws), outputs)
    return _cached(_with_xla, structure, shapes, outputs, wrt)
