"""Compiled code that several threads can run at once, each on one core."""

import os
import threading
from typing import Any

import jax
import numpy as np
from jax.experimental.serialize_executable import deserialize_and_load
from jaxlib.xla_client import make_cpu_client

from bayes_fund.inputs.scenarios import Arrays

POOL_SIZE = "PJRT_NPROC"
_environment = threading.Lock()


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


class Program:
    def __init__(self, code: Any, inputs: tuple[str, ...], outputs: tuple[str, ...]) -> None:
        self.code, self.inputs, self.outputs = code, inputs, outputs
        self._idle = [self._load()]

    def _load(self) -> Any:
        with jax.enable_x64(True):
            return deserialize_and_load(*self.code, backend=_single_core_client())

    def rehearse(self) -> None:
        """Run once on zeros. A program whose kernels are missing only says so when it is called."""
        shapes = (x.shape for x in jax.tree.leaves(self._idle[0].args_info))
        self(dict(zip(self.inputs, map(np.zeros, shapes), strict=True)))

    def __call__(self, arrays: Arrays) -> Arrays:
        try:
            executable = self._idle.pop()
        except IndexError:
            executable = self._load()
        with jax.enable_x64(True):
            results = executable(*(arrays[name] for name in self.inputs))
        made = {name: np.asarray(x) for name, x in zip(self.outputs, results, strict=True)}
        self._idle.append(executable)
        return made
