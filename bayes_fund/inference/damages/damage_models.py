"""Each damage form as a PyMC model, with one prior rule for all so that evidence is comparable.

The coefficients have Zellner's g-prior, a ~ N(0, g σ² (XᵀR⁻¹X)⁻¹), where σ² R is the covariance
of the estimates. They are sampled on an orthonormal basis of the design, where that prior is round
whatever the form or its threshold.
"""

import logging
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pymc as pm
import pytensor
import pytensor.tensor as pt
from pytensor.compile.mode import Mode
from scipy.special import gammaln, logsumexp

from bayes_fund.dynamics.damages import BODIES
from bayes_fund.dynamics.damages.curves import BUILT_IN, FITTED, Curve, continued, parameter_names
from bayes_fund.dynamics.graph import Tensor, Tensors, number, total
from bayes_fund.errors import InputError
from bayes_fund.inference.damages.scatter import (
    NOISE_SCALE,
    NOISE_SHAPE,
    SPREAD_SCALE,
    Pooling,
    Scatter,
)
from bayes_fund.inference.variables import unnamed
from bayes_fund.inputs.curves import AVERAGES, published_names
from bayes_fund.inputs.own_forms import tried_out
from bayes_fund.inputs.priors import parse_distribution
from bayes_fund.inputs.registry import ADDED, DamageForm

STUDENT_DEGREES = 4
HIGHEST_THRESHOLD = 3.0  # °C
RESERVED = (
    "sigma",
    "variance",
    "study_spread",
    "basis",
    "loss_pct",
    "pointwise",
    "form",
    "chain",
    "draw",
)
PLAIN = Mode(linker="py", optimizer=None)


def evaluate(outputs: Any) -> Any:
    """The value of a small graph without inputs, with no compilation."""
    with np.errstate(all="ignore"):
        return pytensor.function([], outputs, mode=PLAIN)()


def curve_values(
    curve: Curve, warming: np.ndarray, values: Mapping[str, Any], last: float | None = None
) -> np.ndarray:
    """Past a `last` warming, they continue along a line."""
    tensors = {name: pt.constant(x, dtype="float64") for name, x in values.items()}
    drawn, levels = partial(curve, **tensors), pt.constant(warming)
    loss = drawn(levels) if last is None else continued(drawn, levels, number(last))
    return np.asarray(evaluate(pt.as_tensor(loss)))


def coefficients(form: DamageForm) -> list[str]:
    return [name for name in parameter_names(form.curve) if name not in form.priors]


def all_forms(warming: np.ndarray) -> dict[str, DamageForm]:
    """The eight, then the user's. A threshold must have estimates above it to fit a slope to."""
    levels = np.unique(warming)
    highest = HIGHEST_THRESHOLD if levels[-1] > HIGHEST_THRESHOLD else levels[-2]
    forms = {}
    for curve in FITTED:
        priors = (
            {"threshold": pm.Uniform.dist(0, highest)}
            if "threshold" in parameter_names(curve)
            else {}
        )
        forms[curve.__name__] = DamageForm(curve.__name__, curve, priors)
    return forms | ADDED


def register(name: str, curve: Curve, priors: Mapping[str, Any]) -> None:
    if not re.fullmatch(r"[a-z][a-z0-9_]*", name):
        raise InputError(f"'{name}' cannot name a form: use lower-case letters, digits and _.")
    if name in (*BUILT_IN, *BODIES, *published_names(), *AVERAGES):
        raise InputError(f"'{name}' is a built-in damage function. Choose another name.")
    names = parameter_names(curve)
    if not names or set(names) & set(RESERVED) or set(priors) - set(names):
        raise InputError(
            f"The function of '{name}' must take warming and then its parameters, among them all "
            f"that have priors. None may be called {', '.join(RESERVED)}."
        )
    given = {
        k: unnamed(parse_distribution(x, "world")) if isinstance(x, Mapping) else x
        for k, x in priors.items()
    }
    if not all(isinstance(x, pt.TensorVariable) and x.owner and not x.ndim for x in given.values()):
        raise InputError(f"Each prior of '{name}' must be a scalar such as pm.Uniform.dist(1, 4).")
    form = DamageForm(name, curve, given)
    rng = np.random.default_rng(0)
    shape = {key: pm.draw(x, random_seed=0, mode=PLAIN) for key, x in given.items()}
    warnings = tried_out(name, curve, shape)
    trials = {
        key: rng.uniform(0.5, 1.5) * np.array([[0.0], [1.0], [2.0]]) for key in coefficients(form)
    }
    probes = np.broadcast_to(curve_values(curve, np.linspace(0.5, 4, 8), shape | trials), (3, 8))
    if not np.allclose(probes[1], (probes[0] + probes[2]) / 2):
        raise InputError(
            f"'{name}' is not linear in {', '.join(trials)}. Give priors to those that bend it."
        )
    ADDED[name] = replace(form, warnings=warnings)


