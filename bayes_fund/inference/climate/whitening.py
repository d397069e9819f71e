"""NUTS in coordinates where the posterior is nearly a standard normal.

The record pins some sums of the carbon cycle's parameters a hundred times more tightly than any one
of them. A mass matrix that is learnt while tuning can miss such a ridge; the Hessian at the mode does not.
"""

from collections.abc import Callable
from typing import Any

import jax
import numpy as np
import pymc as pm
from nutpie.compiled_pyfunc import from_pyfunc
from scipy import optimize

from bayes_fund.errors import InputError

type Density = Callable[[np.ndarray], tuple[float, np.ndarray]]

NUDGE = 1e-6
LEAST_CURVATURE = 1e-4  # a direction that is flat at the mode still needs a scale
START_WITHIN = 2.0  # standard deviations, so that the chains set out far apart


def _in_jax(model: pm.Model, outputs: list[Any]) -> Callable[..., Any]:
    """As a function of one vector, of the model's scalars without their bounds."""
    function: Any = model.compile_fn(
        outputs, inputs=model.value_vars, mode="JAX", point_fn=False, on_unused_input="ignore"
    )
    return lambda x: jax.numpy.stack(function.vm.jit_fn(*x))


def laplace(density: Density, start: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mode, and a root of the covariance there, from the log density and its gradient."""

    def cost(x: np.ndarray) -> tuple[float, np.ndarray]:
        value, slope = density(x)
        finite = np.isfinite(value) and np.isfinite(slope).all()
        return (-value, -slope) if finite else (np.inf, np.zeros_like(x))

    def hessian(x: np.ndarray) -> np.ndarray:
        rows = optimize.approx_fprime(x, lambda y: cost(y)[1], NUDGE).reshape(len(x), -1)
        return np.asarray(rows + rows.T) / 2

    if np.isinf(cost(start)[0]):
        raise InputError("With these settings and priors the climate is not finite. Check them.")
    mode = optimize.minimize(
        cost, start, jac=True, hess=hessian, method="trust-exact", options={"maxiter": 500}
    ).x
    curvatures, axes = np.linalg.eigh(hessian(mode))
    return mode, axes / np.sqrt(np.maximum(np.abs(curvatures), LEAST_CURVATURE)) @ axes.T


def compile_whitened(model: pm.Model) -> Any:
    """For nutpie. All the model's free variables must be scalars."""
    names = [x.name for x in model.free_RVs]
    logp = _in_jax(model, [model.logp()])
    with_slope = jax.jit(jax.value_and_grad(lambda x: logp(x)[0]))
    bounded = jax.jit(_in_jax(model, model.replace_rvs_by_values(model.free_RVs)))

    def density(x: np.ndarray) -> tuple[float, np.ndarray]:
        value, slope = with_slope(x)
        return float(value), np.asarray(slope)

    point = model.initial_point()
    mode, root = laplace(density, np.array([point[x.name] for x in model.value_vars]))

    def whitened(z: np.ndarray) -> tuple[float, np.ndarray]:
        value, slope = density(mode + root @ z)
        return value, slope @ root

    def named(z: np.ndarray) -> dict[str, np.ndarray]:
        return dict(zip(names, map(np.array, np.asarray(bounded(mode + root @ z))), strict=True))

    def start(seed: Any) -> np.ndarray:
        return np.random.default_rng(seed).uniform(-START_WITHIN, START_WITHIN, len(names))

    return from_pyfunc(
        len(names),
        lambda: whitened,
        lambda *_: named,
        expanded_dtypes=[np.dtype("float64")] * len(names),
        expanded_shapes=[()] * len(names),
        expanded_names=names,
        make_initial_point_fn=start,
    )
