"""Sums over the years of a weight times an amount, such as discounted losses.

Twenty rules and twenty sectors make 400 such sums for each place and pulse. To load and store each of
them every year would take longer than the model itself. So a year only notes its weights and its
amounts, and every few years one tight loop adds all their products to the sums, in the same order.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from bayes_fund.engine.kernel.scalars import Value, ordered
from bayes_fund.engine.kernel.timetable import Memory, Slot

YEARS_AT_ONCE = 6  # as many as the registers hold
FEWEST_WEIGHTS = 5  # with fewer, to note an amount takes as long as to add it at once


@dataclass(frozen=True)
class Notes:
    """Where the years' weights and amounts are noted, and where their sums lie."""

    weights: list[Slot]  # of the first year; those of each further year follow them
    amounts: list[Slot]  # likewise, for each pulse
    sums: list[Slot]  # by amount, and within that by weight

    @classmethod
    def of(cls, memory: Memory, weights: int, amounts: int) -> "Notes":
        def slots(count: int, by_pulse: bool) -> list[Slot]:
            return [memory.slot(True, by_pulse) for _ in range(count)]

        return cls(
            slots(weights * YEARS_AT_ONCE, False)[:weights],
            slots(amounts * YEARS_AT_ONCE, True)[:amounts],
            slots(amounts * weights, True),
        )

    def slots_a_year(self, slot: Slot) -> int:
        """How far a note moves on from one year to the next. Any other slot stays."""
        return next((len(x) for x in (self.weights, self.amounts) if slot in x), 0)


def _term(state: Value, ending: Value) -> tuple[Value, Value] | None:
    """The weight and the amount, if `ending` is `state + weight * amount`."""
    if not (state.by_place and ending.op == "add" and ending.args[0] is state):
        return None
    product = ending.args[1]
    if product.op != "mul":
        return None
    weight, amount = product.args
    return (weight, amount) if amount.by_pulse and not weight.by_pulse else None


def found_in(
    endings: Mapping[Value, Value], roots: list[Value]
) -> tuple[list[Value], list[Value], list[Value]]:
    """The largest table of such sums: its weights, its amounts, and its state as in `Notes.sums`.

    `endings` has next year's value of each state that may be a sum. One that the year reads for
    anything else under `roots` must be up to date, and is left out.
    """
    uses = Counter([*roots, *(arg for x in ordered(roots) for arg in x.args)])
    rows: dict[Value, dict[Value, Value]] = defaultdict(dict)
    for state, ending in endings.items():
        if uses[state] == 1 and (term := _term(state, ending)):
            weight, amount = term
            rows[amount].setdefault(weight, state)
    tables: dict[tuple[Value, ...], list[Value]] = defaultdict(list)
    for amount, row in rows.items():
        tables[tuple(row)].append(amount)
    weights = max(tables, key=lambda x: len(x) * len(tables[x]), default=())
    if len(weights) < FEWEST_WEIGHTS:
        return [], [], []
    amounts = tables[weights]
    return list(weights), amounts, [rows[amount][x] for amount in amounts for x in weights]
