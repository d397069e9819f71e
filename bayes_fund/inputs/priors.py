"""The model's parameters: declared in `priors/`, then replaced or fixed by the user."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from bayes_fund import bundled
from bayes_fund.errors import InputError, choose, unknown
from bayes_fund.inputs.distributions import ARGUMENTS, BOUNDS, Distribution
from bayes_fund.readers.opening.files import read_toml
from bayes_fund.readers.places import REGIONS, Places, countries

DESCRIPTION = ("fund_name", "meaning", "unit", "source", "group", "needs", "by")
DIMS = {
    "world": (),
    "region": ("region",),
    "country": ("country",),
    "region_pair": ("destination", "origin"),
}
SETTING = re.compile(r"\s*(\w+)\s*(?:\[(.+)\]|[.:](.+))?\s*")


@dataclass(frozen=True)
class Parameter:
    name: str
    prior: Distribution
    topic: str
    meaning: str
    unit: str
    source: str
    group: str
    fund_name: str = ""
    needs: str = ""  # words for all that a model must have for this parameter to matter
    by: str = "world"
    pins: np.ndarray | None = None  # values fixed for some of the model's places; NaN elsewhere
    # Stays on when the parameter is fixed, so that the compiled graph can be used again.
    per_draw: bool = False

    @property
    def uncertain(self) -> bool:
        return self.prior.kind != "fixed"

    @property
    def dims(self) -> tuple[str, ...]:
        return DIMS[self.by] if self.pins is None else ("country",)

    def fixed_at(self, value: float) -> "Parameter":
        fixed = {"value": np.full(self.prior["lower"].shape, value)}
        return replace(
            self, prior=Distribution("fixed", fixed | {b: self.prior[b] for b in BOUNDS})
        )

    def pinned(self, values: np.ndarray, places: Places) -> np.ndarray:
        """`values` from the prior, with the user's own in the places that they fixed."""
        if self.pins is None:
            return values
        values = values[..., places.region_index] if self.by == "region" else values
        return np.where(np.isnan(self.pins), values, self.pins)


type Parameters = dict[str, Parameter]

ADDED_PARAMETERS: dict[str, tuple[Parameter, ...]] = {}  # by the user's sector


def _labels(by: str) -> list[tuple[str, ...]]:
    return [countries().codes if dim == "country" else tuple(REGIONS) for dim in DIMS[by]]


def as_number(value: object, what: str) -> float:
    try:
        if isinstance(value, bool):
            raise TypeError
        return float(value.replace("\u2212", "-") if isinstance(value, str) else value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} must be a number such as 2.5, not {value!r}") from None


def _array(value: object, labels: list[tuple[str, ...]], start: np.ndarray, key: str) -> np.ndarray:
    """One number for all, or a table by label. Labels that it leaves out keep `start`."""
    if not isinstance(value, Mapping):
        return np.full(start.shape, as_number(value, key))
    if not labels:
        raise InputError(f"{key} must be one number: the parameter is the same everywhere")
    array = start.copy()
    for label, inner in value.items():
        at = labels[0].index(choose("region", label, labels[0]))
        array[at] = _array(inner, labels[1:], start[at], key)
    return array


def parse_distribution(
    entry: Mapping[str, Any], by: str, old: Distribution | None = None
) -> Distribution:
    """A new distribution keeps the old one's bounds; the same one keeps all that is not given."""
    default = "fixed" if "value" in entry or old is None else old.kind
    kind = choose("distribution", str(entry.get("distribution", default)), ARGUMENTS)
    allowed = (*ARGUMENTS[kind], *BOUNDS, "best_guess")
    for key in entry:
        if key not in (*allowed, *DESCRIPTION, "distribution"):
            raise unknown(f"key for a {kind} prior", key, dict.fromkeys(allowed))
    labels = _labels(by)
    shape = tuple(map(len, labels))
    inherited = BOUNDS if old and old.kind != kind else (*ARGUMENTS[kind], *BOUNDS)
    given = {key: old[key] for key in inherited} if old else {}
    for key in set(entry) & set(allowed):
        given[key] = _array(entry[key], labels, given.get(key, np.full(shape, np.nan)), key)
    return Distribution.of(kind, given, shape)


def parsed(name: str, entry: Mapping[str, Any], topic: str) -> Parameter:
    prior = parse_distribution(entry, entry.get("by", "world"))
    described = {key: entry[key] for key in DESCRIPTION if key in entry}
    return Parameter(name, prior, topic, per_draw=prior.kind != "fixed", **described)


@cache
def _bundled() -> tuple[Parameter, ...]:
    files = sorted(bundled.PRIORS.glob("*.toml"))
    return tuple(parsed(n, x, path.stem) for path in files for n, x in read_toml(path).items())


def declarations() -> tuple[Parameter, ...]:
    """Two models may each declare a parameter of one name, with `needs` that tell them apart."""
    return (*_bundled(), *(p for own in ADDED_PARAMETERS.values() for p in own))


def declared() -> Parameters:
    """The first declaration of each name."""
    first: Parameters = {}
    for parameter in declarations():
        first.setdefault(parameter.name, parameter)
    return first


