"""Recipes. What the user gives beats the recipe, which beats the one that it extends."""

import os
from collections.abc import Mapping
from functools import reduce
from pathlib import Path
from typing import Any, cast

import pandas as pd

from bayes_fund import bundled
from bayes_fund.dynamics.economy.expected import WITHOUT_POLICY_ONLY
from bayes_fund.errors import InputError, choose, unknown
from bayes_fund.inputs.options import DEFAULT_MODEL, Options, validated
from bayes_fund.inputs.priors import normalised_priors, normalised_settings
from bayes_fund.inputs.scenarios import COMPUTED, EXPECTED
from bayes_fund.readers.opening.files import read_toml

MAX_CASES = 100  # emission years × discounting rules
MAX_DRAW_CASES = 2_000_000
MAX_RECIPES = 100
FROZEN = ("posterior_v2", "give_v2", "posterior_v1", "fund39n", "fund39")
MOST_FOR_PRECISION = 16_384  # draws, where --precision comes without --draws
TABLE_OPTIONS = ("population", "gdp", "tax")
FILE_OPTIONS = (*TABLE_OPTIONS, "rffsp", "damage", "climate", "growth", "priors")
RECIPE_ONLY = (
    "description",
    "places",
    "climate_model",
    "impact_draws",
    "impact_warming",
    "emission_model",
    "exposure",
    "epa_income",
    "pulse",
    "scrambles",
    "persistence",
    "extrapolation",
    "regional_totals",
    "pool",
    "valuation",
    "sobol_dimensions",
    "start_year",
    "population_limits",
    "liability_growth",
)
NEGATIONS = ("no_bound", "no_ozone")
# Any of these takes a built-in recipe from expected emissions to a world without climate policy.
WITHOUT_POLICY_OPTIONS = {"scenario", "tax", "rffsp", "emission_model"}
WITHOUT_POLICY_PARAMETERS = {*WITHOUT_POLICY_ONLY, "energy_gain_error"}
IN_MEMORY = "TABLE_GIVEN_IN_PYTHON"  # what a stored result says for a DataFrame


def built_in_models() -> list[str]:
    return sorted(path.stem for path in bundled.MODELS.glob("*.toml"))


def _as_text(value: Any) -> Any:
    return IN_MEMORY if isinstance(value, pd.DataFrame) else value


def plain_options(given: Mapping[str, Any], allowed: list[str], kind: str) -> dict[str, Any]:
    """One source of options, with settings and priors under our names."""
    layer = {key: x for key, x in given.items() if x is not None or key == "bound"}
    for key in layer:
        if key not in (*allowed, *NEGATIONS):
            raise unknown(kind, key, [*allowed, *NEGATIONS])
    if layer.pop("no_ozone", False):
        if layer.get("ozone"):
            raise InputError("Give --ozone or --no-ozone, not both.")
        layer["ozone"] = False
    if layer.pop("no_bound", False):
        if layer.get("bound") is not None:
            raise InputError("Give --bound or --no-bound, not both.")
        layer["bound"] = None
    layer = {key: _as_text(x) if key in FILE_OPTIONS else x for key, x in layer.items()}
    layer = {key: os.fspath(x) if isinstance(x, os.PathLike) else x for key, x in layer.items()}
    priors = layer.get("priors", {})
    priors = read_toml(Path(priors)) if isinstance(priors, str) else priors
    if not isinstance(priors, Mapping):
        raise InputError("priors must be a TOML file, or a table with one entry per parameter.")
    if not priors and isinstance(layer.get("priors"), str):
        raise InputError(f"{layer['priors']} holds no priors.")
    settings = normalised_settings(layer.get("set", {}))
    return layer | {"priors": normalised_priors(priors), "set": settings}


def overlaid(below: dict[str, Any], above: dict[str, Any]) -> dict[str, Any]:
    """A new prior or value for a parameter also lifts whatever fixed it in a layer below."""
    renewed = {*above["priors"], *above["set"]}
    kept = {key: x for key, x in below["set"].items() if key.partition("[")[0] not in renewed}
    return below | above | {"set": kept | above["set"], "priors": below["priors"] | above["priors"]}


