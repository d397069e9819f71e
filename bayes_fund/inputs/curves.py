"""Stored posteriors, from which a run takes whole rows so that their correlations survive."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import xarray as xr

from bayes_fund import bundled
from bayes_fund.errors import unknown
from bayes_fund.storage.stored import described, open_result

CLIMATE_POSTERIOR = bundled.MODELS / "climate_posterior.nc"
DAMAGE_POSTERIOR = bundled.MODELS / "damage_posterior.nc"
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


@dataclass(frozen=True)
class Joint:
    """Parameters that are drawn together, as a row of a table."""

    name: str
    group: str
    columns: Mapping[str, np.ndarray]
    best_guess: Mapping[str, float]
    probabilities: np.ndarray

    @classmethod
    def even(
        cls, name: str, group: str, columns: Mapping[str, np.ndarray], best: Mapping[str, float]
    ) -> "Joint":
        rows = len(next(iter(columns.values())))
        return cls(name, group, columns, best, np.full(rows, 1 / rows))

    def rows(self, u: np.ndarray) -> np.ndarray:
        cumulative = self.probabilities.cumsum()
        return np.searchsorted(cumulative, u * cumulative[-1], side="right").clip(
            max=len(cumulative) - 1
        )


@dataclass(frozen=True)
class ClimatePosterior:
    joint: Joint
    fixed: Mapping[str, float]  # what the calibration held constant
    equations: int
    warnings: list[str]


def climate_posterior(source: str) -> ClimatePosterior:
    tree = open_result(CLIMATE_POSTERIOR if source == "posterior" else Path(source), "calibration")
    columns = {
        name: tree["posterior"][name].to_numpy().ravel() for name in described(tree, "sampled")
    }
    medians = {name: float(np.median(draws)) for name, draws in columns.items()}
    return ClimatePosterior(
        Joint.even("climate_draw", "climate_response", columns, medians),
        described(tree, "fixed"),
        int(tree.attrs["equations_version"]),
        described(tree, "warnings"),
    )


@dataclass(frozen=True)
class Damages:
    """An aggregate damage function, or an average of several."""

    forms: tuple[str, ...]  # the curves that `damage_form` indexes
    joint: Joint
    data_limit: float = float("nan")  # the highest warming among the estimates, °C
    warnings: list[str] = field(default_factory=list)


def published_names() -> dict[str, str]:
    return dict(bundled.table("published_damages")[["name", "reference"]].to_numpy())


def _published(name: str) -> Damages:
    row = bundled.table("published_damages").set_index("name").loc[name]
    values = {
        f"damage_{key}": float(x) for key, x in row[["a1", "a2", "exponent"]].dropna().items()
    }
    values["damage_form"] = 0.0
    columns = {key: np.array([x]) for key, x in values.items()}
    return Damages((row.curve,), Joint.even("damage_draw", "damage_function", columns, values))


def _fitted(tree: xr.DataTree, only: str | None = None) -> Damages:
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
    joint = Joint(
        "damage_draw", "damage_function", columns, guess, np.repeat(weights / sizes, sizes)
    )
    limit = float(tree["observed_data"]["warming_c"].max())
    return Damages(forms, joint, limit, described(tree, "warnings"))


def damages(choice: str) -> Damages:
    name = choice.casefold()
    if name in published_names():
        return _published(name)
    if name in (*FITTED_FORMS, "bma"):
        return _fitted(open_result(DAMAGE_POSTERIOR), None if name == "bma" else name)
    if Path(choice).exists():
        return _fitted(open_result(Path(choice), "damage_fit"))
    names = ("sectoral", "bma", *FITTED_FORMS, *published_names())
    raise unknown(
        "damage function",
        choice,
        names,
        f"Give a fit-damages folder, or one of {', '.join(names)}.",
    )
