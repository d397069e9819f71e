"""In a second run with a pulse, take exponentials and logarithms from the base run's.

A pulse moves their arguments by millionths, so three terms of a series give them to the last place.
The code checks that they are that near, and otherwise computes them in full.
"""

from bayes_fund.engine.kernel.scalars import Value, Values, ordered


def from_base_run(v: Values, roots: list[Value], twins: dict[Value, Value]) -> dict[Value, Value]:
    """Each value under `roots`, rewritten. `twins` pairs a pulse's inputs with the base run's."""
    base, new = v.rebuilt(roots, twins), dict[Value, Value]()
    for x in ordered(roots):
        args = [new[arg] for arg in x.args]
        if x.op in ("exp", "log") and x.by_place and x.by_pulse and not base[x].by_pulse:
            before = base[x.args[0]]
            step = v("sub", args[0], before)
            step = step if x.op == "exp" else v("mul", step, v("div", 1.0, before))
            new[x] = v(f"near_{x.op}", args[0], step, base[x])
        else:
            new[x] = v(x.op, *args) if args else x
    return new
