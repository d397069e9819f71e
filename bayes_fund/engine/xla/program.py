"""Compiled code that several threads can run at once, each on one core."""

import os
import threading
from typing import Any

import jax
import numpy as np
from jax.experimental.serialize_executable import deserialize_and_load, serialize
from jaxlib.xla_client import make_cpu_client

from bayes_fund.dynamics.graph import Tensors
from bayes_fund.engine.xla import settings
from bayes_fund.inputs.scenarios import Arrays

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
POOL_SIZE = "PJRT_NPROC"
_environment = threading.Lock()
# A forked process, such as one of PyMC's chains, inherits programs but not their threads. To run one
# or to free it would wait for those for ever, so it is set aside here, and loaded anew.
_inherited: list[Any] = []


def _single_core_client() -> Any:
    """JAX's shared client passes our many small steps between threads, which doubles their cost.

    The size of a client's thread pool can only be set through the environment.
    """
    with _environment:
        before = os.environ.get(POOL_SIZE)
        os.environ[POOL_SIZE] = "1"
        try:
            return make_cpu_client(asynchronous=False, num_devices=1)
        finally:
            del os.environ[POOL_SIZE]
            os.environ.update({} if before is None else {POOL_SIZE: before})


class XlaProgram:
    def __init__(self, code: Any, inputs: tuple[str, ...], outputs: tuple[str, ...]) -> None:
        self.code, self.inputs, self.outputs = code, inputs, outputs
        self._idle, self._process = [self._load()], os.getpid()

    def __reduce__(self) -> tuple[Any, ...]:
        return XlaProgram, (self.code, self.inputs, self.outputs)

    def _load(self) -> Any:
        with jax.enable_x64(True):
            return deserialize_and_load(*self.code, backend=_single_core_client())

    def rehearse(self) -> None:
        """Run once on zeros. A program whose kernels are missing only says so when it is called."""
        shapes = (x.shape for x in jax.tree.leaves(self._idle[0].args_info))
        self(dict(zip(self.inputs, map(np.zeros, shapes), strict=True)))

    def __call__(self, arrays: Arrays, distinct: int | None = None) -> Arrays:
        if self._process != os.getpid():
            _inherited.extend(self._idle)
            self._idle, self._process = [], os.getpid()
        try:
            executable = self._idle.pop()
        except IndexError:
            executable = self._load()
        with jax.enable_x64(True):
            results = executable(*(arrays[name] for name in self.inputs))
        made = {name: np.asarray(x) for name, x in zip(self.outputs, results, strict=True)}
        self._idle.append(executable)
        return made


def compiled(
    inputs: Tensors, results: Tensors, cotangents: tuple[str, ...], wrt: tuple[str, ...]
) -> XlaProgram:
    """With `wrt`, it also takes the results' `cotangents`, and gives those inputs' gradients."""
    takes, gives = {name: x.type.shape for name, x in inputs.items()}, tuple(results)
    with settings.our_own():
        from bayes_fund.engine.xla import lowering

        if wrt:
            gives = tuple(name for name in wrt if name in inputs)
            function = lowering.pullback(inputs, list(results.values()), gives)
            takes |= {
                name: x.type.shape for name, x in zip(cotangents, results.values(), strict=True)
            }
        else:
            function = lowering.to_jax(list(inputs.values()), list(results.values()))
        specs = [jax.ShapeDtypeStruct(shape, np.float64) for shape in takes.values()]
        executable = jax.jit(function, keep_unused=True).lower(*specs).compile(XLA_OPTIONS)
    return XlaProgram(serialize(executable), tuple(takes), gives)
