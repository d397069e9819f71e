"""Compile under settings of our own, and leave the user's JAX and PyTensor as they were."""

import contextlib
import importlib
import sys
from collections.abc import Iterator
from typing import Any

import jax
import pytensor
from jax.experimental.compilation_cache import compilation_cache
from pytensor.link.jax.linker import JAXLinker

BACKEND = "pytensor.link.jax.dispatch"


def _import_backend() -> None:
    """PyTensor sets JAX's precision on this import. Put that off until the user's own graph asks."""
    if BACKEND in sys.modules:
        return
    before = jax.config.jax_enable_x64
    importlib.import_module(BACKEND)
    jax.config.update("jax_enable_x64", before)
    convert = JAXLinker.fgraph_convert

    def first_convert(*arguments: Any, **keywords: Any) -> Any:
        JAXLinker.fgraph_convert = convert
        jax.config.update("jax_enable_x64", pytensor.config.floatX == "float64")
        return convert(*arguments, **keywords)

    JAXLinker.fgraph_convert = first_convert


@contextlib.contextmanager
def _without_jax_cache() -> Iterator[None]:
    """A program that comes out of JAX's own cache loses its kernels when it is stored again."""
    before = jax.config.jax_enable_compilation_cache
    jax.config.update("jax_enable_compilation_cache", False)
    compilation_cache.reset_cache()  # or JAX remembers that it has one
    try:
        yield
    finally:
        jax.config.update("jax_enable_compilation_cache", before)
        compilation_cache.reset_cache()


@contextlib.contextmanager
def our_own() -> Iterator[None]:
    _import_backend()
    with (
        pytensor.config.change_flags(floatX="float64"),
        jax.enable_x64(True),
        jax.default_device(jax.devices("cpu")[0]),
        _without_jax_cache(),
    ):
        yield
