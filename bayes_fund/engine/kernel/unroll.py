"""From the body of a PyTensor loop to single values.

Each tensor becomes an array of values, its cells. That array has one cell for all draws, one for all
places, and two for the runs: the base run, and any pulse's. Other axes have a cell for each element.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np
from pytensor.graph import Apply
from pytensor.graph.basic import Constant
from pytensor.graph.traversal import toposort
from pytensor.tensor.basic import Alloc, Join, MakeVector, ScalarFromTensor, TensorFromScalar
from pytensor.tensor.blockwise import Blockwise
from pytensor.tensor.elemwise import DimShuffle, Elemwise
from pytensor.tensor.math import Dot, Max, Min, Sum
from pytensor.tensor.shape import SpecifyShape
from pytensor.tensor.subtensor import Subtensor, get_idx_list

from bayes_fund.dynamics.graph import Tensor
from bayes_fund.engine.kernel.axes import Axes, Axis, Dims
from bayes_fund.engine.kernel.scalars import UnsupportedError, Value, Values

HIGHEST_PRODUCT = 8  # whole powers up to this are multiplied out
LIBRARY = {"Log1p": "log1p", "Expm1": "expm1", "ArcTan": "atan", "Tanh": "tanh", "Erf": "erf"}
DIRECT = {
    **{name: name.lower() for name in ("Sub", "Neg", "Abs", "Sqrt", "Exp", "Log")},
    **{name: name.lower() for name in ("LT", "LE", "GT", "GE", "EQ", "NEQ", "Floor")},
    **LIBRARY,
    "TrueDiv": "div",
    "Switch": "select",
}
CHAINED = {"Add": "add", "Mul": "mul", "Maximum": "max", "Minimum": "min", "AND": "and", "OR": "or"}
REDUCED = {Sum: "add", Max: "max", Min: "min"}


def _power(v: Values, base: Value, exponent: Value) -> Value:
    if exponent.op == "constant" and exponent.data in range(1, HIGHEST_PRODUCT + 1):
        return reduce(lambda a, b: v("mul", a, b), [base] * int(exponent.data))
    return v("pow", base, exponent)


COMPOSED: dict[str, Callable[..., Value]] = {
    "Pow": _power,
    "Sqr": lambda v, x: v("mul", x, x),
    "Reciprocal": lambda v, x: v("div", 1.0, x),
    "Clip": lambda v, x, low, high: v("min", v("max", x, low), high),
    "Sigmoid": lambda v, x: v("div", 1.0, v("add", 1.0, v("exp", v("neg", x)))),
    "Softplus": lambda v, x: v(
        "add", v("max", x, 0.0), v("log1p", v("exp", v("neg", v("abs", x))))
    ),
    "Sign": lambda v, x: v(
        "select", v("gt", x, 0.0), 1.0, v("select", v("lt", x, 0.0), -1.0, v("abs", x))
    ),
    "Ceil": lambda v, x: v("neg", v("floor", v("neg", x))),
    "Invert": lambda v, x: v("eq", x, 0.0),
    "Second": lambda v, _, x: x,
    "Identity": lambda v, x: x,
}


def cells_of(dims: Dims) -> tuple[int, ...]:
    return tuple(n if isinstance(n, int) else 2 if n is Axis.RUN else 1 for n in dims)


def _array(x: Any) -> np.ndarray:
    return np.asarray(x, dtype=object)


def _scalar_function(v: Values, node: Apply) -> Callable[..., Value]:
    name, dtypes = type(node.op.scalar_op).__name__, {x.dtype for x in node.inputs}
    if name in ("AND", "OR", "Invert") and dtypes != {"bool"}:
        raise UnsupportedError(f"{name} of numbers")
    if name == "Add" and node.out.dtype == "bool":
        name = "OR"  # as in NumPy, True + True is True
    if name == "Cast" and np.can_cast(node.inputs[0].dtype, node.out.dtype):
        name = "Identity"
    if name in DIRECT:
        return lambda *x: v(DIRECT[name], *x)
    if name in CHAINED:
        return lambda *x: reduce(lambda a, b: v(CHAINED[name], a, b), x)
    if name in COMPOSED:
        return lambda *x: COMPOSED[name](v, *x)
    raise UnsupportedError(name)


class Unrolled:
    """Finds the cells of each tensor of a graph, from the `known` cells of its inputs."""

    def __init__(self, v: Values, axes: Axes, known: dict[Tensor, np.ndarray]) -> None:
        self.v, self.axes, self.known = v, axes, known

    def _each(self, function: Callable[..., Value], *arrays: np.ndarray) -> np.ndarray:
        return _array(np.frompyfunc(function, len(arrays), 1)(*arrays))

    def _reduced(self, x: np.ndarray, axis: int, size: Axis | int, op: str) -> np.ndarray:
        if size in (Axis.DRAW, Axis.RUN, Axis.PULSE, 0):
            raise UnsupportedError("a sum over draws or runs")
        v, rows = self.v, np.moveaxis(x, axis, 0)
        if size is not Axis.PLACE:
            return _array(
                reduce(lambda a, b: self._each(lambda *y: v(op, *y), a, b), map(_array, rows))
            )

        def over_places(y: Value) -> Value:
            if y.by_place:
                return v("sum_over" if op == "add" else f"{op}_over", y)
            return v("mul", y, self.axes.lengths[Axis.PLACE]) if op == "add" else y

        return self._each(over_places, _array(rows[0]))

    def _dot(self, node: Apply, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        products = self._each(lambda *y: self.v("mul", *y), a[..., None], b[..., None, :, :])
        return self._reduced(products, -2, self.axes.dims(node.inputs[0])[-1], "add")

    def _indexed(self, node: Apply, x: np.ndarray) -> np.ndarray:
        def literal(y: Any) -> Any:
            if isinstance(y, slice):
                return slice(literal(y.start), literal(y.stop), literal(y.step))
            if y is not None and self.of(y).item().op != "constant":
                raise UnsupportedError("an index that is not constant")
            return None if y is None else int(self.of(y).item().data)

        index = tuple(map(literal, get_idx_list(node.inputs, node.op.idx_list)))
        base_or_pulses = (0, slice(1), slice(0, 1), slice(1, None))
        for size, at in zip(self.axes.dims(node.inputs[0]), index, strict=False):
            allowed = at == slice(None) or (size is Axis.RUN and at in base_or_pulses)
            if isinstance(size, Axis) and not allowed:
                raise UnsupportedError(f"the index {at} on an axis of {size}")
        return _array(x[index])

    def _joins_fixed_axes(self, node: Apply) -> bool:
        sizes = (self.axes.dims(x)[node.op.axis] for x in (*node.inputs, node.out))
        return all(isinstance(size, int) for size in sizes)

    def _made(self, node: Apply) -> np.ndarray:
        op, given = node.op, [self.of(x) for x in node.inputs]
        core = op.core_op if isinstance(op, Blockwise) else op
        if isinstance(op, Elemwise):
            return self._each(_scalar_function(self.v, node), *given)
        if isinstance(op, DimShuffle):
            moved = given[0].transpose([*op.shuffle, *op.drop])
            return np.expand_dims(moved.reshape(moved.shape[: len(op.shuffle)]), op.augment)
        if isinstance(op, Alloc | SpecifyShape | ScalarFromTensor | TensorFromScalar):
            return given[0]
        if isinstance(op, Subtensor):
            return self._indexed(node, given[0])
        if isinstance(op, MakeVector) and isinstance(self.axes.dims(node.out)[0], int):
            return np.stack(given)
        if isinstance(op, Join) and self._joins_fixed_axes(node):
            return np.concatenate(given, op.axis)
        if type(op) in REDUCED:
            x, shape = given[0], self.axes.dims(node.inputs[0])
            for axis in sorted(range(x.ndim) if op.axis is None else op.axis, reverse=True):
                x = self._reduced(x, axis, shape[axis], REDUCED[type(op)])
            return x
        if isinstance(core, Dot):
            return self._dot(node, *given)
        raise UnsupportedError(str(op))

    def of(self, x: Tensor) -> np.ndarray:
        if x not in self.known and isinstance(x, Constant):
            if Axis.PLACE in self.axes.dims(x):
                raise UnsupportedError("whole numbers by place")
            data = _array(0 if x.data is None else np.asarray(x.data, float))
            self.known[x] = self._each(self.v.constant, data)
        return self.known[x]

    def run(self, outputs: Sequence[Tensor]) -> list[np.ndarray]:
        for node in toposort(outputs):
            shape = cells_of(self.axes.dims(node.outputs[0]))
            self.known[node.outputs[0]] = np.broadcast_to(self._made(node), shape)
        return [self.of(x) for x in outputs]
