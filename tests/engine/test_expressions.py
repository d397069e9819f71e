"""A user's function means the same to NumPy, the kernel and JAX, on seeded random expressions."""

import numpy as np
import pytensor.tensor as pt
import pytest
from scipy import special

from bayes_fund.dynamics.graph import expand, over_years
from bayes_fund.dynamics.one_draw import in_each_draw
from bayes_fund.engine.xla import program as xla
from tests.engine.test_kernel import DRAWS, PLACES, planned

EXPRESSIONS, DEPTH = 60, 3
NUMBERS = (0, 1, 2, -1, 3, 100, 0.5, -2.5, 709.5, 4999)


def named(name):
    return lambda lib, *x: getattr(lib, name)(*x)


def in_scipy(ours, theirs):
    return lambda lib, x: ours(x) if lib is pt else theirs(x)


UNARY = [
    *map(named, ("exp", "log", "sqrt", "abs", "log1p", "expm1", "tanh", "arctan")),
    *map(named, ("floor", "ceil", "sign", "square", "sum", "max", "min", "mean")),
    in_scipy(pt.sigmoid, special.expit),
    in_scipy(pt.erf, special.erf),
    in_scipy(pt.softplus, lambda x: np.logaddexp(0, x)),
    lambda _, x: -x,
    lambda _, x: x**3,
    lambda _, x: abs(x) ** 1.7,
    lambda _, x: x / abs(x.sum(axis=-1, keepdims=True)),
    lambda _, x: ((x > 1) + (x > 2)) * 1.0,
    lambda _, x: (x > 0) * 100 * 2 / 3,
    lambda _, x: (x > 0).sum() * 1.0,
]
BINARY = [
    *map(named, ("maximum", "minimum")),
    lambda _, x, y: x + y,
    lambda _, x, y: x - y,
    lambda _, x, y: x * y,
    lambda _, x, y: x / abs(y),  # both compilers drop a "+ 0", and with it the sign of a zero
    lambda lib, x, y: lib.where((x < y) | ~(x > 0), x, y),
    lambda lib, x, y: lib.where((x >= y) & (y <= 2), 1, y),
    lambda lib, x, y: lib.clip(x, y, 1),
    lambda lib, x, y: lib.clip(x, 3, y),
]
EDGES = [
    lambda lib, x, _: lib.clip(x, 3, 1),
    lambda lib, x, _: ((x > 1) + (x > 2)) * 1.0,
    lambda lib, x, _: lib.exp(709.5 + 0 * x),
    lambda lib, x, a: a * x / x.sum(),
    lambda lib, x, a: a.sum() * (x @ np.arange(PLACES, dtype=float)),
]


def expression(rng, depth):
    """A function of a library, a value by place and one for the world."""
    if not depth:
        number, kind = NUMBERS[rng.integers(len(NUMBERS))], rng.integers(4)
        return lambda _, x, a: (x, a * x, x + number, x * 0 + number)[kind]
    operations, count = ((UNARY, 1), (BINARY, 2))[rng.integers(2)]
    operation = operations[rng.integers(len(operations))]
    parts = [expression(rng, rng.integers(depth)) for _ in range(count)]
    return lambda lib, x, a: operation(lib, *(part(lib, x, a) for part in parts)) + np.zeros(1)


def graph(functions, draws):
    x, a = pt.tensor(shape=(1, draws, PLACES)), pt.tensor(shape=(draws, 1))

    def step(_, now):
        each = (in_each_draw(lambda *y, f=f: f(pt, *y), [now.x, a]) for f in functions)
        return {}, {str(k): expand(y, (draws, PLACES)) for k, y in enumerate(each)}

    return {"x": x, "a": a}, over_years(step, {}, {"x": x})[1]


@pytest.mark.parametrize("seed", [0])
@pytest.mark.slow
def test_the_kernel_and_jax_give_what_numpy_does_for_each_draw_alone(seed):
    rng = np.random.default_rng(seed)
    functions = [*EDGES, *(expression(rng, DEPTH) for _ in range(EXPRESSIONS))]
    x, a = rng.normal(1, 2, (1, 3, PLACES)), rng.normal(0, 1, (3, 1))
    x[0, 1, :4], x[0, 2, :3] = (0, 1, 2, 3), (np.nan, np.inf, -np.inf)
    inputs, outputs = graph(functions, DRAWS)
    programs = {
        "kernel": planned(outputs, **inputs),
        "JAX": xla.compiled(*graph(functions, 3), (), ()),
    }
    for name, program in programs.items():
        found = program({"x": x, "a": a})
        for k, function in enumerate(functions):
            with np.errstate(all="ignore"):
                expected = [function(np, *y) + np.zeros(PLACES) for y in zip(x[0], a, strict=True)]
            np.testing.assert_allclose(
                found[str(k)][0], expected, rtol=1e-9, atol=1e-12, err_msg=f"{name}, number {k}"
            )
