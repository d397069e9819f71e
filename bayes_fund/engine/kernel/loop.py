"""Run a compiled loop on NumPy's arrays."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bayes_fund.dynamics.graph import MOST_AXES
from bayes_fund.engine.kernel import emit, native
from bayes_fund.engine.kernel.axes import Axes, Axis, Dims
from bayes_fund.engine.kernel.emit import ROW, WORD, Block
from bayes_fund.engine.kernel.timetable import Slot

type Shape = tuple[int, ...]


def _axis(shape: Dims, *axes: Axis) -> int:
    """Tables of axes have a last column of zeros, which stands for an axis that a tensor lacks."""
    return next((k for k, n in enumerate(shape) if n in axes), MOST_AXES)


@dataclass(frozen=True)
class Moves:
    """Elements of the loop's tensors, each with its place in working memory."""

    tensor: np.ndarray
    at: np.ndarray  # (element, axis)
    draw_axis: np.ndarray
    pulse_axis: np.ndarray
    by_place: np.ndarray
    by_pulse: np.ndarray  # moved once for each pulse
    slot_by_pulse: np.ndarray
    offset: np.ndarray

    @classmethod
    def of(cls, cells: list[tuple[int, Shape, Slot, int]], shapes: Sequence[Dims]) -> "Moves":
        at, rows = np.zeros((len(cells), MOST_AXES + 1), int), []
        for k, (tensor, index, slot, offset) in enumerate(cells):
            shape, at[k, : len(index)] = shapes[tensor], index
            run_axis = _axis(shape, Axis.RUN, Axis.PULSE)
            by_pulse = Axis.PULSE in shape or at[k, run_axis] > 0
            rows.append(
                (
                    tensor,
                    _axis(shape, Axis.DRAW),
                    run_axis,
                    slot.by_place,
                    by_pulse,
                    slot.by_pulse,
                    offset,
                )
            )
        tensors, *columns = np.array(rows, int).reshape(-1, 7).T
        return cls(tensors, at, *columns)

    def table(self, outside: np.ndarray, memory: int, block: Block, pulses: int) -> np.ndarray:
        """With the columns of `emit.MOVE`. `outside` has a row per tensor, as from `_described`."""
        repeats = np.where(self.by_pulse, pulses, 1)
        k = np.repeat(np.arange(len(repeats)), repeats)
        pulse = np.arange(len(k)) - (repeats.cumsum() - repeats)[k]
        rows, each = outside[self.tensor[k]], np.arange(len(k))
        (address, year_step, year_rows), strides = rows[:, :3].T, rows[:, 3:]
        address = address + (strides * self.at[k]).sum(axis=1)
        by_place = self.by_place[k]
        pulse_step = np.where(by_place, block.sizes[True, True], block.sizes[False, True])
        slot = memory + by_place * block.span(False, pulses) + self.offset[k]
        columns = (
            address + pulse * strides[each, self.pulse_axis[k]],
            strides[each, self.draw_axis[k]],
            year_step,
            slot + pulse * pulse_step * self.slot_by_pulse[k],
            by_place * block.span(True, pulses),
            year_rows,
        )
        return np.stack(columns, axis=1).astype(np.int64)


def _address(x: np.ndarray) -> int:
    return int(x.__array_interface__["data"][0])


def _described(x: np.ndarray, yearly: bool, rows: np.ndarray) -> list[int]:
    """Its address, its step between years, the address of its `rows`, and its other steps."""
    strides = x.strides[yearly:]
    head = [_address(x), x.strides[0] if yearly else 0, _address(rows)]
    return [*head, *strides, *[0] * (MOST_AXES + 1 - len(strides))]


