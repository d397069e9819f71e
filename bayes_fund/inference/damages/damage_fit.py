"""Fit every damage form, weigh the forms by their evidence, and average them."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import arviz as az
import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import logsumexp, softmax

from bayes_fund.bundled import digest
from bayes_fund.dynamics.damages.curves import parameter_names
from bayes_fund.errors import InputError, choose
from bayes_fund.inference import sampling
from bayes_fund.inference.damages import closed_form, damage_models, left_out
from bayes_fund.inference.damages.scatter import Pooling
from bayes_fund.inputs.registry import DamageForm
from bayes_fund.storage.stored import attributes

WIDTHS = np.array([0.25, 0.5, 1.0, 2.0, 4.0, 10.0])  # the coefficients' prior sd, over the default
BAND = {"q05": 0.05, "q17": 0.17, "q50": 0.5, "q83": 0.83, "q95": 0.95}
RETRY_LENGTH = 4


class FitOptions(sampling.Sampling):
    data: str = "tol2019"
    likelihood: Literal["normal", "student_t"] = "normal"
    pooling: Pooling = "none"
    forms: tuple[str, ...] = ()
    select: tuple[str, ...] = ()


@dataclass(frozen=True)
class Fitted:
    form: DamageForm
    groups: dict[str, xr.Dataset]
    figures: dict[str, float]
    log_evidence: np.ndarray  # for each of WIDTHS

    @property
    def draws(self) -> dict[str, np.ndarray]:
        return {
            name: self.groups["posterior"][name].to_numpy().ravel()
            for name in parameter_names(self.form.curve)
        }

    def best_guess(self) -> dict[str, float]:
        """Shape parameters at their medians, and coefficients at their mean in draws near those."""
        draws = pd.DataFrame(self.draws)
        shape = draws[list(self.form.priors)]
        distance = ((shape.rank(pct=True) - 0.5) ** 2).sum(axis=1)
        return dict(
            draws[distance <= distance.quantile(0.2)].mean().to_dict() | shape.median().to_dict()
        )


def _evidence_by_width(posterior: xr.Dataset, g: float) -> np.ndarray:
    """The log evidence under other prior widths less the default's, by reweighting the draws."""
    if "basis" not in posterior:
        return np.zeros(len(WIDTHS))
    on_basis = posterior["basis"].to_numpy()
    squares = ((on_basis**2).sum(axis=-1) / (g * posterior["variance"].to_numpy())).reshape(-1, 1)
    ratios = -on_basis.shape[-1] * np.log(WIDTHS) - squares / 2 * (WIDTHS**-2 - 1)
    return np.asarray(logsumexp(ratios, axis=0) - np.log(len(squares)))


def fit_form(form: DamageForm, data: pd.DataFrame, options: FitOptions) -> Fitted:
    g, names = float(len(data)), [*parameter_names(form.curve), "sigma"]
    if options.pooling == "study":
        names.append("study_spread")
    model = damage_models.damage_model(form, data, options.likelihood, g, options.pooling)
    compiled = sampling.compile_nuts(model)
    groups = sampling.sample(compiled, options, target_accept=0.9)
    figures = sampling.convergence(groups | {"posterior": groups["posterior"][names]})
    if (
        sampling.shortfalls(figures, form.name)
        and options.draws * options.chains >= 2 * sampling.MIN_ESS
    ):
        # A threshold's posterior has kinks and may have two modes: take smaller steps for longer.
        longer = options.model_copy(update={"draws": RETRY_LENGTH * options.draws})
        groups = sampling.sample(compiled, longer, target_accept=0.99)
        thinned = {"draw": slice(None, None, RETRY_LENGTH)}
        diverged = groups["sample_stats"]["diverging"].coarsen(draw=RETRY_LENGTH).any().to_numpy()
        groups = {
            k: x.isel(thinned).assign_coords(draw=np.arange(options.draws))
            for k, x in groups.items()
        }
        groups["sample_stats"]["diverging"] = (("chain", "draw"), diverged)
        figures = sampling.convergence(groups | {"posterior": groups["posterior"][names]})
    posterior, evidence, error = groups["posterior"], None, 0.0
    if options.likelihood == "normal":
        evidence = closed_form.exact_log_evidence(form, data, g * WIDTHS**2, options.pooling)
    if evidence is None:
        estimate, error = damage_models.sampled_log_evidence(model, options.seed)
        evidence = estimate + _evidence_by_width(posterior, g)
    if not np.isfinite(evidence).all():
        raise InputError(
            f"These estimates cannot fit '{form.name}'. Leave it out with --form, or add estimates."
        )
    groups |= {
        "posterior": posterior[names],
        "log_likelihood": posterior[["pointwise"]].rename(pointwise="loss_pct"),
    }
    return Fitted(form, groups, figures | {"log_evidence_se": error}, evidence)


def _weights(fits: dict[str, Fitted]) -> xr.Dataset:
    evidence = np.stack([fit.log_evidence for fit in fits.values()])
    by_width, default = softmax(evidence, axis=0), int(np.flatnonzero(WIDTHS == 1)[0])
    with warnings.catch_warnings(action="ignore"):  # the table's own column reports high Pareto k
        loos = {
            name: az.loo(xr.DataTree.from_dict(fit.groups), pointwise=True)
            for name, fit in fits.items()
        }
        stacking = az.compare(loos, round_to="none").weight if len(fits) > 1 else 1.0
    table = pd.DataFrame(
        {"weight": by_width[:, default], "log_evidence": evidence[:, default]}, list(fits)
    )
    table = table.assign(
        stacking_weight=stacking,
        elpd_loo=[float(loo.elpd) for loo in loos.values()],
        max_pareto_k=[float(loo.pareto_k.max()) for loo in loos.values()],
    ).join(pd.DataFrame([fit.figures for fit in fits.values()], list(fits)))
    weights = table.rename_axis("form").to_xarray()
    return weights.assign(weight_by_width=(("form", "prior_width"), by_width)).assign_coords(
        prior_width=WIDTHS
    )


