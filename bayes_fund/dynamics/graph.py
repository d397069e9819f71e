"""The little graph machinery that the equations stand on: parameters and the loop over years."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pytensor.tensor as pt
from pytensor.graph.basic import Constant
from pytensor.graph.replace import clone_replace
from pytensor.graph.traversal import toposort
from pytensor.scan.op import Scan, ScanInfo

type Tensor = Any
type Tensors = dict[str, Tensor]

TINY = 1e-300
MOST_AXES = 7


class Named:
    """Tensors by attribute, so that an equation reads `p.climate_sensitivity`."""

    def __init__(self, tensors: Mapping[str, Tensor]) -> None:
        self.tensors = tensors

    def __getattr__(self, name: str) -> Tensor:
        try:
            return self.__dict__["tensors"][name]
        except KeyError:
            raise AttributeError(f"the equations need '{name}', which is not declared") from None


def number(value: float) -> Tensor:
    """A float64 constant. PyTensor would make a round one float32, and so its logarithm too."""
    return pt.constant(value, dtype="float64")


def divisor(x: Tensor) -> Tensor:
    """`x` where it is above 0, else 1. A quotient that a switch discards still has a gradient."""
    return pt.switch(x > 0, x, 1.0)


def power(base: Tensor, exponent: Tensor) -> Tensor:
    """`base ** exponent`, and 0 for a base at or below 0. Equal bases share one logarithm."""
    return pt.switch(base > 0, pt.exp(exponent * pt.log(divisor(base))), 0.0)


def shape_of(*tensors: Tensor) -> tuple[int, ...]:
    return np.broadcast_shapes(*(pt.as_tensor(tensor).type.shape for tensor in tensors))


def expand(tensor: Tensor, shape: tuple[int, ...]) -> Tensor:
    """Broadcast to at least `shape`, keeping the shape static."""
    tensor = pt.as_tensor(tensor, dtype="float64")
    full = np.broadcast_shapes(tensor.type.shape, shape)
    return tensor if tensor.type.shape == full else pt.broadcast_to(tensor, full)


def total(tensor: Tensor) -> Tensor:
    """The sum over places, keeping the axis."""
    return tensor.sum(axis=-1, keepdims=True)


def in_base_run(tensor: Tensor) -> Tensor:
    """The value in the run without a pulse, for all runs to share."""
    return expand(tensor, (1, 1, 1))[:1]


def over_years(
    step: Callable[[Named, Named], tuple[Tensors, Tensors]], start: Tensors, yearly: Tensors
) -> tuple[Tensors, Tensors]:
    """Scan `step(last_state, this_year) -> (state, record)`; return the last state and records.

    Whatever `step` computes from parameters alone is found here and computed once, outside the
    loop. That also keeps random variables out of it.
    """
    drivers = {name: pt.tensor(shape=x.type.shape[1:], dtype=x.dtype) for name, x in yearly.items()}
    last = {name: x.type() for name, x in start.items()}
    state, record = step(Named(last), Named(drivers))
    recorded = [expand(x, ()) for x in record.values()]
    carried = [expand(state[name], x.type.shape) for name, x in last.items()]
    outputs = [*recorded, *carried]
    varying = [*drivers.values(), *last.values()]
    invariant = _invariant_inputs(outputs, varying)

    placeholders = [x.type() for x in invariant]
    inner = clone_replace(outputs, dict(zip(invariant, placeholders, strict=True)))
    # `pytensor.scan` would keep every year's state, and rely on slow rewrites to drop it again.
    # The price is that only JAX, not PyTensor, can differentiate the loop.
    layout = ScanInfo(
        n_seqs=len(yearly),
        mit_mot_in_slices=(),
        mit_mot_out_slices=(),
        mit_sot_in_slices=(),
        sit_sot_in_slices=(),
        n_nit_sot=len(record),
        n_untraced_sit_sot=len(start),
        n_non_seqs=len(invariant),
        as_while=False,
    )
    years = next(iter(yearly.values())).type.shape[0]
    length = pt.constant(years, dtype="int64")
    results = Scan([*varying, *placeholders], inner, layout)(
        length,
        *yearly.values(),
        *start.values(),
        *[length] * len(record),
        *invariant,
        return_list=True,
    )
    shapes = [(years, *x.type.shape) for x in recorded] + [x.type.shape for x in carried]
    shaped = [pt.specify_shape(x, shape) for x, shape in zip(results, shapes, strict=True)]
    final = dict(zip(start, shaped[len(record) :], strict=True))
    return final, dict(zip(record, shaped, strict=False))


def _invariant_inputs(outputs: list[Tensor], varying: list[Tensor]) -> list[Tensor]:
    """The largest pieces of the graph that depend on none of `varying`."""
    changing = set(varying)
    found: dict[Tensor, None] = {}
    for node in toposort(outputs, blockers=varying):
        if changing.intersection(node.inputs):
            changing.update(node.outputs)
            found.update(dict.fromkeys(x for x in node.inputs if x not in changing))
    found.update(dict.fromkeys(x for x in outputs if x not in changing))
    return [x for x in found if not _is_literal(x)]


def _is_literal(x: Tensor) -> bool:
    """Scalars and shapes stay in the loop, where the compiler can see their values."""
    if isinstance(x, Constant):
        return np.size(x.data) <= (MOST_AXES if x.dtype.startswith("int") else 1)
    return x.owner is not None and all(map(_is_literal, x.owner.inputs))
