"""The runs that lead from one set of options to another, a group of options at a time."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bayes_fund.errors import InputError
from bayes_fund.inputs import curves
from bayes_fund.inputs.experiment import Experiment
from bayes_fund.inputs.options import Options
from bayes_fund.inputs.priors import declared
from bayes_fund.inputs.settings import fitting, parameter_of

# In the order of the bridge. A key that is in no group goes to the step `OTHER`.
STEPS = {
    "climate": ("climate_model", "climate"),
    "start_year": ("start_year",),
    "growth": ("growth", "scenario", "population", "gdp", "rffsp"),
    "population_limits": ("population_limits",),
    "emissions": ("emission_model", "emissions"),
    "tipping": ("tipping",),
    "lost_output": ("valuation",),
    "income_basis": ("income_basis",),
    "damages": (
        "damage",
        "income_elasticity",
        "exposure",
        "impact_draws",
        "impact_warming",
        "sectors",
        "study",
    ),
    "persistence": ("persistence",),
    "regional_totals": ("regional_totals",),
    "extrapolation": ("extrapolation",),
    "ozone": ("ozone",),
    "horizon": ("last_year",),
    "discounting": ("discount", "epa_income"),
    "tax": ("tax", "abatement"),
    "bound": ("bound",),
    "other": (),
    "sampling": ("sampling", "sobol_dimensions", "scrambles", "seed", "draws", "pulse"),
}
OTHER = "other"
NO_EFFECT = (
    "model",
    "description",
    "title",
    "precision",
    "no_sector_draws",
    "select",
    "pool",
    "liability_growth",
)
# By a word in the name of a parameter's file in `priors/`, or of its group. The rest are damages'.
OWNERS = {
    "emissions": ("emission", "policy"),
    "tipping": ("tipping",),
    "climate": ("climate", "gas_cycles"),
    "growth": ("economy", "growth", "population"),
    "tax": ("abatement",),
}
# Keys that count only where another option has one of these values.
ONLY_WITH = {
    "persistence": ("damage", ("burke",)),
    "regional_totals": ("damage", ("give", "coacch")),
    "ozone": ("gas", ("CH4",)),
}
# The table that stands for the files of these options.
ARRAYS = {"population": "planned", "gdp": "planned", "tax": "tax"}


@dataclass(frozen=True)
class Side:
    """A run's options, with the user's tables as arrays, so that it needs none of their files."""

    options: Options
    sources: Mapping[str, np.ndarray]

    @property
    def entries(self) -> dict[str, Any]:
        """All that decides its numbers, with a key for each setting and prior."""
        flat = self.options.model_dump(exclude={*NO_EFFECT, "set", "priors"})
        if self.options.best_guess:
            flat |= dict.fromkeys(("sampling", "sobol_dimensions", "scrambles", "seed", "draws"))
        for kind in ("set", "priors"):
            flat |= {f"{kind}.{name}": x for name, x in getattr(self.options, kind).items()}
        return flat

    @property
    def has_epa_rule(self) -> bool:
        return any(rule.casefold().startswith("epa") for rule in self.options.discount)

    def differences(self, other: "Side") -> list[str]:
        ours, theirs = self.entries, other.entries

        def differs(key: str) -> bool:
            if key == "epa_income" and not (self.has_epa_rule and other.has_epa_rule):
                return False  # it then moves with the rules
            if key == "extrapolation" and not curves.is_fitted(theirs["damage"]):
                return False
            if key in ONLY_WITH:
                option, values = ONLY_WITH[key]
                if theirs[option] not in values:
                    return False
            if key not in ARRAYS or not (ours[key] or theirs[key]):
                return bool(ours.get(key) != theirs.get(key))
            a, b = (side.sources.get(ARRAYS[key]) for side in (self, other))
            return a is None or b is None or not np.allclose(a, b, rtol=1e-12, atol=0)

        return [key for key in ours | theirs if differs(key)]

    def moved(self, keys: list[str], goal: "Side") -> "Side":
        """With these entries from `goal`."""
        options, target = self.options.model_dump(), goal.options.model_dump()
        sources = dict(self.sources)
        for key in keys:
            kind, _, name = key.partition(".")
            if name:
                options[kind].pop(name, None)
                options[kind] |= {name: target[kind][name]} if name in target[kind] else {}
            else:
                options[key] = target[key]
            if table := ARRAYS.get(key):
                sources.pop(table, None)
                sources |= {table: goal.sources[table]} if table in goal.sources else {}
        if "discount" in keys:
            options["epa_income"] = target["epa_income"]
        return replace(self, options=Options(**options), sources=sources)

    def experiment(self) -> Experiment:
        return fitting(self.options, self.sources)


@dataclass(frozen=True)
class Step:
    name: str
    changes: str  # in words
    experiment: Experiment  # the run after it
    moves_rules: bool


def _step_of(key: str, differing: list[str]) -> str:
    _, _, setting = key.partition(".")
    if setting:
        parameter = declared()[parameter_of(setting)]
        about = f"{parameter.topic} {parameter.group}"
        return next((x for x, words in OWNERS.items() if any(w in about for w in words)), "damages")
    if key == "bound" and "damage" in differing:  # each body of evidence has its own
        return "damages"
    return next((step for step, keys in STEPS.items() if key in keys), OTHER)


def _words(value: Any) -> str:
    if isinstance(value, tuple):
        return " and ".join(map(str, value)) or "none"
    if isinstance(value, Mapping):
        return ", ".join(f"{key} = {x}" for key, x in value.items())
    return "not set" if value is None else f"{value:g}" if isinstance(value, float) else str(value)


def _choices(waiting: list[str]) -> Iterator[list[str]]:
    """A step that no model can take alone is taken with a later one, or with all of them."""
    first, *later = waiting
    yield [first]
    yield from ([first, name] for name in later)
    yield waiting


def steps(a: Side, b: Side) -> list[Step]:
    differing, before, after = a.differences(b), a.entries, b.entries
    keys = {name: [x for x in differing if _step_of(x, differing) == name] for name in STEPS}
    waiting, found = [name for name in STEPS if keys[name]], []
    while waiting:
        for names in _choices(waiting):
            moving = [key for name in names for key in keys[name]]
            side = b if names == waiting else a.moved(moving, b)
            try:
                experiment = side.experiment()
                break
            except InputError:
                if names == waiting:
                    raise
        changes = (
            f"{key.removeprefix('set.')}: {_words(before.get(key))} → {_words(after.get(key))}"
            for key in moving
        )
        found.append(
            Step(" and ".join(names), "; ".join(changes), experiment, "discount" in moving)
        )
        a, waiting = side, [name for name in waiting if name not in names]
    return found
