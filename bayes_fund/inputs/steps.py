"""Find the steps in a user's function: where its loss jumps as the climate changes.

A tonne moves the climate by so little that it almost never crosses a step. A step would then seem to
cost nothing, although more emissions do bring its year forward.
"""

from collections.abc import Callable, Sequence

import numpy as np
import pytensor
import pytensor.scalar as ps
import pytensor.tensor as pt
from pytensor.compile.mode import Mode
from pytensor.graph.replace import vectorize_graph
from pytensor.graph.traversal import ancestors

from bayes_fund.dynamics.graph import Tensor

ROUNDING = (
    ps.Floor,
    ps.Ceil,
    ps.Trunc,
    ps.RoundHalfToEven,
    ps.RoundHalfAwayFromZero,
    ps.Sign,
    ps.IntDiv,
)
POINTS, HALVINGS = 33, 45
LEAST_JUMP = 1e-5  # of the largest loss along a path; a mere bend leaves far less


def _sudden(loss: Tensor, moving: Sequence[Tensor]) -> list[Tensor]:
    """The values that change only by jumps as `moving` change: truths, whole numbers, roundings."""
    found = []
    for x in ancestors([loss]):
        if not x.owner or not isinstance(x.type, pt.TensorType):
            continue
        if not set(moving) & set(ancestors([x])):
            continue
        op = getattr(x.owner.op, "scalar_op", None)
        if isinstance(op, ps.Mod):
            found.append(x.owner.inputs[0] // x.owner.inputs[1])
        elif isinstance(op, ROUNDING) or not x.dtype.startswith("float"):
            found.append(x)
    return found


def _changed(before: Sequence[np.ndarray], after: Sequence[np.ndarray]) -> np.ndarray:
    by_value = [(a != b).any(axis=1) for a, b in zip(before, after, strict=True)]
    return np.asarray(np.any(by_value, axis=0))


def _jumps_between(
    evaluate: Callable[..., list[np.ndarray]], start: list[np.ndarray], end: list[np.ndarray]
) -> bool:
    """Follow each straight path from `start` to `end`, and close in on where a sudden value jumps."""

    def at(path: np.ndarray, share: np.ndarray) -> list[np.ndarray]:
        ends = zip(start, end, strict=True)
        values = evaluate(*(a[path] + (share * (b - a)[path].T).T for a, b in ends))
        return [x.reshape(len(path), -1) for x in values]

    paths, stretches = len(start[0]), POINTS - 1
    path = np.repeat(np.arange(paths), stretches)
    low = np.tile(np.arange(stretches) / stretches, paths)
    high = low + 1 / stretches
    (loss, *before), (_, *after) = at(path, low), at(path, high)
    largest = np.fmax.reduce(abs(loss).reshape(paths, stretches, -1), axis=1)
    crossed = _changed(before, after)
    if not crossed.any():
        return False
    path, low, high = path[crossed], low[crossed], high[crossed]
    before = [x[crossed] for x in before]
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        in_first_half = _changed(before, at(path, middle)[1:])
        low, high = np.where(in_first_half, low, middle), np.where(in_first_half, middle, high)
    return bool((abs(at(path, high)[0] - at(path, low)[0]) > LEAST_JUMP * largest[path]).any())


def has_step(loss: Tensor, start: dict[Tensor, np.ndarray], end: dict[Tensor, np.ndarray]) -> bool:
    """Whether `loss` jumps on the way from `start` to `end`. A bend, as in `maximum`, is no step.

    `start` has each input's values for several paths, and `end` those of the inputs that move.
    """
    sudden = _sudden(loss, list(end))
    if not sudden:
        return False
    by_path = {x: pt.tensor(shape=(None, *x.type.shape), dtype="float64") for x in start}
    outputs = vectorize_graph([loss, *sudden], by_path)
    evaluate = pytensor.function(
        list(by_path.values()), outputs, mode=Mode("py", None), on_unused_input="ignore"
    )
    with np.errstate(all="ignore"):
        return _jumps_between(evaluate, list(start.values()), list((start | end).values()))


def step_warning(what: str, warming: str) -> str:
    return (
        f"The loss of {what} jumps as the climate changes, as at a threshold or by rounding. One "
        "tonne is too small to cross a step, so the cost of the jumps is left out, and a loss made "
        f"of steps alone costs 0. Smooth each step: for `{warming} > 2`, write "
        f"`pt.sigmoid(({warming} - 2) / 0.1)`, and leave out any rounding."
    )
