"""Aggregate damage functions: published ones, and fits, of which a draw takes a whole row."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from bayes_fund import bundled
from bayes_fund.dynamics.damages import BODIES
from bayes_fund.dynamics.damages.base import Body
from bayes_fund.dynamics.damages.curves import AggregateCurves
from bayes_fund.inputs import registry
from bayes_fund.inputs.options import Options
from bayes_fund.inputs.part import Joint, Part
from bayes_fund.storage.stored import described, open_result

DAMAGE_POSTERIOR = bundled.MODELS / "damage_posterior.nc"
STUDY_POSTERIOR = bundled.MODELS / "damage_study_posterior.nc"
AVERAGES = {"bma": DAMAGE_POSTERIOR, "bma_study": STUDY_POSTERIOR}
FITTED_FORMS = {
    "tol_parabolic": "a1 T + a2 T²",
    "weitzman6": "a1 T² + a2 T⁶",
    "weitzman7": "a1 T² + a2 T⁷",
    "newbold_marten": "a1 max(T − threshold, 0)",
    "nordhaus": "a1 T²",
    "hope": "a1 T",
    "ploeg_withagen": "a1 (exp T − 1)",
    "tol_linear": "a1 min(T, threshold) + a2 max(T − threshold, 0)",
}
# The warming (°C) up to which each published curve rests on estimates.
PUBLISHED_LIMITS = {
    "barrage_nordhaus": (3.0, "at which Barrage and Nordhaus calibrate their curve"),
    "howard_sterner": (4.0, "the highest in Howard and Sterner's preferred sample"),
    "nordhaus_yang": (2.5, "the benchmark of Nordhaus and Yang's estimates"),
    "weitzman2012": (3.0, "by our judgement as far as Weitzman's curve rests on estimates"),
}


def published_names() -> dict[str, str]:
    return dict(bundled.table("published_damages")[["name", "reference"]].to_numpy())


def sources() -> dict[str, str]:
    """By name, where each curve comes from."""
    fitted = "Fitted to Tol's (2019) 27 estimates"
    return {
        "bma": f"{fitted}: eight forms, averaged by their evidence",
        "bma_study": "Fitted to Tol's (2024) 66 estimates, with an error for each of 39 studies: "
        "eight forms, averaged by their evidence",
        **{name: f"{fitted}: {formula}" for name, formula in FITTED_FORMS.items()},
        **published_names(),
    }


def names() -> tuple[str, ...]:
    return tuple(sources())


def is_fitted(damage: str) -> bool:
    return damage.casefold() not in (*BODIES, *published_names())


def of_forms(forms: tuple[str, ...], straight: bool = False) -> Part[Body]:
    evidence = AggregateCurves(forms, tuple(registry.custom_curves(forms).items()), straight)
    warnings = tuple(text for name, _ in evidence.own for text in registry.ADDED[name].warnings)
    return Part(evidence, attributes={"damage_forms": list(forms)}, warnings=warnings)


def _of_fit(forms: tuple[str, ...], limit: float, options: Options) -> Part[Body]:
    """`limit` is the warming of the last estimate."""
    straight = options.extrapolation == "line"
    part = of_forms(forms, straight)
    attributes = {**part.attributes, "damage_data_limit": limit}
    if straight:
        attributes["beyond_damage_data"] = (
            "the highest among the damage estimates. Past it, each curve continues along a "
            "straight line that never slopes down"
        )
    return replace(part, attributes=attributes)


def _published(name: str) -> Part[Body]:
    row = bundled.table("published_damages").set_index("name").loc[name]
    values = {
        f"damage_{key}": float(x) for key, x in row[["a1", "a2", "exponent"]].dropna().items()
    }
    values["damage_form"] = 0.0
    columns = {key: np.array([x]) for key, x in values.items()}
    joint = Joint.even("damage_draw", "damage_function", columns, values)
    part, (limit, meaning) = of_forms((row.curve,)), PUBLISHED_LIMITS[name]
    beyond = {
        "damage_data_limit": limit,
        "beyond_damage_data": f"{meaning}. Past it, the curve is extrapolated",
    }
    return replace(part, joints=(joint,), attributes={**part.attributes, **beyond})


def _order(columns: Mapping[str, np.ndarray]) -> np.ndarray:
    """By form, and within it by the last coefficient that it has: that decides the steep end."""
    last = np.zeros_like(columns["damage_form"])
    for name in sorted(set(columns) - {"damage_form", "damage_threshold"}):
        last = np.where(columns[name] != 0, columns[name], last)
    return np.lexsort([last, columns["damage_form"]]).argsort()


def _fitted(tree: xr.DataTree, options: Options, only: str | None = None) -> Part[Body]:
    """All forms stay in the table, so that one compiled graph serves each and their average."""
    best: dict[str, dict[str, float]] = described(tree, "best_guess")
    forms = tuple(best)
    weights = tree["weights"]["weight"].sel(form=list(forms)).to_numpy()
    weights = weights if only is None else np.array([form == only for form in forms], float)
    names = dict.fromkeys(name for values in best.values() for name in values)
    posteriors = [tree[f"forms/{form}/posterior"] for form in forms]
    sizes = np.array([posterior["sigma"].size for posterior in posteriors])
    columns = {"damage_form": np.repeat(np.arange(len(forms), dtype=float), sizes)}
    for name in names:
        parts = (
            x[name].to_numpy().ravel() if name in x else np.zeros(x["sigma"].size)
            for x in posteriors
        )
        columns[f"damage_{name}"] = np.concatenate(list(parts))
    likeliest = int(weights.argmax())
    guess = {f"damage_{name}": best[forms[likeliest]].get(name, 0.0) for name in names}
    guess["damage_form"] = float(likeliest)
    chances = np.repeat(weights / sizes, sizes)
    joint = Joint("damage_draw", "damage_function", columns, guess, chances, _order(columns))
    part = _of_fit(forms, float(tree["observed_data"]["warming_c"].max()), options)
    return replace(
        part,
        joints=(joint,),
        warnings=(
            *part.warnings,
            *(f"In the damage fit: {x}" for x in described(tree, "warnings")),
        ),
    )


def load(options: Options) -> Part[Body]:
    """`options.damage` is one of `names`, or a fit-damages result."""
    name = options.damage.casefold()
    if name in published_names():
        return _published(name)
    if name in AVERAGES:
        return _fitted(open_result(AVERAGES[name]), options)
    if name in FITTED_FORMS:
        return _fitted(open_result(DAMAGE_POSTERIOR), options, only=name)
    return _fitted(open_result(Path(options.damage), "damage_fit"), options)


def restore(options: Options, tree: xr.DataTree) -> Part[Body]:
    """From the stored run alone, since the fit may be gone."""
    if not is_fitted(options.damage):
        return replace(_published(options.damage), joints=())
    forms = tuple(described(tree, "damage_forms"))
    return _of_fit(forms, float(tree.attrs["damage_data_limit"]), options)
