"""Compile one PyTensor loop to a `Loop`."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np
from pytensor.graph import Apply

from bayes_fund.engine.kernel import emit, native, weighted_sums
from bayes_fund.engine.kernel.arithmetic import Goals, fused, regrouped
from bayes_fund.engine.kernel.axes import Axes, Axis
from bayes_fund.engine.kernel.emit import Block
from bayes_fund.engine.kernel.loop import Loop, Moves
from bayes_fund.engine.kernel.pulse_series import from_base_run
from bayes_fund.engine.kernel.scalars import UnsupportedError, Value, Values, ordered
from bayes_fund.engine.kernel.tangent import Linearised
from bayes_fund.engine.kernel.timetable import Memory, Slot, Timetable
from bayes_fund.engine.kernel.unroll import Unrolled, cells_of
from bayes_fund.engine.kernel.weighted_sums import Notes
from bayes_fund.engine.loops import merged_body


class Cell(NamedTuple):
    """One element of the loop's inputs or, counting on from them, its outputs."""

    tensor: int
    at: tuple[int, ...]


class _LoopBody:
    """One year of a loop: the value of each cell of its outputs, from the cells of its inputs."""

    def __init__(self, node: Apply, axes: Axes, kept: Collection[int]) -> None:
        op, graph = node.op, merged_body(node)
        self.v, self.kept = Values(), kept
        self.first_output = len(op.inner_inputs)
        self.shapes = [axes.dims(x) for x in (*op.inner_inputs, *op.inner_outputs)]
        self.drivers, self.records = op.info.n_seqs, op.info.n_nit_sot
        self.states = range(self.drivers, self.drivers + op.info.n_untraced_sit_sot)
        known = {x: np.empty(cells_of(axes.dims(x)), object) for x in graph.inputs}
        for tensor, cells in enumerate(known.values()):
            for cell in self.cells(tensor):
                cells[cell.at] = self.input(cell)
        made = Unrolled(self.v, axes, known).run(graph.outputs)
        self.outputs: dict[Cell, Value] = {
            cell: cells[cell.at]
            for tensor, cells in enumerate(made, self.first_output)
            for cell in self.cells(tensor)
        }

    def cells(self, tensor: int) -> Iterator[Cell]:
        return (Cell(tensor, at) for at in np.ndindex(cells_of(self.shapes[tensor])))

    def base(self, cell: Cell) -> Cell:
        """The same cell in the base run."""
        index = zip(cell.at, self.shapes[cell.tensor], strict=True)
        return Cell(cell.tensor, tuple(0 if axis is Axis.RUN else k for k, axis in index))

    def kind(self, cell: Cell) -> tuple[bool, bool]:
        """Whether it differs by place, and whether by pulse."""
        shape = self.shapes[cell.tensor]
        return Axis.PLACE in shape, Axis.PULSE in shape or cell != self.base(cell)

    def input(self, cell: Cell) -> Value:
        return self.v.input(cell, *self.kind(cell), yearly=cell.tensor < self.states.stop)

    def ending(self, state: Cell) -> Cell:
        """The output that is this state's value for next year."""
        return Cell(state.tensor - self.drivers + self.first_output + self.records, state.at)

    def state_cells(self) -> list[Cell]:
        return [cell for tensor in self.states for cell in self.cells(tensor)]

    def share_what_no_pulse_reaches(self) -> set[Cell]:
        """Find the state that no pulse changes, and compute it once, for the base run.

        All runs start alike. So suppose that all state stays alike, and strike out whatever then
        comes to differ within a year, until nothing does. Returns the cells that are left.
        """
        alike = {cell for cell in self.state_cells() if cell != self.base(cell)}
        while True:
            shared = {self.input(cell): self.input(self.base(cell)) for cell in alike}
            new = self.v.rebuilt(self.outputs.values(), shared)
            ends = {cell: self.ending(cell) for cell in alike}
            apart = {
                c
                for c, e in ends.items()
                if new[self.outputs[e]] is not new[self.outputs[self.base(e)]]
            }
            if not apart:
                self.outputs = {cell: new[x] for cell, x in self.outputs.items()}
                return alike
            alike -= apart

    def live(self, alike: set[Cell]) -> tuple[list[Cell], list[Cell]]:
        """The state and the records that the kept outputs depend on."""
        first, kept = self.first_output, {self.first_output + k for k in self.kept}
        records = [c for c in self.outputs if c.tensor in kept and c.tensor < first + self.records]
        states = [c for c in self.state_cells() if c not in alike]
        needed = {c for c in states if self.ending(c).tensor in kept}
        while True:
            roots = [self.outputs[c] for c in (*records, *map(self.ending, needed))]
            read = {x.data for x in ordered(roots) if x.op == "input"}
            more = ({*read, *map(self.base, read)} & set(states)) - needed
            if not more:
                return [c for c in states if c in needed], records
            needed |= more


