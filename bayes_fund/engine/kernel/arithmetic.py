"""The same arithmetic in fewer instructions.

A pulse's run is rewritten just as the base run is, so that the two still round alike, and stay
exactly equal until the pulse.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import reduce
from itertools import groupby

from bayes_fund.engine.kernel.scalars import Value, Values, ordered

type Goals[K] = dict[K, Value]


class _Rewriter:
    """Applies one rule to every value. `twins` pairs a pulse's inputs with the base run's."""

    def __init__(self, v: Values, roots: list[Value], twins: dict[Value, Value]) -> None:
        self.v, self.values, self.base = v, ordered(roots), v.rebuilt(roots, twins)
        self.reached = {self.base[x] for x in self.values if x.by_pulse}
        alike = dict.fromkeys(self.base[x] for x in roots)
        self.uses = Counter([*alike, *(arg for x in ordered(alike) for arg in x.args)])
        self.new: dict[Value, Value] = {}

    def frequency(self, x: Value) -> tuple[bool, bool, bool]:
        """Orders values by how often they are computed."""
        return x.yearly and x.by_place, self.base[x] in self.reached, x.yearly

    def _alone(self, x: Value, *ops: str) -> bool:
        """Whether `x` is one of `ops` and has a single reader, which may then absorb it."""
        return x.op in ops and self.uses[self.base[x]] == 1

    def _factors(self, x: Value) -> Iterator[Value]:
        for arg in x.args:
            yield from self._factors(arg) if self._alone(arg, "mul") else [arg]

    def product(self, x: Value) -> Value | None:
        """Put first the factors that change least, so that they are multiplied only once."""
        if x.op != "mul":
            return None

        def times(a: Value, b: Value) -> Value:
            return self.v("mul", a, b)

        def kind(y: Value) -> tuple[bool, bool, bool]:
            return y.yearly and y.by_place, y.yearly, y.yearly and self.base[y] in self.reached

        # Among equals, the most used go first, since other products may start with them too.
        factors = sorted(self._factors(x), key=lambda y: (kind(y), -self.uses[self.base[y]]))
        groups = groupby(factors, lambda y: kind(y)[:2] == (False, True))
        parts = [
            [reduce(times, (self.new[y] for y in group))] if world else [self.new[y] for y in group]
            for world, group in groups
        ]
        return reduce(times, (y for part in parts for y in part))

    def fused(self, x: Value) -> Value | None:
        """A product and a sum as one instruction."""
        for k, arg in enumerate(x.args if x.op in ("add", "sub") else ()):
            same = arg.by_place == x.by_place and self.frequency(arg) == self.frequency(x)
            if same and self._alone(arg, "mul"):
                terms = [self.new[y] for y in (*arg.args, x.args[1 - k])]
                if x.op == "sub":
                    negated = 0 if k else 2
                    terms[negated] = self.v("neg", terms[negated])
                return self.v("fma", *terms)
        return None

    def run(self, rule: Callable[["_Rewriter", Value], Value | None]) -> dict[Value, Value]:
        for x in self.values:
            plain = self.v(x.op, *(self.new[arg] for arg in x.args)) if x.args else x
            self.new[x] = rule(self, x) or plain
        return self.new


def regrouped[K](v: Values, goals: Goals[K], twins: dict[Value, Value]) -> Goals[K]:
    new = _Rewriter(v, list(goals.values()), twins).run(_Rewriter.product)
    return {key: new[x] for key, x in goals.items()}


def fused[K](v: Values, goals: Goals[K], twins: dict[Value, Value]) -> Goals[K]:
    new = _Rewriter(v, list(goals.values()), twins).run(_Rewriter.fused)
    return {key: new[x] for key, x in goals.items()}
