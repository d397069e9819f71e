"""A graph as a list of steps: NumPy for what happens once a draw, and a kernel for each loop."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any

import numpy as np
from pytensor.graph import Apply, FunctionGraph
from pytensor.graph.basic import Constant
from pytensor.graph.rewriting.basic import MergeOptimizer
from pytensor.scan.op import Scan
from pytensor.tensor.basic import Alloc
from pytensor.tensor.blockwise import Blockwise
from pytensor.tensor.elemwise import DimShuffle, Elemwise
from pytensor.tensor.math import Dot, Max, Sum
from pytensor.tensor.shape import Reshape, SpecifyShape
from pytensor.tensor.subtensor import AdvancedSubtensor

from bayes_fund.dynamics.graph import Tensor
from bayes_fund.engine.kernel.axes import Axes, Axis
from bayes_fund.engine.kernel.loop import Loop
from bayes_fund.engine.kernel.scalars import UnsupportedError
from bayes_fund.inputs.scenarios import Arrays


def _chained(function: Callable[..., Any], *arrays: Any) -> Any:
    return reduce(function, arrays)


def _shuffled(order: list[int], index: tuple[Any, ...], x: Any) -> Any:
    return np.asarray(x).transpose(order)[index]


def _reduced(function: np.ufunc, x: Any, axis: tuple[int, ...] | None) -> Any:
    return function.reduce(x, axis)


def _first(x: Any, *_: Any) -> Any:
    return x


@dataclass(frozen=True)
class _Broadcast:
    """To a shape whose declared axes have the lengths of the call."""

    declared: tuple[Axis | None, ...]

    def __call__(self, axes: Axes, x: Any, *shape: int) -> Any:
        dims = tuple(axis or int(n) for axis, n in zip(self.declared, shape, strict=True))
        return np.broadcast_to(x, axes.shape(dims))


def _filled(like: Any, x: Any) -> Any:
    return np.broadcast_to(x, np.broadcast_shapes(np.shape(like), np.shape(x)))


def _performed(node: Apply, *inputs: Any) -> Any:
    cells: list[list[Any]] = [[None] for _ in node.outputs]
    node.op.perform(node, list(inputs), cells)
    return cells[0][0] if len(cells) == 1 else [cell[0] for cell in cells]


def _cast(dtype: str, x: Any) -> Any:
    return np.asarray(x).astype(dtype)


def _in_numpy(node: Apply, axes: Axes) -> Callable[..., Any]:
    """The common operations directly, since PyTensor's own checks would double their cost."""
    op = node.op
    if isinstance(op, Elemwise):
        name, arity, _ = getattr(op.scalar_op, "nfunc_spec", None) or ("", 0, 0)
        if hasattr(np, name):
            function = getattr(np, name)
            return partial(_chained, function) if len(node.inputs) > arity else function
        own: dict[str, Any] = {
            "Second": _filled,
            "Cast": partial(_cast, node.out.dtype),
            "Clip": np.clip,
        }
        if function := own.get(type(op.scalar_op).__name__):
            return function
    if isinstance(op, DimShuffle):
        index = (*(None if x == "x" else slice(None) for x in op.new_order), *[0] * len(op.drop))
        return partial(_shuffled, [*op.shuffle, *op.drop], index)
    if isinstance(op, Sum | Max):
        return partial(_reduced, np.add if isinstance(op, Sum) else np.maximum, axis=op.axis)
    if isinstance(op.core_op if isinstance(op, Blockwise) else op, Dot):
        return np.matmul
    if isinstance(op, SpecifyShape):
        return _first
    declared = tuple(map(axes.axis, getattr(node.outputs[0].type, "shape", ())))
    if isinstance(op, Alloc):
        return _Broadcast(declared)
    if isinstance(op, Reshape) and set(declared) - {None, Axis.PLACE}:
        raise UnsupportedError("a new shape for draws or runs")
    return partial(
        _performed, Apply(op, *([x.type() for x in side] for side in (node.inputs, node.outputs)))
    )


def _picking(graph: FunctionGraph, record: Tensor) -> Apply | None:
    """The operation that picks some years of a record, if that is all that reads it."""
    readers = [reader for reader, _ in graph.clients[record]]
    if len(readers) != 1:
        return None
    (node,) = readers
    if isinstance(node.op, SpecifyShape):
        return _picking(graph, node.out)
    picks = isinstance(node.op, AdvancedSubtensor) and tuple(node.op.idx_list) == (0,)
    return (
        node
        if picks and node.inputs[1].dtype.startswith("int") and node.inputs[1].ndim == 1
        else None
    )


@dataclass(frozen=True)
class Call:
    """One step of a program. The numbers are positions in its list of values."""

    function: Callable[..., Any]
    reads: tuple[int, ...]
    writes: tuple[int, ...]
    frees: tuple[int, ...]
    wanted: Mapping[int, int]  # of a loop: by record, where the years that are read of it lie


