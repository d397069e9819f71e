"""The kernel's code: for each draw and year, take in the drivers, do the stages, give the records.

Its arithmetic touches only a block of working memory, laid out by `Block`. Tables of moves, which
`loop` makes for each call, copy between that block and NumPy's arrays.
"""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass

from bayes_fund.engine.kernel.code import LANES, LIKELY, VECTOR, Code, Operand
from bayes_fund.engine.kernel.scalars import REDUCTIONS, Value
from bayes_fund.engine.kernel.timetable import ONCE, Phase, Slot, Timetable
from bayes_fund.engine.kernel.weighted_sums import YEARS_AT_ONCE, Notes

NAME = "years"
WORD, ROW = 8, 8 * LANES  # bytes
# The columns of a table of moves. `rows` points to each year's row, or to −1 for none.
MOVE = ("address", "draw_step", "year_step", "slot", "group_step", "rows")
SUMS_AHEAD = 32  # how many sums before its turn a sum is fetched from memory
TABLES = ("start", "drivers", "records", "end")


@dataclass(frozen=True)
class Block:
    """Working memory: the world's base run and pulses, then the same for each group of places.

    One more group holds the partial sums.
    """

    places: int
    sizes: dict[tuple[bool, bool], int]  # in bytes, of one run; by (by_place, by_pulse)

    @classmethod
    def of(cls, places: int, timetable: Timetable) -> "Block":
        counts = timetable.memory.sizes
        kinds = [(by_place, by_pulse) for by_place in (False, True) for by_pulse in (False, True)]
        return cls(
            places, {k: ROW * (counts[k] if k[0] else -(-counts[k] // LANES)) for k in kinds}
        )

    @property
    def groups(self) -> int:
        return -(-self.places // LANES)

    def span(self, by_place: bool, pulses: int) -> int:
        return self.sizes[by_place, False] + pulses * self.sizes[by_place, True]

    def offset(self, slot: Slot) -> int:
        """From the start of the world's or the group's memory, for the first pulse."""
        before = self.sizes[slot.by_place, False] * slot.by_pulse
        return before + slot.number * (ROW if slot.by_place else WORD)


def _mover(code: Code, places: int, name: str, inwards: bool) -> None:
    """Write the function that carries out a table of moves. Spare lanes repeat the last place."""

    def copy(outside: str, inside: str, wide: bool) -> None:
        code.wide = wide
        source, target = (outside, inside) if inwards else (inside, outside)
        code.store(code.load(source), target)

    code.lines.append(
        f"define internal void @{name}(ptr %table, i64 %moves, i64 %draw, i64 %year) noinline {{"
    )
    with code.count("%moves") as row:
        move = code.at("%table", row, WORD * len(MOVE))
        address, draw_step, year_step, slot, group_step, rows = (
            code.load(code.at(move, k, WORD), "i64" if "step" in column else "ptr")
            for k, column in enumerate(MOVE)
        )
        at = code.load(code.at(rows, "%year", WORD), "i64")
        with code.when(code(f"icmp sge i64 {at}, 0")):
            outside = code.at(code.at(address, "%draw", draw_step), at, year_step)
            with code.when(code(f"icmp eq i64 {group_step}, 0")):
                copy(outside, slot, False)
            with code.when(code(f"icmp ne i64 {group_step}, 0")):
                whole, rest = divmod(places, LANES)
                with code.count(whole) as group:
                    copy(code.at(outside, group, ROW), code.at(slot, group, group_step), True)
                    if inwards:  # next year's, which would otherwise come late from main memory
                        code.prefetch(code.at(code.at(outside, group, ROW), 1, year_step))
                last = code.at(slot, whole, group_step)
                for lane in range(LANES if inwards and rest else rest):
                    place = min(whole * LANES + lane, places - 1)
                    copy(code.at(outside, place, WORD), code.at(last, lane, WORD), False)
    code.lines += ["ret void", "}"]


class _YearWriter:
    """Writes the code of one year, phase by phase."""

    def __init__(
        self, code: Code, timetable: Timetable, block: Block, notes: Notes, year: str
    ) -> None:
        self.code, self.timetable, self.block, self.year = code, timetable, block, year
        self.notes = notes
        # Counted back from the last year, so that it ends a round of notes.
        left = code(f"urem i64 {code(f'sub i64 %years, {year}')}, {YEARS_AT_ONCE}")
        self.turn = code(f"urem i64 {code(f'sub i64 {YEARS_AT_ONCE}, {left}')}, {YEARS_AT_ONCE}")
        sizes = block.sizes
        world, group = (
            code(f"add i64 {sizes[x, False]}, {code(f'mul i64 %pulses, {sizes[x, True]}')}")
            for x in (False, True)
        )
        self.first_group, self.group_step = code.at("%memory", 1, world), group
        self.partial = code.at(self.first_group, block.groups, group)
        # Where the slots of each kind lie, for the pulse and the group in hand.
        self.bases = {(False, False): "%memory"}
        self.partials = {False: self.partial}
        self.known: dict[Value, str] = {}

    def _address(self, slot: Slot) -> str:
        first = self._first(slot)
        step = self.notes.slots_a_year(slot)
        return self.code.at(first, self.turn, step * ROW) if step else first

    def _first(self, slot: Slot) -> str:
        return self.code.at(self.bases[slot[:2]], 1, self.block.offset(slot))

    def _partial(self, x: Value) -> str:
        offset = self.block.offset(self.timetable.running[x])
        return self.code.at(self.partials[x.by_pulse], 1, offset)

    def _operand(self, x: Value) -> Operand:
        code = self.code
        if x.op == "constant":
            return float(x.data)
        if x not in self.known:
            loaded = code.load(
                self._address(self.timetable.slots[x]), None if x.by_place else "double"
            )
            self.known[x] = code.spread(loaded) if code.wide and not x.by_place else loaded
        return self.known[x]

    def _finished(self, x: Value) -> str:
        """A sum over places, from its lanes."""
        code, lanes = self.code, self.code.load(self._partial(x), VECTOR)
        parts = [code(f"extractelement {VECTOR} {lanes}, i32 {k}") for k in range(LANES)]
        while len(parts) > 1:
            pairs = zip(parts[: len(parts) // 2], parts[len(parts) // 2 :], strict=True)
            parts = [code.do(REDUCTIONS[x.op][0], *pair) for pair in pairs]
        return parts[0]

    def _sums(self, phase: Phase) -> list[Value]:
        return [x for x in self.timetable.running if self.timetable.reads_in(x) == phase]

    def _compute(self, phase: Phase) -> None:
        code, timetable = self.code, self.timetable
        code.wide = phase.by_place
        for x in timetable.computed[phase]:
            reduced = x.op in REDUCTIONS
            self.known[x] = (
                self._finished(x) if reduced else code.do(x.op, *map(self._operand, x.args))
            )
            if x in timetable.slots:
                code.store(self.known[x], self._address(timetable.slots[x]))
            for slot in timetable.stored_at_once.get(x, ()):
                code.store(self.known[x], self._address(slot))
        code.wide = True
        for x in self._sums(phase._replace(by_place=True)):
            op, neutral = REDUCTIONS[x.op]
            total: Operand = neutral
            if phase.by_place:
                total = code.do(op, code.load(self._partial(x)), self._operand(x.args[0]))
            code.store(total, self._partial(x))

    def _forget_spare_lanes(self, phase: Phase) -> None:
        """They hold no place, so take them out of the sums that the last group has just begun."""
        code, self.code.wide = self.code, True
        lanes = (str(k < (self.block.places % LANES or LANES)).lower() for k in range(LANES))
        real = "<" + ", ".join(f"i1 {x}" for x in lanes) + ">"
        for x in self._sums(phase):
            kept = code.choose(real, code.load(self._partial(x)), REDUCTIONS[x.op][1])
            code.store(kept, self._partial(x))

    def _store(self, phase: Phase) -> None:
        """Read all new state before writing any: one state's old value may be another's new one."""
        self.code.wide, slots = phase.by_place, self.timetable.stored[phase]
        for slot, x in [(slot, self._operand(self.timetable.stores[slot])) for slot in slots]:
            self.code.store(x, self._address(slot))

    @contextlib.contextmanager
    def _each_pulse(self, phase: Phase) -> Iterator[None]:
        code, sizes, outer = self.code, self.block.sizes, self.known
        self.known = {x: y for x, y in outer.items() if self.timetable.is_at_hand(x, phase)}
        with code.count("%pulses") as pulse:
            begins = code.load(code.at("%begins", pulse, WORD), "i64")
            with code.when(code(f"icmp sle i64 {begins}, {self.year}")):
                for by_place in {False, phase.by_place}:
                    base = self.bases[by_place, False]
                    self.bases[by_place, True] = code.at(base, pulse, sizes[by_place, True])
                self.partials[True] = code.at(self.partial, pulse, sizes[True, True])
                yield
        self.known = outer

    def _runs(self, base: Phase) -> None:
        self.known, pulse = {}, base._replace(by_pulse=True)
        self._compute(base)
        with self._each_pulse(pulse):
            self._compute(pulse)
            self._store(pulse)
        self._store(base)

    def stage(self, stage: int) -> None:
        """The last group goes first, since only it has spare lanes."""
        code, groups, places = self.code, self.block.groups, Phase(stage, True, False)
        self._runs(Phase(stage, False, False))
        with code.count(groups) as done:
            group = code(f"urem i64 {code(f'add i64 {done}, {groups - 1}')}, {groups}")
            self.bases[True, False] = code.at(self.first_group, group, self.group_step)
            self._runs(places)
            with code.when(code(f"icmp eq i64 {done}, 0")):
                self._forget_spare_lanes(places)
                with self._each_pulse(pulse := places._replace(by_pulse=True)):
                    self._forget_spare_lanes(pulse)

    def clear(self) -> None:
        """Set all working memory to 0."""
        code, end = self.code, self.code.at(self.partial, 1, self.group_step)
        start, stop = (code(f"ptrtoint ptr {x} to i64") for x in ("%memory", end))
        size = code(f"sub i64 {stop}, {start}")
        code.lines.append(f"call void @llvm.memset.p0.i64(ptr %memory, i8 0, i64 {size}, i1 false)")

    def _add_noted_years(self) -> None:
        """For one group and pulse. An amount's years stay in registers while its sums go by."""
        code, notes = self.code, self.notes

        def years(noted: list[Slot], k: str) -> list[str]:
            first = code.at(self._first(noted[0]), k, ROW)
            return [code.load(code.at(first, t, ROW * len(noted))) for t in range(YEARS_AT_ONCE)]

        code.wide = True
        with code.count(len(notes.amounts)) as i:
            amounts = years(notes.amounts, i)
            row = code.at(self._first(notes.sums[0]), i, ROW * len(notes.weights))
            with code.count(len(notes.weights)) as j:
                address = code.at(row, j, ROW)
                code.prefetch(code.at(address, SUMS_AHEAD, ROW))
                total = code.load(address)
                for weight, amount in zip(years(notes.weights, j), amounts, strict=True):
                    total = code.do("fma", weight, amount, total)
                code.store(total, address)

    def _add_to_sums(self) -> None:
        code, self.known = self.code, {}
        with (
            code.when(code(f"icmp eq i64 {self.turn}, {YEARS_AT_ONCE - 1}")),
            code.count(self.block.groups) as group,
        ):
            self.bases[True, False] = code.at(self.first_group, group, self.group_step)
            with self._each_pulse(Phase(self.timetable.stages, True, True)):
                self._add_noted_years()

    def write(self) -> None:
        for stage in range(self.timetable.stages):
            self.stage(stage)
        self._runs(Phase(self.timetable.stages, False, False))
        if self.notes.sums:
            self._add_to_sums()


def module(timetable: Timetable, block: Block, notes: Notes) -> str:
    """`begins` has each pulse's first year, before which its run is skipped."""
    code = Code()
    _mover(code, block.places, "take", True)
    _mover(code, block.places, "give", False)
    tables = ", ".join(f"ptr %{name}, i64 %{name}.moves" for name in TABLES)
    sizes = "i64 %draws, i64 %years, i64 %pulses"
    code.lines.append(f"define void @{NAME}(ptr %memory, ptr %begins, {sizes}, {tables}) #0 {{")

    def move(function: str, table: str, draw: str, year: str) -> None:
        code.lines.append(
            f"call void @{function}(ptr %{table}, i64 %{table}.moves, i64 {draw}, i64 {year})"
        )

    with code.count("%draws") as draw:
        before = _YearWriter(code, timetable, block, notes, "0")
        before.clear()
        move("take", "start", draw, "0")
        before.stage(ONCE)
        with code.count("%years") as year:
            move("take", "drivers", draw, year)
            _YearWriter(code, timetable, block, notes, year).write()
            move("give", "records", draw, year)
        move("give", "end", draw, "0")
    # Without an aligned stack, each value that leaves the registers would straddle two cache lines.
    footer = [
        "ret void",
        "}",
        'attributes #0 = { alignstack=64 "prefer-vector-width"="512" }',
        LIKELY,
    ]
    return "\n".join(
        [
            "declare void @llvm.memset.p0.i64(ptr, i8, i64, i1)",
            *sorted(code.declared),
            *code.lines,
            *footer,
        ]
    )