@dataclass(frozen=True)
class Basis:
    """An orthonormal basis of a form's whitened design, given its shape parameters."""

    triangle: list[list[Tensor]]  # column j of that design = Σ triangle[j][i] × basis[i]

    @classmethod
    def of(
        cls, form: DamageForm, warming: Tensor, shape: Tensors, scatter: Scatter, spread: Tensor
    ) -> "Basis":
        zeros = dict.fromkeys(coefficients(form), 0.0)
        offset = form.curve(warming, **shape, **zeros)
        basis: list[Tensor] = []
        triangle = []
        for name in zeros:  # Gram-Schmidt
            of_one = form.curve(warming, **shape, **zeros | {name: 1.0})
            column = scatter.whitened(of_one - offset, spread)
            along = [total(column * unit) for unit in basis]
            rest = column - sum(x * unit for x, unit in zip(along, basis, strict=True))
            length = pt.sqrt(total(rest**2))
            basis.append(rest / length)
            triangle.append([*along, length])
        return cls(triangle)

    def solve(self, on_basis: Tensor) -> list[Tensor]:
        """The coefficients, by back substitution."""
        found: dict[int, Tensor] = {}
        for i in reversed(range(len(self.triangle))):
            known = sum(self.triangle[j][i][0] * x for j, x in found.items())
            found[i] = (on_basis[i] - known) / self.triangle[i][i][0]
        return [found[i] for i in sorted(found)]


def _observe_estimates(loss: np.ndarray, curve: Tensor, sigma: Tensor, likelihood: str) -> None:
    """Each estimate by itself."""
    noise = {"mu": curve, "sigma": sigma}
    family, extra = (
        (pm.Normal, {}) if likelihood == "normal" else (pm.StudentT, {"nu": STUDENT_DEGREES})
    )
    family("loss_pct", **noise, **extra, observed=loss, dims="estimate")
    pm.Deterministic("pointwise", pm.logp(family.dist(**noise, **extra), loss), dims="estimate")


def _observe_studies(
    errors: Tensor, sigma: Tensor, spread: Tensor, scatter: Scatter, likelihood: str
) -> None:
    """A study's errors are jointly normal, or jointly Student's t.

    The error that they share is integrated out, so the sampler has no more to explore than without.
    """
    sizes = scatter.sizes
    squares = scatter.by_study((scatter.whitened(errors, spread) / sigma) ** 2)
    log_root = scatter.by_study(pt.log(sigma * scatter.scale)) + pt.log1p(sizes * spread**2) / 2
    if likelihood == "normal":
        standard = -(squares + sizes * math.log(2 * math.pi)) / 2
    else:
        nu = STUDENT_DEGREES
        constant = gammaln((nu + sizes) / 2) - gammaln(nu / 2) - sizes / 2 * math.log(nu * math.pi)
        standard = constant - (nu + sizes) / 2 * pt.log1p(squares / nu)
    pm.Deterministic("pointwise", standard - log_root)
    pm.Potential("loss_pct", (standard - log_root).sum())


def damage_model(
    form: DamageForm, data: pd.DataFrame, likelihood: str, g: float, pooling: Pooling = "none"
) -> pm.Model:
    loss, warming = data.loss_pct.to_numpy(float), pt.constant(data.warming_c.to_numpy(float))
    scatter = Scatter.of(data, pooling)
    with pm.Model(coords={"estimate": np.arange(len(data))}) as model:
        values = {
            name: model.register_rv(prior.owner.clone().default_output(), name)
            for name, prior in form.priors.items()
        }
        sigma = pm.Deterministic(
            "sigma", pt.sqrt(pm.InverseGamma("variance", NOISE_SHAPE, NOISE_SCALE))
        )
        spread = pm.HalfNormal("study_spread", SPREAD_SCALE) if scatter.pooled else 0.0
        if names := coefficients(form):
            on_basis = pm.Normal("basis", 0, math.sqrt(g) * sigma, shape=len(names))
            solved = Basis.of(form, warming, values, scatter, spread).solve(on_basis)
            values |= {
                name: pm.Deterministic(name, x) for name, x in zip(names, solved, strict=True)
            }
        curve = form.curve(warming, **values)
        if scatter.pooled:
            _observe_studies(loss - curve, sigma, spread, scatter, likelihood)
        else:
            _observe_estimates(loss, curve, sigma * scatter.scale, likelihood)
    return model


def sampled_log_evidence(model: pm.Model, seed: int, particles: int = 2000) -> tuple[float, float]:
    """By sequential Monte Carlo: the estimate, and its standard error over four runs."""
    log = logging.getLogger("pymc")
    level = log.level
    log.setLevel(logging.WARNING)  # it announces every run
    try:
        trace = pm.sample_smc(
            particles,
            model=model,
            chains=4,
            cores=1,
            random_seed=seed,
            progressbar=False,
            compute_convergence_checks=False,
        )
    finally:
        log.setLevel(level)
    stages = trace["sample_stats"]["log_marginal_likelihood"].to_numpy().reshape(4, -1)
    runs = np.array([pd.Series(np.hstack(run), dtype=float).dropna().iloc[-1] for run in stages])
    return float(logsumexp(runs) - math.log(len(runs))), float(
        runs.std(ddof=1) / math.sqrt(len(runs))
    )
