"""The compiled model as one PyTensor operation, with its gradient.

PyTensor's backends would take many minutes over the equations' own graph, and cannot differentiate
its loop. This operation hands the same graph to the engine, which compiles and caches it once.
"""

import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import jax
import numpy as np
import pytensor.tensor as pt
from pytensor.graph import Apply, Op
from pytensor.link.jax.dispatch import jax_funcify
from pytensor.link.numba.dispatch.basic import (
    generate_fallback_impl,
    register_funcify_and_cache_key,
)

from bayes_fund.dynamics.graph import Tensor
from bayes_fund.dynamics.social_cost import total_cost
from bayes_fund.engine import compiler
from bayes_fund.engine.compiler import Program
from bayes_fund.inputs.experiment import Experiment
from bayes_fund.inputs.scenarios import Arrays


@dataclass(frozen=True, eq=False)
class Compiled:
    """One draw of the model as a function of the inputs in `varying`."""

    experiment: Experiment
    inputs: Arrays  # all of them, at their best guess
    varying: tuple[str, ...]

    def __getstate__(self) -> dict[str, Any]:
        """Machine code does not travel to a chain's process; the cache has it."""
        return {key: x for key, x in vars(self).items() if key not in ("forward", "backward")}

    def _program(self, wrt: tuple[str, ...]) -> Program:
        shapes = {name: x.shape for name, x in self.inputs.items()}
        return compiler.compiled(self.experiment.structure(1), shapes, total_cost, wrt=wrt)

    @cached_property
    def forward(self) -> Program:
        return self._program(())

    @cached_property
    def backward(self) -> Program:
        return self._program(self.varying)

    def given(self, values: list[np.ndarray]) -> Arrays:
        return self.inputs | {
            n: np.asarray(x, float) for n, x in zip(self.varying, values, strict=True)
        }


class _Compiled(Op):
    __props__ = ("model",)

    def __init__(self, model: Compiled) -> None:
        self.model = model

    def values(self, *inputs: np.ndarray) -> list[np.ndarray]:
        raise NotImplementedError

    def perform(self, node: Apply, inputs: list[np.ndarray], outputs: list[list[Any]]) -> None:
        for cell, value in zip(outputs, self.values(*inputs), strict=True):
            cell[0] = np.array(value)


class SocialCost(_Compiled):
    """By (place, emission year, rule), in 1995 US$ a tonne."""

    def make_node(self, *inputs: Tensor) -> Apply:
        experiment = self.model.experiment
        shape = (len(experiment.places.codes), len(experiment.options.year), len(experiment.rules))
        return Apply(self, list(inputs), [pt.tensor(shape=shape, dtype="float64")])

    def values(self, *inputs: np.ndarray) -> list[np.ndarray]:
        return [self.model.forward(self.model.given(list(inputs)))["nscc"][0]]

    def pullback(
        self, inputs: list[Tensor], outputs: list[Tensor], cotangents: list[Tensor]
    ) -> Any:
        # Compiled now, before any chain forks: JAX's compiler hangs in a forked process.
        _ = self.model.backward
        return Gradients(self.model)(*inputs, *cotangents, return_list=True)


class Gradients(_Compiled):
    """Of the cost's product with a cotangent, which is the last input."""

    def make_node(self, *inputs: Tensor) -> Apply:
        shapes = (self.model.inputs[name].shape for name in self.model.varying)
        return Apply(self, list(inputs), [pt.tensor(shape=x, dtype="float64") for x in shapes])

    def values(self, *inputs: np.ndarray) -> list[np.ndarray]:
        model, cotangent = self.model, np.asarray(inputs[-1], float)[None]
        given = model.given(list(inputs[:-1])) | {compiler.COTANGENT + "nscc": cotangent}
        found = model.backward(given)
        return [found.get(name, np.zeros_like(model.inputs[name])) for name in model.varying]


@register_funcify_and_cache_key(_Compiled)
def _in_numba(op: _Compiled, node: Apply, **_: Any) -> Any:
    """What PyTensor does for any unknown operation, without its warning that this is slow."""
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return generate_fallback_impl(op, node=node), None


def _callback(op: _Compiled, outputs: list[Tensor]) -> Any:
    def call(*inputs: Any) -> Any:
        dtype = jax.dtypes.canonicalize_dtype(np.float64)
        types = [jax.ShapeDtypeStruct(x.type.shape, dtype) for x in outputs]

        def values(*given: Any) -> list[np.ndarray]:
            return [x.astype(dtype) for x in op.values(*given)]

        return tuple(jax.pure_callback(values, types, *inputs, vmap_method="sequential"))

    return call


@jax_funcify.register(Gradients)
def _gradients_in_jax(op: Gradients, node: Apply, **_: Any) -> Any:
    call = _callback(op, node.outputs)
    return call if len(node.outputs) > 1 else lambda *inputs: call(*inputs)[0]


@jax_funcify.register(SocialCost)
def _cost_in_jax(op: SocialCost, node: Apply, **_: Any) -> Any:
    forward, backward = _callback(op, node.outputs), _callback(Gradients(op.model), node.inputs)
    cost = jax.custom_vjp(lambda *inputs: forward(*inputs)[0])
    cost.defvjp(lambda *inputs: (cost(*inputs), inputs), lambda inputs, x: backward(*inputs, x))
    return cost