@dataclass(frozen=True)
class KernelProgram:
    """It holds no state, so several threads can run it at once."""

    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    shapes: tuple[tuple[Axis | None, ...], ...]  # the declared axes of each input
    places: int
    values: tuple[Any, ...]  # room for the inputs, the constants, and room for the steps' results
    steps: tuple[Call, ...]
    results: tuple[int, ...]

    @classmethod
    def of(
        cls,
        inputs: Mapping[str, Tensor],
        outputs: Mapping[str, Tensor],
        axes: Axes,
        compile_loop: Callable[[Apply, Sequence[int]], Callable[..., Any]],
    ) -> "KernelProgram":
        graph = FunctionGraph(list(inputs.values()), list(outputs.values()))
        MergeOptimizer().rewrite(graph)
        # A loop keeps only the years that are picked, and so does the picking itself.
        picking = {
            node: {
                k: x
                for k in range(node.op.info.n_nit_sot)
                if (x := _picking(graph, node.outputs[k]))
            }
            for node in graph.apply_nodes
            if isinstance(node.op, Scan)
        }
        loops = {
            node: compile_loop(node, [k for k, x in enumerate(node.outputs) if graph.clients[x]])
            for node in picking
        }
        picking = {node: picks for node, picks in picking.items() if isinstance(loops[node], Loop)}
        wanted = {
            node: {k: x.inputs[1] for k, x in picks.items()} for node, picks in picking.items()
        }
        done = {x for picks in picking.values() for x in picks.values()}
        reads = {node: [*node.inputs, *wanted.get(node, {}).values()] for node in graph.apply_nodes}
        nodes = _in_order(graph.outputs, reads)
        constants = [x for node in nodes for x in reads[node] if isinstance(x, Constant)]
        constants += [x for x in graph.outputs if isinstance(x, Constant)]
        made = (x for node in nodes for x in node.outputs)
        at = {x: k for k, x in enumerate(dict.fromkeys([*graph.inputs, *constants, *made]))}
        last_use = {x: node for node in nodes for x in reads[node] if x not in graph.outputs}
        steps = [
            Call(
                loops.get(node) or (_first if node in done else _in_numpy(node, axes)),
                tuple(at[x] for x in node.inputs),
                tuple(at[x] for x in node.outputs),
                tuple(at[x] for x in set(reads[node]) if last_use.get(x) is node),
                {k: at[x] for k, x in wanted.get(node, {}).items()},
            )
            for node in nodes
        ]
        return cls(
            tuple(inputs),
            tuple(outputs),
            tuple(tuple(map(axes.axis, x.type.shape)) for x in graph.inputs),
            axes.lengths[Axis.PLACE],
            tuple(_literal(x) if isinstance(x, Constant) else None for x in at),
            tuple(steps),
            tuple(at[x] for x in graph.outputs),
        )

    def rehearse(self) -> None:
        """Load its machine code."""
        for step in self.steps:
            getattr(step.function, "function", None)

    def _axes(self, arrays: Arrays) -> Axes:
        found: dict[Axis | None, int] = {Axis.DRAW: 1, Axis.RUN: 2}
        for name, declared in zip(self.inputs, self.shapes, strict=True):
            found.update(zip(declared, arrays[name].shape, strict=True))
        return Axes.of(found[Axis.DRAW], found[Axis.RUN] - 1, self.places)

    def __call__(self, arrays: Arrays, distinct: int | None = None) -> Arrays:
        values, axes = list(self.values), self._axes(arrays)
        values[: len(self.inputs)] = [arrays[name] for name in self.inputs]
        with np.errstate(all="ignore"):
            for step in self.steps:
                given = [values[k] for k in step.reads]
                if isinstance(step.function, Loop):
                    wanted = {k: values[x] for k, x in step.wanted.items()}
                    made = step.function(axes, distinct or axes.lengths[Axis.DRAW], wanted, *given)
                elif isinstance(step.function, _Broadcast):
                    made = [step.function(axes, *given)]
                else:
                    made = step.function(*given)
                    made = made if isinstance(made, list) else [made]
                for k, x in zip(step.writes, made, strict=True):
                    values[k] = x
                for k in step.frees:
                    values[k] = None
        return {name: values[k] for name, k in zip(self.outputs, self.results, strict=True)}


def _literal(x: Constant) -> Any:
    """PyTensor keeps round numbers in narrow types, which NumPy would also compute in."""
    narrow = isinstance(x.data, np.ndarray) and x.data.dtype.kind in "fi"
    return x.data.astype(float if x.data.dtype.kind == "f" else np.int64) if narrow else x.data


def _in_order(outputs: Sequence[Tensor], reads: Mapping[Apply, list[Tensor]]) -> list[Apply]:
    done: dict[Apply, None] = {}
    stack = [(x.owner, False) for x in reversed(outputs)]
    while stack:
        node, ready = stack.pop()
        if ready:
            done[node] = None
        elif node is not None and node not in done:
            stack += [(node, True), *((x.owner, False) for x in reversed(reads[node]))]
    return list(done)
