"""A pulse as the derivative of the base run, rather than as a second run.

A value of a pulse's run is then its twin in the base run plus a small change. By the chain rule,
that change is a sum of a few earlier changes, each times a coefficient. The coefficients come from
the base run alone, so each further pulse costs only the multiplications.
"""

import math
from collections import Counter
from collections.abc import Callable, Collection, Mapping

from bayes_fund.engine.kernel.scalars import UnsupportedError, Value, Values, ordered

type Form = dict[Value, Value]  # such a sum: by earlier change, its coefficient

# A change that is used several times is summed once if it has more terms than this.
MOST_TERMS = 1
# These are flat wherever they have a slope, so no change passes through them.
STEPS = ("lt", "le", "gt", "ge", "eq", "neq", "and", "or", "floor")
BRANCHES = ("select", "max", "min")
# From the arguments and the result, the derivative by each argument.
SLOPES: dict[str, Callable[..., tuple[Value | float, ...]]] = {
    "add": lambda v, y, a, b: (1.0, 1.0),
    "sub": lambda v, y, a, b: (1.0, -1.0),
    "neg": lambda v, y, a: (-1.0,),
    "mul": lambda v, y, a, b: (b, a),
    "div": lambda v, y, a, b: (v("div", 1.0, b), v("neg", v("mul", y, v("div", 1.0, b)))),
    "exp": lambda v, y, a: (y,),
    "expm1": lambda v, y, a: (v("add", y, 1.0),),
    "log": lambda v, y, a: (v("div", 1.0, a),),
    "log1p": lambda v, y, a: (v("div", 1.0, v("add", a, 1.0)),),
    "sqrt": lambda v, y, a: (v("select", v("eq", y, 0.0), 0.0, v("div", 0.5, y)),),
    "abs": lambda v, y, a: (v("select", v("lt", a, 0.0), -1.0, 1.0),),
    "atan": lambda v, y, a: (v("div", 1.0, v("add", 1.0, v("mul", a, a))),),
    "tanh": lambda v, y, a: (v("sub", 1.0, v("mul", y, y)),),
    "erf": lambda v, y, a: (v("mul", 2 / math.sqrt(math.pi), v("exp", v("neg", v("mul", a, a)))),),
    "pow": lambda v, y, a, b: (
        v("select", v("eq", a, 0.0), 0.0, v("div", v("mul", b, y), a)),
        v("select", v("eq", a, 0.0), 0.0, v("mul", y, v("log", a))),
    ),
}


class Linearised:
    """`twins` pairs the inputs of a pulse's run with the base run's.

    Those in `changes` hold only the change. Other inputs by pulse, such as a sum of marginal losses,
    are ordinary numbers, as is all that follows from them or from a difference of twins.
    """

    def __init__(
        self,
        v: Values,
        roots: list[Value],
        twins: Mapping[Value, Value],
        changes: Collection[Value],
    ) -> None:
        self.v, self.twin = v, dict(twins)
        self.one = v.constant(1.0)
        self.forms: dict[Value, Form] = {
            x: {x if x in changes else v("sub", x, twin): self.one} for x, twin in twins.items()
        }
        self.plain: dict[Value, Value] = {}
        values = [x for x in ordered(roots) if x.by_pulse and x.args]
        uses = Counter(roots) + Counter(arg for x in values for arg in set(x.args))
        by_place = {arg for x in values if x.by_place for arg in x.args}
        for x in values:
            self._add(x, uses[x] > 1, not x.by_place and x in by_place)

    def _add(self, x: Value, shared: bool, spread: bool) -> None:
        """`x` is `shared` if several values read it, and `spread` if the places read the world's."""
        v = self.v
        if x.op == "sub" and self.twin.get(x.args[0]) is x.args[1]:
            # Not 0: where the base run has failed, the difference must fail too.
            self.plain[x] = self._summed(self._form(x.args[0]), v("sub", x.args[1], x.args[1]))
        elif any(arg.by_pulse and arg not in self.twin for arg in x.args):
            self.plain[x] = v(x.op, *map(self.value, x.args))
        else:
            self.twin[x] = v(x.op, *(self.twin.get(arg, arg) for arg in x.args))
            if shared or spread:
                self.forms[x] = self._form(x)
                if len(self.forms[x]) > (1 if spread else MOST_TERMS):
                    self.change(x)

    def _times(self, a: Value | float, b: Value | float) -> Value:
        for x, y in ((a, b), (b, a)):
            if (x.data if isinstance(x, Value) else x) == -1.0:
                return self.v("neg", y)
        return self.v("mul", a, b)

    def _branch(self, x: Value) -> Form:
        """Take the coefficients of the branch that the base run took. The other's may be NaN."""
        v, base = self.v, self.twin[x]
        twins = [self.twin.get(arg, arg) for arg in x.args]
        chosen = twins[0] if x.op == "select" else v("eq", base, twins[0])
        first, second = map(self._form, x.args[-2:])
        return {
            k: v("select", chosen, first.get(k, 0.0), second.get(k, 0.0)) for k in first | second
        }

    def _form(self, x: Value) -> Form:
        """Apply the chain rule from `x` back to the values whose forms are already known."""
        v, form, stack = self.v, dict[Value, Value](), [(x, self.one)]
        while stack:
            x, weight = stack.pop()
            if not x.by_pulse or x.op in STEPS:
                continue
            if x in self.forms or x.op in BRANCHES:
                terms = self.forms[x] if x in self.forms else self._branch(x)
            elif x.op == "sum_over":
                change = self.change(x.args[0])
                terms = {v("sum_over", change): self.one} if change.by_pulse else {}
            elif x.op in SLOPES:
                twins = (self.twin.get(arg, arg) for arg in x.args)
                slopes = SLOPES[x.op](v, self.twin[x], *twins)
                if len(x.args) == 2 and x.args[0] is x.args[1]:
                    slopes = (v("add", *slopes),)
                stack += [
                    (arg, self._times(weight, s)) for arg, s in zip(x.args, slopes, strict=False)
                ]
                continue
            else:
                raise UnsupportedError(f"the derivative of {x.op}")
            for source, coefficient in terms.items():
                form[source] = v("add", form.get(source, 0.0), self._times(weight, coefficient))
        return form

    def _summed(self, form: Form, start: Value | None = None) -> Value:
        v, total = self.v, start
        for source, coefficient in form.items():
            if total is None:
                total = self._times(coefficient, source)
            else:
                total = (
                    v("add", total, source)
                    if coefficient is self.one
                    else v("fma", coefficient, source, total)
                )
        return total or v.constant(0.0)

    def change(self, x: Value) -> Value:
        """By how much the pulse changes `x`."""
        if x.by_pulse and x not in self.twin:
            raise UnsupportedError("a run's state that depends on a difference between runs")
        change = self._summed(self._form(x))
        self.forms[x] = {change: self.one} if change.by_pulse else {}
        return change

    def value(self, x: Value) -> Value:
        """What `x` is in the pulse's run."""
        return (
            self.v("add", self.twin[x], self.change(x)) if x in self.twin else self.plain.get(x, x)
        )