def needed(features: Iterable[str]) -> Parameters:
    """The parameters that matter in a model with these features."""
    has = set(features)
    found: Parameters = {}
    for p in declarations():
        if has.issuperset(p.needs.split()):
            if p.name in found and p.needs.startswith("sector_"):
                raise InputError(
                    f"Your sector '{p.group}' and this model both have a parameter '{p.name}'. "
                    "Give yours another name."
                )
            found[p.name] = p
    return found


def canonical(name: str) -> str:
    """Our name for a parameter given by ours or by FUND's."""
    names = {p.fund_name: p.name for p in declarations() if p.fund_name}
    names |= {name: name for name in declared()}
    return names[choose("parameter", name, names, "See `bayes-fund list parameters`.")]


def _in_use(parameters: Parameters, name: str) -> Parameter:
    if name not in parameters:
        needs = declared()[name].needs.replace(" ", "' and '").replace("_", " ")
        raise InputError(
            f"'{name}' has no effect here: it belongs to models with '{needs}'. Leave it out, or "
            "see `bayes-fund list parameters`."
        )
    return parameters[name]


def with_priors(parameters: Parameters, priors: Mapping[str, Mapping[str, Any]]) -> Parameters:
    parameters = dict(parameters)
    for name, entry in priors.items():
        old = _in_use(parameters, name)
        try:
            prior = parse_distribution(entry, old.by, old.prior)
            if old.by == "world" and prior["lower"] < 0 <= old.prior["lower"]:
                raise InputError("it cannot be negative, so lower must be 0 or more")
        except InputError as error:
            raise InputError(f"In the prior of '{name}': {str(error).rstrip('.')}.") from None
        source = str(entry.get("source", "the user"))
        per_draw = old.per_draw or prior.kind != "fixed"
        parameters[name] = replace(old, prior=prior, source=source, per_draw=per_draw)
    return parameters


def normalised_priors(priors: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """By our names."""
    result = {}
    for name, entry in priors.items():
        if not isinstance(entry, Mapping):
            raise InputError(f"The prior of '{name}' must be a table: [{name}], then its keys.")
        if canonical(name) in result:
            raise InputError(f"'{canonical(name)}' has two priors. Keep one.")
        result[canonical(name)] = dict(entry)
    return result


def normalised_settings(settings: object) -> dict[str, float]:
    """{"name" or "name[place]": value}, from that, from nested tables or from "name=value" texts."""
    pairs: list[tuple[str, object]] = []
    if isinstance(settings, Mapping):
        for key, value in settings.items():
            nested = isinstance(value, Mapping)
            pairs += [(f"{key}[{at}]", x) for at, x in value.items()] if nested else [(key, value)]
    else:
        for text in settings if isinstance(settings, list | tuple) else [settings]:
            key, equals, value = str(text).partition("=")
            if not equals:
                raise InputError(
                    f"--set needs NAME=VALUE, such as climate_sensitivity=3, not '{text}'."
                )
            pairs.append((key, value))
    result: dict[str, float] = {}
    for key, value in pairs:
        match = SETTING.fullmatch(str(key))
        name = canonical(match[1] if match else str(key))
        place = match and (match[2] or match[3])
        target = f"{name}[{place.strip()}]" if place else name
        number = as_number(value, f"The value of '{key}'")
        if not math.isfinite(number):
            raise InputError(f"The value of '{key}' must be finite.")
        if result.setdefault(target, number) != number:
            raise InputError(f"'{target}' is set twice, to {result[target]:g} and {number:g}.")
    return result


def _check_support(parameter: Parameter, value: float, where: Any, target: str) -> None:
    lower, upper = (np.asarray(parameter.prior[bound])[where] for bound in BOUNDS)
    if (value < lower).any() or (value > upper).any():
        span = f"{lower.max():g} to {upper.min():g} (unit: {parameter.unit})"
        advice = " Its sign differs by region: set each one." if lower.max() >= upper.min() else ""
        raise InputError(
            f"{target}={value:g} is outside the parameter's support, {span}.{advice} "
            "To widen the support, give it a new prior with --priors."
        )


def with_settings(
    parameters: Parameters, settings: Mapping[str, float], places: Places
) -> Parameters:
    """Fix values. A country's own setting beats its region's, which beats that for all."""
    parameters = dict(parameters)
    targets = []
    for target, value in settings.items():
        name, _, place = target.removesuffix("]").partition("[")
        targets.append((name, places.mask(place) if place else None, target, value))
    targets.sort(key=lambda t: -math.inf if t[1] is None else -t[1].sum())
    for name, mask, target, value in targets:
        old = _in_use(parameters, name)
        if mask is None:
            _check_support(old, value, ..., target)
            parameters[name] = old.fixed_at(value)
        elif old.by in ("region", "country"):
            _check_support(
                old, value, places.region_index[mask] if old.by == "region" else mask, target
            )
            pins = np.where(mask, value, np.nan if old.pins is None else old.pins)
            parameters[name] = replace(old, pins=pins)
        else:
            raise InputError(f"'{name}' cannot be set for one place. Write {name}={value:g}.")
    return parameters


def drawn_by_country(parameters: Parameters) -> Parameters:
    """Let each country draw its own impact parameters from its region's priors."""
    index = countries().region_index
    return parameters | {
        name: replace(p, by="country", prior=p.prior.take(index))
        for name, p in parameters.items()
        if p.needs in ("sectoral", "coast") and p.by == "region" and p.uncertain
    }