def _simplified(
    body: _LoopBody, goals: Goals[Cell | int], changes: list[Cell], tangent: bool
) -> Goals[Cell | int]:
    """The same values in fewer operations. The state in `changes` comes to hold only its change."""
    v = body.v
    inputs = (x for x in ordered(goals.values()) if x.op == "input")
    twins = {x: body.input(body.base(x.data)) for x in inputs if x.data != body.base(x.data)}
    goals = regrouped(v, goals, twins)
    if tangent:
        linear = Linearised(v, list(goals.values()), twins, set(map(body.input, changes)))
        goals = {c: (linear.change if c in changes else linear.value)(x) for c, x in goals.items()}
        goals = fused(v, regrouped(v, goals, {}), {})
    else:
        goals = fused(v, goals, twins)
        near = from_base_run(v, list(goals.values()), twins)
        goals = {key: near[x] for key, x in goals.items()}
    # This order of work keeps the most in registers: a tangent's coefficients beside their values.
    return dict(sorted(goals.items(), key=lambda pair: pair[1].by_pulse != tangent))


def compiled_loop(node: Apply, axes: Axes, kept: Collection[int], tangent: bool) -> Loop:
    """`kept` numbers the outputs that anything reads."""
    op = node.op
    if op.info.n_untraced_sit_sot + op.info.n_nit_sot != len(op.inner_outputs):
        raise UnsupportedError("a loop that was not made by over_years")
    body = _LoopBody(node, axes, kept)
    alike = body.share_what_no_pulse_reaches()
    states, records = body.live(alike)
    changes = [cell for cell in states if cell != body.base(cell)] if tangent else []

    # What a year must compute: by cell its state and records, and by number its notes for the sums.
    goals: Goals[Cell | int] = {cell: body.outputs[body.ending(cell)] for cell in states}
    goals |= {cell: body.outputs[cell] for cell in records}
    by_pulse = {body.input(c): goals[c] for c in states if Axis.PULSE in body.shapes[c.tensor]}
    weights, amounts, sums = weighted_sums.found_in(by_pulse, list(goals.values()))
    for x in sums:
        del goals[x.data]
    goals |= dict(enumerate([*weights, *amounts]))
    goals = _simplified(body, goals, changes, tangent)

    memory = Memory()
    read = [x.data for x in ordered(goals.values()) if x.op == "input"]
    cells = dict.fromkeys(key for key in (*read, *goals) if isinstance(key, Cell))
    slots = {cell: memory.slot(*body.kind(cell)) for cell in cells}
    notes = Notes.of(memory, len(weights), len(amounts))
    slots |= {x.data: slot for x, slot in zip(sums, notes.sums, strict=True)}
    noted = [*notes.weights, *notes.amounts]
    timetable = Timetable(
        memory,
        {body.input(cell): slot for cell, slot in slots.items() if cell not in records},
        {slots[key] if isinstance(key, Cell) else noted[key]: x for key, x in goals.items()},
    )
    block = Block.of(axes.lengths[Axis.PLACE], timetable)

    def moves(pairs: list[tuple[Cell, Slot]]) -> Moves:
        return Moves.of([(*cell, slot, block.offset(slot)) for cell, slot in pairs], body.shapes)

    taken = [pair for pair in slots.items() if pair[0].tensor < body.first_output]
    ends = [
        (body.ending(cell), slots[body.base(cell) if cell in alike else cell], cell in changes)
        for cell in body.state_cells()
        if body.ending(cell).tensor - body.first_output in kept
    ]
    return Loop(
        native.assembled(emit.module(timetable, block, notes)),
        block,
        tuple(body.shapes),
        (body.drivers, len(body.states), body.records),
        frozenset(kept),
        start=moves([(c, x) for c, x in taken if c.tensor >= body.drivers and c not in changes]),
        drivers=moves([(c, x) for c, x in taken if c.tensor < body.drivers]),
        records=moves([(cell, slots[cell]) for cell in records]),
        end=moves([(cell, slot) for cell, slot, _ in ends]),
        changes=tuple(cell for cell, _, changed in ends if changed),
        skips=tangent and not any(slots[cell].by_pulse for cell in records),
    )
