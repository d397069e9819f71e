"""Turn the PyTensor graph into machine code through JAX, and keep that on disk.

Data and parameters are arguments of the compiled program, so edited inputs cannot make it stale.
Its key covers the rest: source code, structure, shapes, library versions and the processor.
"""

import contextlib
import hashlib
import os
import pickle
import platform
import tempfile
import threading
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import jax
import numpy as np
import platformdirs
import pytensor
import pytensor.tensor as pt
from jax.experimental import serialize_executable
from pytensor.graph.traversal import ancestors

from bayes_fund.bundled import digest, source_digest
from bayes_fund.dynamics.model import Model, Outputs
from bayes_fund.dynamics.structure import Layout, Structure
from bayes_fund.engine import settings
from bayes_fund.engine.program import Program
from bayes_fund.storage.stored import library_versions

XLA_OPTIONS = {
    "xla_cpu_prefer_vector_width": 512,
    # A pulse is a tiny difference of large numbers, and a failed draw must stay NaN.
    "xla_cpu_enable_fast_math": False,
    "xla_cpu_enable_fast_min_max": False,
    # Workers share out the draws; splitting each small loop as well only costs time.
    "xla_disable_hlo_passes": "cpu-parallel-task-assigner",
    "xla_cpu_multi_thread_eigen": False,
    "xla_cpu_experimental_ynn_fusion_type": "",
    "xla_cpu_scheduler_type": "CPU_SCHEDULER_TYPE_MEMORY_OPTIMIZED",
}
KEPT_PROGRAMS, PROGRAMS_IN_MEMORY = 256, 24
COTANGENT = "cotangent/"

type Shapes = Mapping[str, tuple[int, ...]]

_programs: dict[str, "Program"] = {}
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


def _compile(
    structure: Structure, shapes: Shapes, outputs: Outputs, wrt: tuple[str, ...]
) -> Program:
    inputs, results = build_graph(structure, shapes, outputs)
    places, *_ = shapes.get(Layout.CONSTANT + "membership", (0,))
    takes, gives = {name: x.type.shape for name, x in inputs.items()}, tuple(results)
    with settings.our_own():
        from bayes_fund.engine import lowering

        if wrt:
            gives = tuple(name for name in wrt if name in inputs)
            function = lowering.pullback(inputs, list(results.values()), gives)
            takes |= {COTANGENT + name: x.type.shape for name, x in results.items()}
        else:
            function = lowering.to_jax(list(inputs.values()), list(results.values()), places)
        specs = [jax.ShapeDtypeStruct(shape, np.float64) for shape in takes.values()]
        executable = jax.jit(function, keep_unused=True).lower(*specs).compile(XLA_OPTIONS)
    program = Program(serialize_executable.serialize(executable), tuple(takes), gives)
    program.rehearse()
    return program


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
        program = Program(*pickle.loads(data[32:]))
        program.rehearse()
    except Exception:
        return None
    with contextlib.suppress(OSError):
        path.touch()
    return program


def _store(path: Path, program: Program) -> None:
    """Whole or not at all, so that concurrent runs are safe. An unwritable cache is no error."""
    data = pickle.dumps((program.code, program.inputs, program.outputs))
    with contextlib.suppress(OSError):
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder, path.name)
            draft.write_bytes(hashlib.sha256(path.name.encode() + data).digest() + data)
            draft.replace(path)
        entries = sorted(path.parent.glob("*.program"), key=lambda entry: -entry.stat().st_mtime)
        for old in entries[KEPT_PROGRAMS:]:
            old.unlink()


def compiled(
    structure: Structure,
    shapes: Shapes,
    outputs: Outputs,
    on_compile: Callable[[], None] = lambda: None,
    wrt: tuple[str, ...] = (),
) -> Program:
    """From memory, from disk, or newly made.

    With `wrt`, the program takes a cotangent for each output, and gives those inputs' gradients.
    """
    graph = (structure, dict(shapes), outputs.__module__, outputs.__qualname__, wrt)
    key = digest(graph, source_digest(), library_versions(), _machine())
    path = cache_folder() / f"{key}.program"
    with _lock:
        if structure.evidence.has_own_code:  # no key can cover that, so it is compiled every time
            on_compile()
            return _compile(structure, shapes, outputs, wrt)
        program = _programs.pop(key, None) or _load(path)
        if program is None:
            on_compile()
            program = _compile(structure, shapes, outputs, wrt)
            _store(path, program)
        _programs[key] = program
        for old in list(_programs)[:-PROGRAMS_IN_MEMORY]:
            del _programs[old]
        return program
