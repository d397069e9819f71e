"""When each value of a year is computed, and where it is kept.

A sum over places is known only when all places are done, so a year falls into stages, each of which
ends with such sums. A stage has four phases, in this order: the world in the base run, the world in
each pulse's run, and then, group by group, the places in the base run and in each pulse's run. What
does not change from year to year has a stage of its own, `ONCE`, before the first year.

A value stays in a register within its phase. It gets a slot only if another phase reads it.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from bayes_fund.engine.kernel.scalars import REDUCTIONS, Value, ordered

ONCE = -1


class Slot(NamedTuple):
    by_place: bool
    by_pulse: bool
    number: int


class Phase(NamedTuple):
    stage: int
    by_place: bool
    by_pulse: bool


@dataclass
class Memory:
    """Counts the slots of each of the four kinds."""

    sizes: Counter[tuple[bool, bool]] = field(default_factory=Counter)

    def slot(self, by_place: bool, by_pulse: bool) -> Slot:
        self.sizes[by_place, by_pulse] += 1
        return Slot(by_place, by_pulse, self.sizes[by_place, by_pulse] - 1)


@dataclass
class Timetable:
    """`slots` starts with the inputs'. `stores` says what each slot must hold when the year ends."""

    memory: Memory
    slots: dict[Value, Slot]
    stores: dict[Slot, Value]
    home: dict[Value, Phase] = field(default_factory=dict)  # where each value is computed
    computed: dict[Phase, list[Value]] = field(default_factory=lambda: defaultdict(list))
    stored: dict[Phase, list[Slot]] = field(default_factory=lambda: defaultdict(list))
    stored_at_once: dict[Value, list[Slot]] = field(default_factory=lambda: defaultdict(list))
    running: dict[Value, Slot] = field(default_factory=dict)  # the partial result of each sum
    stages: int = 0

    def __post_init__(self) -> None:
        values = ordered(self.stores.values())
        self._find_phases(values)
        self._find_slots(values)
        self._time_stores()

    def _find_phases(self, values: list[Value]) -> None:
        earliest: dict[Value, int] = {}
        for x in values:
            after = max((earliest[arg] for arg in x.args), default=0)
            earliest[x] = after + (x.op in REDUCTIONS)
        self.stages = max(earliest.values(), default=0) + 1
        # Places' values wait until they are needed, so that few have to outlast a stage.
        needed: dict[Value, int] = defaultdict(lambda: self.stages - 1)
        for x in reversed(values):
            stage = needed[x] if x.by_place else earliest[x]
            self.home[x] = Phase(stage if x.yearly else ONCE, x.by_place, x.by_pulse)
            for arg in x.args:
                needed[arg] = min(needed[arg], self.reads_in(x).stage)

    def _find_slots(self, values: list[Value]) -> None:
        for x in values:
            if x.args:
                self.computed[self.home[x]].append(x)
                for arg in x.args:
                    self._reach(arg, self.reads_in(x))
            if x.op in REDUCTIONS:
                self.running[x] = self.memory.slot(True, x.by_pulse)

    def _time_stores(self) -> None:
        """New state is stored as soon as it is known, unless something still reads the old."""
        in_turn = (x for phase in sorted(self.computed) for x in self.computed[phase])
        last_reader = {self.slots[arg]: x for x in in_turn for arg in x.args if arg.op == "input"}
        last_reader |= {self.slots[x]: x for x in self.stores.values() if x.op == "input"}
        last_reader |= {self.slots[x.args[0]]: x for x in self.running if x.args[0].op == "input"}
        for slot, x in self.stores.items():
            # The world's state is written last of all, since the places still read the old one.
            phase = Phase(self.stages - slot.by_place, slot.by_place, slot.by_pulse)
            if self.home[x] == phase and x.args and last_reader.get(slot, x) is x:
                self.stored_at_once[x].append(slot)
            elif self.slots.get(x) != slot:
                self.stored[phase].append(slot)
                self._reach(x, phase)

    def reads_in(self, x: Value) -> Phase:
        """Where the arguments of `x` are read. A sum gathers its own in the stage before."""
        home = self.home[x]
        return Phase(home.stage - 1, True, x.by_pulse) if x.op in REDUCTIONS else home

    def is_at_hand(self, x: Value, phase: Phase) -> bool:
        """Whether `x` is still in a register there."""
        home = self.home[x]
        return bool(x.args) and (home == phase or (x.by_place and home[:2] == phase[:2]))

    def _reach(self, x: Value, phase: Phase) -> None:
        """Give `x` a slot if `phase` could not read it otherwise."""
        if x.args and not self.is_at_hand(x, phase) and x not in self.slots:
            self.slots[x] = self.memory.slot(x.by_place, x.by_pulse)
