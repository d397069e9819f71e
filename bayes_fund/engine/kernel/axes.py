"""The axes that the kernel treats as a whole, so that one kernel serves any length of them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import Enum

from bayes_fund.dynamics.graph import Tensor
from bayes_fund.engine.kernel.scalars import UnsupportedError


class Axis(Enum):
    DRAW = "draw"
    RUN = "run"  # the base run, and then one for each pulse
    PULSE = "pulse"  # those runs without the base run
    PLACE = "place"


type Dims = tuple[Axis | int, ...]  # a shape: each axis is declared, or has a fixed length


@dataclass(frozen=True)
class Axes:
    """A length for each declared axis: the real ones of a call, or those of a graph.

    PyTensor's axes have lengths but no names. So a graph for the kernel is built with lengths that
    none of its other axes has, and `dims` reads the names back from them.
    """

    lengths: Mapping[Axis, int]

    @classmethod
    def of(cls, draws: int, pulses: int, places: int) -> "Axes":
        return cls({Axis.DRAW: draws, Axis.RUN: pulses + 1, Axis.PULSE: pulses, Axis.PLACE: places})

    @classmethod
    def apart_from(cls, shapes: Iterable[Iterable[Axis | int | None]], places: int) -> "Axes":
        """Longer than all the axes of `shapes` together, so that no join of those is as long."""
        longest = places + sum(n for shape in shapes for n in shape if isinstance(n, int))
        return cls.of(longest + 1, longest + 3, places)

    def shape(self, dims: Dims) -> tuple[int, ...]:
        return tuple(self.lengths[n] if isinstance(n, Axis) else n for n in dims)

    def axis(self, length: int | None) -> Axis | None:
        return next((axis for axis, n in self.lengths.items() if n == length), None)

    def dims(self, x: Tensor) -> Dims:
        shape = getattr(x.type, "shape", ())
        dims = tuple(self.axis(n) or n for n in shape)
        if None in dims or dims.count(Axis.PLACE) > 1:
            raise UnsupportedError(f"the shape {shape}")
        return dims
