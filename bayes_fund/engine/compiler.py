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
from typing import Any, Literal

import jax
import numpy as np
import platformdirs
from jax.experimental import serialize_executable

from bayes_fund.bundled import digest, source_digest
from bayes_fund.dynamics.structure import Layout, Structure
from bayes_fund.engine.program import Program
from bayes_fund.storage.stored import library_versions

type Outputs = Literal["social_costs", "trajectories"]
type Curves = Mapping[str, Callable[..., Any]]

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
KEPT_PROGRAMS = 64

_programs: dict[str, "Program"] = {}
_lock = threading.Lock()


def build_graph(
    structure: Structure, shapes: Mapping[str, tuple[int, ...]], outputs: Outputs, custom: Curves
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The inputs that matter and the outputs, by name."""
    import pytensor.tensor as pt
    from pytensor.graph.traversal import ancestors

    from bayes_fund.dynamics.damages.curves import BUILT_IN
    from bayes_fund.dynamics.social_cost import Model

    inputs = {name: pt.tensor(name, shape=shape, dtype="float64") for name, shape in shapes.items()}
    curves = tuple({**BUILT_IN, **custom}[form] for form in structure.forms)
    results = getattr(Model(structure, curves, inputs), outputs)()
    used = set(ancestors(results.values()))
    return {name: x for name, x in inputs.items() if x in used}, results


def _compile(inputs: dict[str, Any], results: dict[str, Any], places: int) -> Program:
    from bayes_fund.engine.lowering import to_jax

    function = to_jax(list(inputs.values()), list(results.values()), places)
    with jax.enable_x64(True), jax.default_device(jax.devices("cpu")[0]):
        specs = [jax.ShapeDtypeStruct(x.type.shape, np.float64) for x in inputs.values()]
        executable = jax.jit(function).lower(*specs).compile(XLA_OPTIONS)
    return Program(serialize_executable.serialize(executable), tuple(inputs), tuple(results))


def cache_folder() -> Path:
    return Path(os.environ.get("BAYES_FUND_CACHE") or platformdirs.user_cache_dir("bayes-fund"))


def _machine() -> list[object]:
    features = sorted(k for k, on in np._core._multiarray_umath.__cpu_features__.items() if on)  # type: ignore[attr-defined]
    return [platform.platform(), platform.python_version(), features, os.environ.get("XLA_FLAGS")]


def _load(path: Path) -> Program | None:
    """None if the entry is absent or damaged in any way."""
    try:
        data = path.read_bytes()
        if hashlib.sha256(path.name.encode() + data[32:]).digest() != data[:32]:
            return None
        program = Program(*pickle.loads(data[32:]))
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


def cache_key(structure: Structure, shapes: Mapping[str, tuple[int, ...]], outputs: Outputs) -> str:
    return digest(structure, dict(shapes), outputs, source_digest(), library_versions(), _machine())


def compiled(
    structure: Structure,
    shapes: Mapping[str, tuple[int, ...]],
    outputs: Outputs,
    custom: Curves,
    on_compile: Callable[[], None] = lambda: None,
) -> Program:
    """From memory, from disk, or newly made."""
    key = cache_key(structure, shapes, outputs)
    path = cache_folder() / f"{key}.program"

    def make() -> Program:
        on_compile()
        places, *_ = shapes.get(Layout.CONSTANT + "membership", (0,))
        return _compile(*build_graph(structure, shapes, outputs, custom), places)

    with _lock:
        if custom:  # no key can cover a user's function, so it is compiled every time
            return make()
        program = _programs.get(key) or _load(path)
        if program is None:
            program = make()
            _store(path, program)
        _programs[key] = program
        return program
