"""Try out a user's damage form before it is fitted."""

from collections.abc import Mapping

import numpy as np
import pytensor.tensor as pt
from pytensor.compile.mode import Mode

from bayes_fund.dynamics.damages.curves import Curve, parameter_names
from bayes_fund.dynamics.one_draw import traced
from bayes_fund.errors import InputError
from bayes_fund.inputs.steps import has_step, step_warning

WARMING = np.array([0.7, 2.3, 5.1])  # °C
HOTTEST = 20.0


def _losses(curve: Curve, inputs: np.ndarray) -> np.ndarray:
    loss = pt.as_tensor(curve(*map(pt.constant, inputs)))
    with np.errstate(all="ignore"):
        return np.asarray(loss.eval(mode=Mode("py", None)))


def tried_out(name: str, curve: Curve, typical: Mapping[str, np.ndarray]) -> tuple[str, ...]:
    """The warnings that every run with it gives. `typical` has values for some parameters.

    A fit calls it on all estimates at once, and a run on many draws, so it may not mix its values.
    """
    values = [float(typical.get(key, 1.0)) for key in parameter_names(curve)]
    inputs = np.array([WARMING, *np.outer(values, [0.9, 1.0, 1.1])])
    together = _losses(curve, inputs)
    apart = np.hstack([_losses(curve, column[:, None]) for column in inputs.T])
    if together.shape != apart.shape or not np.allclose(together, apart, equal_nan=True):
        raise InputError(
            f"'{name}' mixes the values of several estimates or draws, as `t.sum()` or `t.max()` "
            "does. A form gives the loss at one warming: for the larger of two values, write "
            "pt.maximum(a, b)."
        )
    start = {pt.tensor(shape=(1,), dtype="float64"): np.array([[x]]) for x in (0.5, *values)}
    end = {next(iter(start)): np.array([[HOTTEST]])}
    if has_step(traced(curve, list(start)), start, end):
        return (step_warning(f"your damage form '{name}'", "t"),)
    return ()