def _layer(path: Path) -> tuple[dict[str, Any], str | None]:
    """One recipe's own options, and what it extends."""
    recipe = read_toml(path)
    parent = recipe.pop("extends", None if path.parent == bundled.MODELS else DEFAULT_MODEL)
    for key in FILE_OPTIONS:  # a recipe's files lie beside it
        value = recipe.get(key)
        is_name = key in ("damage", "climate", "growth") and not (path.parent / str(value)).is_dir()
        if isinstance(value, str) and not is_name:
            recipe[key] = path.parent / value
    try:
        layer = plain_options(
            recipe, [key for key in Options.model_fields if key != "model"], "key"
        )
    except InputError as error:
        raise InputError(f"In {path}: {error}") from None
    return layer, None if parent is None else str(parent)


def _layers(name: str) -> dict[Path, dict[str, Any]]:
    """Of a recipe and then of those that it extends."""
    layers: dict[Path, dict[str, Any]] = {}
    folder, parent = Path(), cast(str | None, name)
    while parent is not None:
        path = folder / parent
        if parent.casefold() in built_in_models() or not (os.path.isfile(path) or path.suffix):  # noqa: PTH113 (never raises)
            path = bundled.MODELS / f"{choose('model', parent, built_in_models())}.toml"
        if path.resolve() in layers:
            raise InputError(f"The recipe {path} extends itself.")
        if len(layers) == MAX_RECIPES:
            raise InputError(f"{name} extends more than {MAX_RECIPES} recipes in turn. Merge some.")
        layers[path.resolve()], parent = _layer(path)
        folder = path.parent
    return layers


def _recipe(name: str) -> dict[str, Any]:
    return reduce(overlaid, reversed(_layers(name).values()))


def _world_without_policy(own: list[dict[str, Any]], taxed: bool) -> bool:
    """Whether the user's own layers of options ask something that only such a world can answer."""
    if any("emissions" in layer for layer in own):
        return False
    keys = {key for layer in own for key in layer}
    changed = {x.partition("[")[0] for layer in own for x in (*layer["set"], *layer["priors"])}
    return taxed or bool(keys & WITHOUT_POLICY_OPTIONS or changed & WITHOUT_POLICY_PARAMETERS)


def resolve_options(given: Mapping[str, Any], taxed: bool = False) -> Options:
    """`taxed` is for a command that brings carbon prices of its own."""
    layer = plain_options(
        given, [key for key in Options.model_fields if key not in RECIPE_ONLY], "option"
    )
    recipes = _layers(str(layer.get("model", DEFAULT_MODEL)))
    if layer.get("best_guess") and "draws" in layer:
        raise InputError("Give --draws or --best-guess, not both.")
    merged = reduce(overlaid, [*reversed(recipes.values()), layer])
    own = [layer, *(x for path, x in recipes.items() if path.parent != bundled.MODELS.resolve())]
    if merged.get("emissions") == EXPECTED and _world_without_policy(own, taxed):
        merged["emissions"] = COMPUTED
    if merged.get("places") == "regions" and not any("tipping" in x for x in own):
        merged["tipping"] = ()
    if any("discount" in x for x in own) and not any("liability_growth" in x for x in own):
        merged["liability_growth"] = "rule"
    options = validated(Options, merged)
    if options.precision and options.best_guess:
        raise InputError("Give --precision or --best-guess, not both.")
    cases = len(options.year) * len(options.discount)
    if options.precision and "draws" not in merged:
        most = min(MOST_FOR_PRECISION, MAX_DRAW_CASES // cases)
        options = options.model_copy(update={"draws": most})
    if cases > MAX_CASES:
        raise InputError(
            f"{len(options.year)} years × {len(options.discount)} discounting rules is over the "
            f"limit of {MAX_CASES}. Take a pulse every ten years, as in --year 2020:2080:10: "
            "yearly.csv has those between. Or split the run: one seed gives both the same draws."
        )
    if cases * options.draws > MAX_DRAW_CASES and not options.best_guess:
        raise InputError(
            f"Draws × years × rules is {cases * options.draws:,}, over the limit of "
            f"{MAX_DRAW_CASES:,}. Use fewer of one of them."
        )
    return options


def interventions(options: Options) -> dict[str, float]:
    """The values that the user fixed, as against those that define a built-in model."""
    inherited: dict[str, float] = {}
    for recipe in map(_recipe, built_in_models()):
        if (recipe["places"], recipe["climate_model"]) == (options.places, options.climate_model):
            inherited = recipe["set"]
    return {name: value for name, value in options.set.items() if inherited.get(name) != value}
