"""One year of one draw as a graph of single values."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

# Of all places: the operation that joins two, and the value to start from.
REDUCTIONS = {
    "sum_over": ("add", 0.0),
    "max_over": ("max", -math.inf),
    "min_over": ("min", math.inf),
}


class UnsupportedError(Exception):
    """The graph holds something that only the general compiler can do."""


@dataclass(eq=False, slots=True)
class Value:
    """One number, and the operation that makes it. True and false are 1 and 0."""

    op: str
    args: tuple["Value", ...]
    data: Any  # a constant's value, or which input this is
    by_place: bool  # or else it is the world's
    by_pulse: bool  # or else it is the same in all runs
    yearly: bool  # or else it is computed once for a draw


@dataclass
class Values:
    """Makes values: `v("add", a, b)`. Equal ones are one object, and so are computed once."""

    made: dict[Any, Value] = field(default_factory=dict)

    def _once(self, key: Any, *fields: Any) -> Value:
        if key not in self.made:
            self.made[key] = Value(*fields)
        return self.made[key]

    def constant(self, x: float) -> Value:
        return self._once(float(x).hex(), "constant", (), float(x), False, False, False)

    def input(self, cell: Any, by_place: bool, by_pulse: bool, yearly: bool) -> Value:
        fields = "input", (), cell, by_place, by_pulse, yearly or by_pulse
        return self._once(("input", cell, by_pulse), *fields)

    def __call__(self, op: str, *given: Value | float) -> Value:
        args = tuple(x if isinstance(x, Value) else self.constant(x) for x in given)
        known = [x.data if x.op == "constant" else None for x in args]
        neutral = 1.0 if op in ("mul", "div") else 0.0
        if op in ("mul", "add") and neutral in known:
            return args[1 - known.index(neutral)]
        if op in ("sub", "div") and known[1] == neutral:
            return args[0]
        if op == "select" and (known[0] is not None or args[1] is args[2]):
            return args[1 if known[0] else 2]
        if op == "neg" and (known[0] is not None or args[0].op == "neg"):
            return args[0].args[0] if args[0].args else self.constant(-args[0].data)
        by_place = op not in REDUCTIONS and any(x.by_place for x in args)
        yearly = op in REDUCTIONS or any(x.yearly for x in args)
        kind = by_place, any(x.by_pulse for x in args), yearly
        return self._once((op, *args), op, args, None, *kind)

    def rebuilt(self, roots: Iterable[Value], inputs: dict[Value, Value]) -> dict[Value, Value]:
        """Every value under `roots`, with some inputs replaced."""
        new: dict[Value, Value] = {}
        for x in ordered(roots):
            new[x] = self(x.op, *(new[arg] for arg in x.args)) if x.args else inputs.get(x, x)
        return new


def ordered(roots: Iterable[Value]) -> list[Value]:
    """Each value after its arguments, and as near to its first use as may be."""
    seen: dict[Value, None] = {}
    stack = [(x, False) for x in reversed(list(roots))]
    while stack:
        x, ready = stack.pop()
        if ready:
            seen[x] = None
        elif x not in seen:
            stack += [(x, True), *((arg, False) for arg in reversed(x.args))]
    return list(seen)
