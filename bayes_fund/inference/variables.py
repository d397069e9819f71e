"""Declared priors as PyMC random variables."""

import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pytensor.compile.mode import Mode

from bayes_fund.dynamics.graph import Tensor
from bayes_fund.errors import InputError
from bayes_fund.inputs.distributions import Distribution

# By the name of a PyMC distribution: ours, and our names for its arguments in PyTensor's order.
FROM_PYMC = {
    "normal": ("normal", "mu", "sigma"),
    "truncated_normal": ("normal", "mu", "sigma", "lower", "upper"),
    "halfnormal": ("normal", "mu", "sigma"),
    "lognormal": ("lognormal", "mu", "sigma"),
    "gamma": ("gamma", "shape", "scale"),
    "triangular": ("triangular", "lower", "mode", "upper"),
    "uniform": ("uniform", "lower", "upper"),
}


def as_entry(name: str, prior: Any) -> Mapping[str, Any]:
    """A prior as a priors file would give it, from that, a number or a PyMC distribution."""
    if isinstance(prior, Mapping):
        return prior
    if isinstance(prior, numbers.Real):
        return {"value": prior}
    node = getattr(prior, "owner", None)
    family = getattr(getattr(node, "op", None), "name", None)
    if node is None or family not in FROM_PYMC or prior.ndim:
        raise InputError(
            f"The prior of '{name}' must be a number, a table as in a priors file, or a scalar "
            "such as pm.Normal.dist(1, 0.2): Normal, TruncatedNormal, HalfNormal, LogNormal, Gamma, "
            "Triangular or Uniform."
        )
    kind, *keys = FROM_PYMC[family]
    values = (float(x.eval(mode=Mode("py", None))) for x in node.op.dist_params(node))
    entry = {"distribution": kind, **dict(zip(keys, values, strict=True))}
    return entry | ({"lower": entry["mu"]} if family == "halfnormal" else {})


def unnamed(prior: Distribution) -> Tensor:
    """The PyMC distribution, with the prior's shape."""
    args = {key: np.array(x) for key, x in prior.arguments.items()}
    size, natural = args["lower"].shape, -np.inf if prior.kind == "normal" else 0.0
    bounds = {
        "lower": args["lower"] if (args["lower"] > natural).any() else None,
        "upper": args["upper"] if np.isfinite(args["upper"]).any() else None,
    }
    truncated = any(bound is not None for bound in bounds.values())
    match prior.kind:
        case "uniform":
            return pm.Uniform.dist(args["lower"], args["upper"], shape=size)
        case "triangular":
            return pm.Triangular.dist(args["lower"], args["upper"], args["mode"], shape=size)
        case "normal" if truncated:
            return pm.TruncatedNormal.dist(args["mu"], args["sigma"], **bounds, shape=size)
        case "normal":
            return pm.Normal.dist(args["mu"], args["sigma"], shape=size)
        case "lognormal":
            plain = pm.LogNormal.dist(args["mu"], args["sigma"], shape=size)
        case _:
            plain = pm.Gamma.dist(args["shape"], 1 / args["scale"], shape=size)
    return pm.Truncated.dist(plain, **bounds, shape=size) if truncated else plain


def random_variable(name: str, prior: Distribution, dims: tuple[str, ...] = ()) -> Tensor:
    """Add the prior to the model in context. Elements without any spread stay constant."""
    model = pm.modelcontext(None)
    if prior.kind != "normal" or prior["sigma"].all():
        return model.register_rv(unnamed(prior), name, dims=dims or None)
    free = np.flatnonzero(prior["sigma"])
    drawn = model.register_rv(unnamed(prior.take(free)), f"{name}_free")
    return pm.Deterministic(name, pt.as_tensor(np.array(prior["mu"]))[free].set(drawn), dims=dims)
