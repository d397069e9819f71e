"""Call a user's function on one draw of one run, and apply what it does to all draws and runs.

The model's tensors have the axes (run, draw, place). A function that saw those would sum over
other draws with `x.sum()`. So it is given stand-ins with the last axis alone.
"""

from collections.abc import Callable, Sequence

import pytensor
import pytensor.tensor as pt
from pytensor.graph import Apply, FunctionGraph
from pytensor.graph.replace import vectorize_graph
from pytensor.graph.rewriting.basic import dfs_rewriter, node_rewriter
from pytensor.scalar import Clip
from pytensor.tensor.elemwise import Elemwise
from pytensor.tensor.rewriting.basic import constant_folding
from pytensor.tensor.shape import Shape

from bayes_fund.dynamics.graph import Tensor, shape_of


@node_rewriter([Shape])
def _known_shape(_: FunctionGraph, node: Apply) -> list[Tensor] | None:
    """As a constant, so that a mean divides by a plain number."""
    shape = node.inputs[0].type.shape
    return None if None in shape else [pt.constant(shape, dtype="int64")]


@node_rewriter([Elemwise])
def _clip_as_numpy(_: FunctionGraph, node: Apply) -> list[Tensor] | None:
    """Where the bounds cross, NumPy gives the upper one. PyTensor may give either."""
    if not isinstance(node.op.scalar_op, Clip):
        return None
    x, low, high = node.inputs
    return [pt.minimum(pt.maximum(x, low), high)]


def traced(function: Callable[..., Tensor], inputs: Sequence[Tensor]) -> Tensor:
    """The graph of `function(*inputs)`, with the arithmetic that NumPy would do."""
    # PyTensor would keep 100 in one byte, in which `(x > 1) * 100 * 2` overflows.
    with pytensor.config.change_flags(cast_policy="numpy+floatX", floatX="float64"):
        result = pt.as_tensor(function(*inputs)).astype("float64")
    graph = FunctionGraph(outputs=[result], copy_inputs=False)
    dfs_rewriter(_known_shape, _clip_as_numpy, constant_folding).rewrite(graph)
    return graph.outputs[0]


def in_each_draw(function: Callable[..., Tensor], inputs: Sequence[Tensor]) -> Tensor:
    """`function` gives one value for all places, or one for each."""
    given = [pt.as_tensor(x) for x in inputs]
    views = [pt.tensor(shape=x.type.shape[-1:], dtype="float64") for x in given]
    result = traced(function, views)
    # Without its other axes of length 1, and with an axis of places even if that has length 1.
    result = result.dimshuffle(result.ndim - 1 if result.ndim else "x")
    every = vectorize_graph(result, dict(zip(views, given, strict=True)))
    used = set(pytensor.graph.ancestors([result]))
    draws = shape_of(0.0, *(x for x, view in zip(given, views, strict=True) if view in used))[:-1]
    return pt.specify_shape(every, (*draws, *result.type.shape))
