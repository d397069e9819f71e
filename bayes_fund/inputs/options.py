"""The options of a run. What the user gives beats the recipe, which beats the defaults."""

import os
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

import pydantic
from pydantic import BeforeValidator, Field

from bayes_fund import bundled
from bayes_fund.errors import InputError, choose, unknown
from bayes_fund.inputs.discount import PAPER_RULES
from bayes_fund.inputs.priors import normalised_priors, normalised_settings
from bayes_fund.readers.files import read_toml

DEFAULT_MODEL = "posterior"
DEFAULT_SEED = 2018
MAX_DRAWS = 200_000
MAX_CASES = 100  # emission years × discounting rules
MAX_DRAW_CASES = 2_000_000
FILE_OPTIONS = ("population", "gdp", "rffsp", "damage", "climate", "priors")
RECIPE_ONLY = ("description", "places", "climate_model", "impact_draws", "impact_warming")


def _several(value: Any) -> tuple[Any, ...]:
    several = isinstance(value, Collection) and not isinstance(value, str)
    return tuple(value) if several else (value,)


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("Input should be a number")
    return value


type Whole = Annotated[int, BeforeValidator(_not_boolean)]


class Options(pydantic.BaseModel):
    """Everything that decides a run's numbers. A stored result holds all of it."""

    model_config = pydantic.ConfigDict(frozen=True, extra="forbid", ser_json_inf_nan="constants")

    model: str = DEFAULT_MODEL
    description: str = ""
    title: str = ""
    places: Literal["countries", "regions"] = "countries"
    climate_model: Literal["one_box", "two_layer"] = "one_box"
    impact_draws: Literal["region", "country"] = "region"
    impact_warming: Literal["world", "region"] = "world"
    draws: Annotated[Whole, Field(ge=1, le=MAX_DRAWS)] = 1000
    best_guess: bool = False
    seed: Annotated[Whole, Field(ge=0, lt=2**63)] = DEFAULT_SEED
    year: Annotated[tuple[Whole, ...], BeforeValidator(_several), Field(min_length=1)] = (2025,)
    discount: Annotated[tuple[str, ...], BeforeValidator(_several), Field(min_length=1)] = (
        PAPER_RULES
    )
    damage: str = "sectoral"
    income_elasticity: Annotated[float, Field(ge=-3, le=3)] = 0.0
    gas: str = "CO2"
    scenario: str | None = None
    emissions: str | None = None
    climate: str = "prior"
    last_year: Whole = 2200
    price_year: Whole = 2020
    bound: Annotated[float, Field(gt=0, allow_inf_nan=False)] | None = 200.0
    set: dict[str, float] = {}
    priors: dict[str, dict[str, Any]] = {}
    population: str | None = None
    gdp: str | None = None
    rffsp: str | None = None


def built_in_models() -> list[str]:
    return sorted(path.stem for path in bundled.MODELS.glob("*.toml"))


def plain_options(given: Mapping[str, Any], allowed: list[str], kind: str) -> dict[str, Any]:
    """One source of options, with settings and priors under our names."""
    layer = {key: x for key, x in given.items() if x is not None or key == "bound"}
    for key in layer:
        if key not in (*allowed, "no_bound"):
            raise unknown(kind, key, [*allowed, "no_bound"])
    if layer.pop("no_bound", False):
        if layer.get("bound") is not None:
            raise InputError("Give --bound or --no-bound, not both.")
        layer["bound"] = None
    layer = {key: os.fspath(x) if isinstance(x, os.PathLike) else x for key, x in layer.items()}
    priors = layer.get("priors", {})
    priors = read_toml(Path(priors)) if isinstance(priors, str) else priors
    if not isinstance(priors, Mapping):
        raise InputError("priors must be a TOML file, or a table with one entry per parameter.")
    if not priors and isinstance(layer.get("priors"), str):
        raise InputError(f"{layer['priors']} holds no priors.")
    settings = normalised_settings(layer.get("set", {}))
    return layer | {"priors": normalised_priors(priors), "set": settings}


def _merged(below: dict[str, Any], above: dict[str, Any]) -> dict[str, Any]:
    """A new prior or value for a parameter also lifts whatever fixed it in a layer below."""
    renewed = {*above["priors"], *above["set"]}
    kept = {key: x for key, x in below["set"].items() if key.partition("[")[0] not in renewed}
    return below | above | {"set": kept | above["set"], "priors": below["priors"] | above["priors"]}


def _recipe(name: str, folder: Path, seen: tuple[Path, ...] = ()) -> dict[str, Any]:
    path = folder / name
    if name.casefold() in built_in_models() or not (path.is_file() or path.suffix):
        path = bundled.MODELS / f"{choose('model', name, built_in_models())}.toml"
    if path.resolve() in seen:
        raise InputError(f"The recipe {path} extends itself.")
    recipe = read_toml(path)
    built_in = path.parent == bundled.MODELS
    parent = recipe.pop("extends", None if built_in else DEFAULT_MODEL)
    for key in FILE_OPTIONS:  # a recipe's files lie beside it
        value = recipe.get(key)
        is_name = key in ("damage", "climate") and not (path.parent / str(value)).is_dir()
        if isinstance(value, str) and not is_name:
            recipe[key] = path.parent / value
    try:
        layer = plain_options(
            recipe, [key for key in Options.model_fields if key != "model"], "key"
        )
    except InputError as error:
        raise InputError(f"In {path}: {error}") from None
    if parent is None:
        return layer
    return _merged(_recipe(str(parent), path.parent, (*seen, path.resolve())), layer)


def validated[M: pydantic.BaseModel](kind: type[M], given: Mapping[str, Any]) -> M:
    """The options, or an error in the command line's words."""
    try:
        return kind(**given)
    except pydantic.ValidationError as error:
        first = error.errors()[0]
    if first["type"] == "extra_forbidden":
        raise unknown("option", first["loc"][0], kind.model_fields)
    flag = "--" + str(first["loc"][0]).replace("_", "-")
    reason = first["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    raise InputError(f"{flag} cannot be {first['input']!r}: {reason}.")


def resolve_options(given: Mapping[str, Any]) -> Options:
    layer = plain_options(
        given, [key for key in Options.model_fields if key not in RECIPE_ONLY], "option"
    )
    recipe = _recipe(str(layer.get("model", DEFAULT_MODEL)), Path())
    if layer.get("best_guess") and "draws" in layer:
        raise InputError("Give --draws or --best-guess, not both.")
    options = validated(Options, _merged(recipe, layer))
    cases = len(options.year) * len(options.discount)
    if cases > MAX_CASES:
        raise InputError(
            f"{len(options.year)} years × {len(options.discount)} discounting rules is over the "
            f"limit of {MAX_CASES}. Split the run: one seed gives both parts the same draws."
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
    for recipe in (_recipe(name, Path()) for name in built_in_models()):
        if (recipe["places"], recipe["climate_model"]) == (options.places, options.climate_model):
            inherited = recipe["set"]
    return {name: value for name, value in options.set.items() if inherited.get(name) != value}
