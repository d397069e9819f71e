"""From a PyTensor graph to a JAX function that XLA compiles well.

XLA fuses a value's whole ancestry into every loop that uses it. In a model where twenty sectors
share income and population, that repeats most of the arithmetic several times a year. So the
values worth keeping are marked, and XLA may not fuse across the marks.
"""

import math
from collections import Counter
from collections.abc import Callable
from typing import Any

import jax
from pytensor.compile.io import In, Out
from pytensor.compile.maker import FunctionMaker
from pytensor.compile.mode import Mode
from pytensor.graph import Apply, FunctionGraph, Op
from pytensor.graph.rewriting.db import RewriteDatabaseQuery
from pytensor.graph.traversal import toposort
from pytensor.link.jax.dispatch import jax_funcify
from pytensor.link.jax.linker import JAXLinker
from pytensor.scan.op import Scan
from pytensor.tensor.elemwise import DimShuffle, Elemwise
from pytensor.tensor.subtensor import Subtensor

from bayes_fund.dynamics.graph import Tensor
from bayes_fund.engine.loops import merged_body

# In multiplications: what an operation costs, and what storing and reloading a value does.
COSTS = {"exp": 20, "log": 20, "log1p": 20, "true_divide": 6, "sqrt": 8, "arctan": 40}
COST_OF_KEEPING = 6

# PyTensor's algebra takes long, and regroups the products that the equations arrange to share.
MODE = Mode(JAXLinker(), RewriteDatabaseQuery(include=["merge"]))


class Keep(Op):
    """Marks a value that XLA must store."""

    __props__ = ()

    def make_node(self, x: Tensor) -> Apply:
        return Apply(self, [x], [x.type()])

    def perform(self, *_: Any) -> None:
        raise NotImplementedError("only JAX runs a lowered graph")


jax_funcify.register(Keep, lambda *_, **__: jax.lax.optimization_barrier)


def _size(x: Tensor) -> int:
    return math.prod(length or 1 for length in getattr(x.type, "shape", ()))


def _with_marks(outputs: list[Tensor], in_loop: bool) -> list[Tensor]:
    nodes = list(toposort(outputs))
    uses: Counter[Tensor] = Counter(outputs)
    for node in reversed(nodes):
        for x in node.inputs:
            if isinstance(node.op, DimShuffle):
                uses[x] += uses[node.out]
            elif isinstance(node.op, Subtensor):
                # Always kept: a fused multiply-add would round two runs of equal value differently.
                uses[x] += COST_OF_KEEPING + 2
            else:  # a value that is broadcast is used again for each copy
                spread = _size(node.outputs[0]) // _size(x) if isinstance(node.op, Elemwise) else 1
                uses[x] += max(spread, 1)
    new: dict[Tensor, Tensor] = {}
    pending: dict[Tensor, int] = {}  # the cost of recomputing a value from kept ones
    for node in nodes:
        op = node.op
        reads, writes = [new.get(x, x) for x in node.inputs], [x.type() for x in node.outputs]
        if isinstance(op, Scan):
            inner = merged_body(node)
            marked = _with_marks(inner.outputs, True)
            body = FunctionGraph(inner.inputs, marked, clone=False)
            op = op.clone_with_inner_graph(body)
        made = Apply(op, reads, writes).outputs
        new.update(zip(node.outputs, made, strict=True))
        x = node.outputs[0]
        cost = sum(pending.get(y, 0) for y in set(node.inputs))
        if isinstance(op, Elemwise):
            cost += COSTS.get(str(op.scalar_op), 1)
            if in_loop and (uses[x] - 1) * cost > COST_OF_KEEPING:
                new[x], cost = Keep()(new[x]), 0
        pending[x] = cost if isinstance(op, Elemwise | DimShuffle) else 0
    return [new.get(x, x) for x in outputs]


def _merged(inputs: list[Tensor], outputs: list[Tensor]) -> FunctionGraph:
    """Rewritten for JAX, but not linked: linking would set the user's precision."""
    return FunctionMaker(
        list(map(In, inputs)), list(map(Out, outputs)), MODE, on_unused_input="ignore"
    ).fgraph


def to_jax(inputs: list[Tensor], outputs: list[Tensor]) -> Callable[..., Any]:
    graph = _merged(inputs, outputs)
    marked = FunctionGraph(graph.inputs, _with_marks(graph.outputs, False), clone=False)
    return jax_funcify(marked)


class Replayed(Op):
    """A loop whose gradient computes each year again, which is quicker than keeping all of it."""

    __props__ = ("loop",)

    def __init__(self, loop: Apply) -> None:
        self.loop = loop

    def perform(self, *_: Any) -> None:
        raise NotImplementedError("only JAX runs a lowered graph")


@jax_funcify.register(Replayed)
def _replayed(op: Replayed, **_: Any) -> Callable[..., Any]:
    scan, body = op.loop.op, jax_funcify(merged_body(op.loop))
    records = scan.info.n_nit_sot

    def run(*given: Any) -> Any:
        outer = list(given)

        def year(state: Any, drivers: Any) -> Any:
            made = body(*drivers, *state, *scan.outer_non_seqs(outer))
            return list(made[records:]), list(made[:records])

        step = jax.checkpoint(year, prevent_cse=False)
        last, paths = jax.lax.scan(step, scan.outer_untraced_sit_sot(outer), scan.outer_seqs(outer))
        return [*paths, *last]

    return run


def pullback(
    inputs: dict[str, Tensor], outputs: list[Tensor], wrt: tuple[str, ...]
) -> Callable[..., Any]:
    """From the inputs and a cotangent for each output to the gradients of those in `wrt`."""
    graph = _merged(list(inputs.values()), outputs)
    for node in [node for node in graph.toposort() if isinstance(node.op, Scan)]:
        made = Apply(Replayed(node.clone()), node.inputs, [x.type() for x in node.outputs]).outputs
        graph.replace_all(zip(node.outputs, made, strict=True))
    function = jax_funcify(graph)

    def gradients(*arguments: Any) -> Any:
        given = dict(zip(inputs, arguments, strict=False))

        def varied(*values: Any) -> Any:
            return tuple(function(*(given | dict(zip(wrt, values, strict=True))).values()))

        return jax.vjp(varied, *(given[name] for name in wrt))[1](arguments[len(inputs) :])

    return gradients
