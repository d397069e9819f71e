"""The two ends of a comparison, from recipes or stored runs, made comparable or refused."""

import math
import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from bayes_fund.analysis.formats import headline_case
from bayes_fund.analysis.run import RunTables
from bayes_fund.errors import InputError
from bayes_fund.inputs import abatement, economy
from bayes_fund.inputs.bridge import ARRAYS, Side
from bayes_fund.inputs.experiment import Experiment, experiment_of
from bayes_fund.inputs.options import Options, validated
from bayes_fund.inputs.prices import price_level
from bayes_fund.inputs.recipes import (
    IN_MEMORY,
    RECIPE_ONLY,
    built_in_models,
    overlaid,
    plain_options,
    resolve_options,
)
from bayes_fund.inputs.settings import fitting
from bayes_fund.jobs.keywords import File
from bayes_fund.jobs.shared_draws import frames_in
from bayes_fund.storage.stored import described, open_result

type Compared = File | RunTables

IN_PYTHON = "RUN_GIVEN_IN_PYTHON"
# A stored run's draws serve whatever these are: they only choose among them, or restate them.
RESTATING = {"year", "discount", "price_year", "bound"}


@dataclass(frozen=True)
class End:
    name: str
    side: Side
    warnings: list[str]
    stored: xr.DataArray | None = None  # by draw, country, year and discount; it may lie on disk
    effects: list[str] = field(default_factory=list)  # of a stored run
    median_warming: float = math.nan
    restated: float = 1.0  # from the stored run's prices to those of `side`

    @property
    def count(self) -> int:
        return 0 if self.stored is None else self.stored.sizes["draw"]

    def part(self, name: str, draws: range) -> np.ndarray:
        """Some of the stored run's costs, as `Drawn.part` gives those of a new run."""
        assert self.stored is not None and name == "nscc"
        return self.restated * self.stored.variable[draws.start : draws.stop].values

    def asking(self, years: list[int], rules: list[str], price_year: int) -> "End":
        """In other prices, a tax is worth the same, and the bound is the same number."""
        options, sources = self.side.options, dict(self.side.sources)
        factor = price_level(price_year) / price_level(options.price_year)
        sources |= {"tax": sources["tax"] * factor} if "tax" in sources else {}
        asked = {"year": tuple(years), "discount": tuple(rules), "price_year": price_year}
        side, stored = Side(options.model_copy(update=asked), sources), self.stored
        if stored is None or {*years, *rules} - {*stored.year.values, *stored.discount.values}:
            return replace(self, side=side, stored=None)
        stored = stored.sel(year=years, discount=rules)
        return replace(self, side=side, stored=stored, restated=factor * self.restated)


def _side(experiment: Experiment) -> Side:
    options, tax = experiment.options, experiment.abatement.kept.get(abatement.KEPT)
    sources = {} if tax is None else {"tax": tax.to_numpy()}
    if options.population or options.gdp:
        sources["planned"] = np.asarray(experiment.planned)
    return Side(Options.model_validate(options.model_dump() | {"select": ()}), sources)


def _of_run(name: str, tree: xr.DataTree, given: dict[str, Any]) -> End:
    """What is given changes a stored run's options as it would a recipe's."""
    run, kept = RunTables(tree), tree["constant_data"]
    made = Options(**run.config)
    layer = plain_options(
        given, [x for x in Options.model_fields if x not in RECIPE_ONLY], "option"
    )
    if "draws" in layer:
        layer.setdefault("best_guess", False)
    # Its tax is in the prices that it was stored in, so the prices change later.
    layer["price_year"] = made.price_year
    options = validated(Options, overlaid(made.model_dump(), layer))
    sources: dict[str, Any] = frames_in(given)
    if (made.population or made.gdp) and not {"scenario", "population", "gdp"} & set(layer):
        sources["planned"] = economy.planned_of(kept)
    if made.tax and "tax" not in layer:
        sources["tax"] = kept[abatement.KEPT].to_numpy()
    for key, array in ARRAYS.items():
        if getattr(options, key) == IN_MEMORY and not {key, array} & set(sources):
            raise InputError(f"{name} took `{key}` from a table in Python. Give that table again.")
    try:
        experiment = fitting(options, sources)
    except InputError as error:
        raise InputError(f"The stored run {name} cannot be made again: {error}") from None
    side = _side(experiment)
    changed = {key for key in layer if getattr(side.options, key) != getattr(made, key)}
    if changed - RESTATING - {"title"} or frames_in(given):
        return End(name, side, experiment.warnings)
    stored = run.nscc.isel(chain=0, drop=True)
    effects = run._effects(run._places.codes, with_tail=False)
    return End(name, side, described(tree, "warnings"), stored, effects, run._median_warming)