@dataclass(frozen=True)
class Loop:
    """Machine code, and the moves between NumPy's arrays and its working memory."""

    code: bytes
    block: Block
    shapes: tuple[Dims, ...]  # of one year's inputs and outputs
    counts: tuple[int, int, int]  # of drivers, states and records
    kept: frozenset[int]
    start: Moves  # all else starts at 0, as a change does
    drivers: Moves
    records: Moves
    end: Moves
    changes: tuple[tuple[int, Shape], ...]  # the outputs that come out as changes from the base run
    skips: bool  # whether a pulse's run may wait for its first year

    def __getstate__(self) -> dict[str, Any]:
        return {key: x for key, x in vars(self).items() if key != "function"}

    @cached_property
    def function(self) -> Callable[..., None]:
        return native.loaded(self.code, emit.NAME, 5 + 2 * len(emit.TABLES))

    def _readable(self, x: Any, shape: Dims, lead: Shape, axes: Axes) -> np.ndarray:
        """In float64, with the places side by side. The machine code checks no shape, so this does."""
        x = np.asarray(x, float)
        if x.shape != (*lead, *axes.shape(shape)):
            raise ValueError(f"An array of shape {x.shape} cannot stand for {lead} + {shape}.")
        if Axis.PLACE in shape:
            axis = len(lead) + shape.index(Axis.PLACE)
            if x.strides[axis] != WORD:
                once = tuple(
                    slice(None if step or k == axis else 1) for k, step in enumerate(x.strides)
                )
                packed = np.ascontiguousarray(np.moveaxis(x[once], axis, -1))
                return np.broadcast_to(np.moveaxis(packed, -1, axis), x.shape)
        return x

    def _begins(self, drivers: list[np.ndarray], years: int, pulses: int) -> np.ndarray:
        """The first year in which each pulse's drivers differ from the base run's."""
        differs = np.zeros((years, pulses), bool)
        for x, shape in zip(drivers, self.shapes, strict=False):
            if Axis.RUN in shape:
                runs = np.moveaxis(x, 1 + shape.index(Axis.RUN), 1).reshape(years, pulses + 1, -1)
                differs |= (runs[:, 1:] != runs[:, :1]).any(axis=2)
        return np.asarray(differs.argmax(axis=0) if self.skips else np.zeros(pulses), np.int64)

    def __call__(
        self,
        axes: Axes,
        distinct: int,
        wanted: Mapping[int, np.ndarray],
        years: int,
        *given: Any,
    ) -> list[Any]:
        """As its PyTensor loop, but a record in `wanted` comes back indexed by those years.

        It runs the first `distinct` draws, and the others repeat the last of them.
        """
        drivers, states, records = self.counts
        years, pulses, block = int(years), axes.lengths[Axis.PULSE], self.block
        given = (*given[: drivers + states], *given[drivers + states + records :])
        inputs = [
            self._readable(x, shape, (years,) if k < drivers else (), axes)
            for k, (x, shape) in enumerate(zip(given, self.shapes, strict=False))
        ]
        every = np.arange(years, dtype=np.int64)
        outside = [_described(x, k < drivers, every) for k, x in enumerate(inputs)]
        outputs, rows = [], {k: np.full(years, -1, np.int64) for k in wanted}
        for k, index in wanted.items():
            rows[k][index] = np.arange(len(index))
        for k, shape in enumerate(self.shapes[len(inputs) :]):
            lead = (len(wanted.get(k, every)),) if k < records else ()
            size = (*lead, *axes.shape(shape))
            outputs.append(np.empty(size if k in self.kept else [0] * len(size)))
            outside.append(_described(outputs[-1], k < records, rows.get(k, every)))
        span = block.span(False, pulses) + (block.groups + 1) * block.span(True, pulses)
        memory = np.empty(span + ROW, np.uint8)
        base = _address(memory) + -_address(memory) % ROW
        described = np.array(outside)
        tables = [
            moves.table(described, base, block, pulses)
            for moves in (self.start, self.drivers, self.records, self.end)
        ]
        begins = self._begins(inputs[:drivers], years, pulses)
        where = (x for table in tables for x in (_address(table), len(table)))
        self.function(
            base, _address(begins), min(distinct, axes.lengths[Axis.DRAW]), years, pulses, *where
        )
        for k, shape in enumerate(self.shapes[len(inputs) :]):
            if k in self.kept and Axis.DRAW in shape and distinct < axes.lengths[Axis.DRAW]:
                by_draw = np.moveaxis(outputs[k], (k < records) + shape.index(Axis.DRAW), 0)
                by_draw[distinct:] = by_draw[distinct - 1]
        for tensor in {tensor for tensor, _ in self.changes}:
            runs = np.moveaxis(
                outputs[tensor - len(inputs)], self.shapes[tensor].index(Axis.RUN), 0
            )
            runs[1:] += runs[:1]
        for k, index in wanted.items():
            if len(set(index)) < len(index):  # a year that is wanted twice was written once
                outputs[k] = outputs[k][rows[k][index]]
        return outputs