def _average(
    fits: dict[str, Fitted], weights: np.ndarray, data: pd.DataFrame, options: FitOptions
) -> dict[str, xr.Dataset]:
    """Each form's curve, and draws of the average: a form by its weight, then its parameters."""
    last = float(data.warming_c.max())
    top = max(8.0, float(np.ceil(last)) + 2)
    warming = np.linspace(min(0.0, float(np.floor(data.warming_c.min()))), top, 91)
    draws = np.stack(
        [
            damage_models.curve_values(
                fit.form.curve, warming, {k: x[:, None] for k, x in fit.draws.items()}, last
            )
            for fit in fits.values()
        ]
    ).clip(-100, 100)
    rng, count = np.random.default_rng(options.seed), draws.shape[1]
    form = np.asarray(rng.choice(len(fits), count, p=weights))
    mixed = draws[form, np.arange(count)]
    curves = {
        "form_mean": (("form", "warming"), draws.mean(axis=1)),
        "mean": ("warming", weights @ draws.mean(axis=1)),
        **{name: ("warming", np.quantile(mixed, q, axis=0)) for name, q in BAND.items()},
    }
    levels, shape = np.arange(1.0, 7.0), (options.chains, options.draws)
    at_levels = np.array([np.interp(levels, warming, curve) for curve in mixed])
    sample = {"chain": np.arange(options.chains), "draw": np.arange(options.draws)}
    return {
        "curves": xr.Dataset(curves, {"form": list(fits), "warming": warming}),
        "posterior": xr.Dataset(
            {
                "loss_pct": (("chain", "draw", "warming_c"), at_levels.reshape(*shape, -1)),
                "form": (("chain", "draw"), form.reshape(shape), {"forms": " ".join(fits)}),
            },
            sample | {"warming_c": levels},
        ),
    }


def chosen_forms(data: pd.DataFrame, options: FitOptions) -> list[DamageForm]:
    known = damage_models.all_forms(data.warming_c.to_numpy())
    return [
        known[name]
        for name in dict.fromkeys(choose("form", x, known) for x in options.forms or known)
    ]


def _unnamed(data: pd.DataFrame) -> pd.Series:
    """The reader calls an estimate that names no study by its row."""
    return data.study.str.fullmatch(r"row \d+")


def _poolings(data: pd.DataFrame) -> list[Pooling]:
    """Those that these estimates allow."""
    return ["none", "study"] if data.study[~_unnamed(data)].nunique() > 1 else ["none"]


def about_studies(data: pd.DataFrame, options: FitOptions) -> list[str]:
    """Refuse a pooling that the estimates do not allow, or give its warnings."""
    unnamed = _unnamed(data)
    if options.pooling not in _poolings(data):
        raise InputError(
            "--pooling study needs estimates from two or more studies, and these name "
            f"{'none' if unnamed.all() else 'one'}. Add a column 'study' that says which study "
            "each estimate is from, or use --pooling none."
        )
    if options.pooling == "none" or not unnamed.any():
        return []
    return [
        f"{unnamed.sum()} of the {len(data)} estimates name no study, so each counts as a study of "
        "its own. If some belong together, the intervals are too narrow: name a study in every row."
    ]


def fit_all(
    data: pd.DataFrame, options: FitOptions, say: Callable[[str], None], **described: Any
) -> xr.DataTree:
    forms, fits = chosen_forms(data, options), {}
    for k, form in enumerate(forms, 1):
        say(f"Fitting {form.name} ({k} of {len(forms)})")
        fits[form.name] = fit_form(form, data, options)
    weights = _weights(fits)
    missed = [text for name, fit in fits.items() for text in sampling.shortfalls(fit.figures, name)]
    attrs = attributes(
        "damage_fit",
        unit="% of GDP, a loss positive",
        seed=options.seed,
        config=options.model_dump_json(),
        input_hashes=input_hashes(data),
        best_guess={name: fit.best_guess() for name, fit in fits.items()},
        **described | {"warnings": [*described.get("warnings", []), *missed]},
    )
    labels = dict.fromkeys(("study", "method"), object)
    observed = data.astype(labels).rename_axis("estimate").to_xarray().set_coords(list(labels))
    groups = {
        f"forms/{name}/{key}": x for name, fit in fits.items() for key, x in fit.groups.items()
    }
    groups |= _average(fits, weights["weight"].to_numpy(), data, options)
    groups["left_out"] = left_out.compared(forms, data, _poolings(data))
    return xr.DataTree.from_dict(
        {"/": xr.Dataset(attrs=attrs), "weights": weights, "observed_data": observed, **groups}
    )


def input_hashes(data: pd.DataFrame) -> dict[str, str]:
    return {"estimates": estimates_digest(data), "studies": digest(data.study.tolist())}


def estimates_digest(data: pd.DataFrame) -> str:
    return digest(data[["warming_c", "loss_pct", "weight"]].to_numpy(float))