def _end(compared: Compared, given: dict[str, Any]) -> End:
    if isinstance(compared, RunTables):
        return _of_run(IN_PYTHON, compared.tree, given)
    if not isinstance(compared, str | os.PathLike):
        raise InputError("`compare` takes models, recipes and the results of `run`.")
    name = os.fspath(compared)
    is_folder = os.path.isdir(name) or ("/" in name and not Path(name).suffix)  # noqa: PTH112
    if (is_folder or name.endswith(".nc")) and name.casefold() not in built_in_models():
        return _of_run(name, open_result(Path(name), "run"), given)
    options = resolve_options(given | {"model": name})
    # A setting that is given for both sides may have an effect in only one.
    build = fitting if any(given.get(x) for x in ("set", "priors", "study")) else experiment_of
    experiment = build(options, frames_in(given))
    return End(name, _side(experiment), experiment.warnings)


def _paired_rules(a: Options, b: Options) -> list[tuple[str, str]]:
    """The rules that both have. Failing that, one with each, in their order, or the leading ones."""
    if shared := [rule for rule in a.discount if rule in b.discount]:
        return [(rule, rule) for rule in shared]
    if 1 in (len(a.discount), len(b.discount)):
        return [(x, y) for x in a.discount for y in b.discount]
    if len(a.discount) == len(b.discount):
        return list(zip(a.discount, b.discount, strict=True))
    return [(headline_case(a.model_dump())[1], headline_case(b.model_dump())[1])]


def _check(a: End, b: End) -> None:
    x, y = a.side.options, b.side.options
    if x.gas != y.gas:
        raise InputError(
            f"{a.name} prices a tonne of {x.gas}, and {b.name} one of {y.gas}. Give --gas, and "
            "both are run for that gas."
        )
    if x.places != y.places:
        raise InputError(
            f"{a.name} has {x.places}, and {b.name} has {y.places}: no run lies between them. "
            "Compare two national models, or two of regions."
        )
    if x.best_guess != y.best_guess:
        raise InputError(
            "One is a best guess and the other a mean of draws. Give --best-guess or --draws, and "
            "both are run that way."
        )
    if not set(x.year) & set(y.year):
        raise InputError(
            f"{a.name} and {b.name} share no emission year. Give --year, and both are run for it."
        )


def ends(
    first: Compared, second: Compared, given: dict[str, Any]
) -> tuple[End, End, list[tuple[str, str]], list[str]]:
    """Both for the same years and prices; the pairs of their rules; and notes on what that took."""
    if given.get("best_guess") and given.get("draws"):
        raise InputError("Give --draws or --best-guess, not both.")
    a, b = _end(first, given), _end(second, given)
    _check(a, b)
    x, y = a.side.options, b.side.options
    asked = plain_options({key: given.get(key) for key in ("set", "priors")}, ["set", "priors"], "")
    unused = sorted({*asked["set"], *asked["priors"]} - {*x.set, *x.priors, *y.set, *y.priors})
    if unused:
        raise InputError(f"'{unused[0]}' has no effect in {a.name} or {b.name}. Leave it out.")
    if given.get("study") and not (x.study or y.study):
        raise InputError(f"--study has no effect in {a.name} or {b.name}. It needs sectors2026.")
    years, pairs = [year for year in x.year if year in y.year], _paired_rules(x, y)
    price_year = validated(
        Options, {"price_year": given.get("price_year") or x.price_year}
    ).price_year
    rules = [list(dict.fromkeys(column)) for column in zip(*pairs, strict=True)]
    notes = [
        f"{end.name} was converted from US$ of {own.price_year} to those of {price_year}."
        for end, own in ((a, x), (b, y))
        if own.price_year != price_year
    ]
    left: list[object] = [z for z in (*x.year, *y.year) if z not in years]
    left += [z for z in (*x.discount, *y.discount) if z not in (*rules[0], *rules[1])]
    if left:
        notes.append(f"Left out, as only one side has them: {', '.join(map(str, left))}.")
    return (
        a.asking(years, rules[0], price_year),
        b.asking(years, rules[1], price_year),
        pairs,
        notes,
    )
