"""What a run takes from a fit of growth: its posterior, and the shapes of its paths."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from bayes_fund import bundled
from bayes_fund.dynamics.economy.deviations import COMPONENTS, GROWTH_EQUATIONS_VERSION
from bayes_fund.errors import InputError
from bayes_fund.inputs import priors, scenarios
from bayes_fund.inputs.options import Options
from bayes_fund.inputs.part import Joint, Part
from bayes_fund.inputs.scenarios import BASE_YEAR, Arrays
from bayes_fund.readers.places import countries
from bayes_fund.storage.stored import described, open_result

GROWTH_POSTERIOR = bundled.MODELS / "growth_posterior.nc"
GROUPS = {"growth": "growth", "intensity": "emission_intensity"}  # by subject


def _shapes_of(subject: str) -> list[str]:
    loadings = [f"{subject}_{level}_loadings" for of, level in COMPONENTS if of == subject]
    if subject == "growth":
        return [*loadings, "growth_volatility", "growth_regional_volatility"]
    return loadings


def kept_shapes(tree: xr.DataTree, subjects: Collection[str]) -> dict[str, xr.DataArray]:
    """From a fit's group `paths`, or a run's `constant_data`."""
    return {name: tree[name].copy() for subject in subjects for name in _shapes_of(subject)}


def _from(start_year: int, loadings: np.ndarray) -> np.ndarray:
    """The shapes of paths by year, with only the growth that follows `start_year`."""
    begun = (start_year < scenarios.YEARS)[:, None]
    return np.asarray(begun * (loadings - loadings[start_year - BASE_YEAR]))


def drivers(
    shapes: Mapping[str, xr.DataArray], planned: np.ndarray, start_year: int = BASE_YEAR
) -> tuple[Arrays, Arrays]:
    """The constants and yearly series of fitted paths. `planned` is at market rates."""
    constants = {n: x.to_numpy() for n, x in shapes.items() if n.endswith("_volatility")}
    yearly = {
        n: _from(start_year, x.to_numpy()) for n, x in shapes.items() if n.endswith("_loadings")
    }
    at_ppp = planned[1] * scenarios.ppp_factor("ppp")
    gap = np.log(at_ppp / at_ppp[:, [countries().codes.index("USA")]])
    if "growth_volatility" in shapes:
        output = planned[0] * planned[1]
        yearly |= {
            # A country's shocks are added up year by year, since their size follows its income.
            "growth_national_loadings": np.diff(
                yearly["growth_national_loadings"], axis=0, prepend=0
            ),
            "frontier_gap": gap,
            "output_share": output / output.sum(axis=1, keepdims=True),
            "shock_fading": scenarios.shock_fading(),
        }
    if "intensity_world_loadings" in shapes:
        constants["mean_frontier_gap"] = gap[scenarios.YEARS <= 2100].mean(axis=0)
    return constants, yearly


def _joint(tree: xr.DataTree, subject: str) -> Joint:
    names = priors.needed([f"fitted_{subject}"])
    columns = {
        name: tree["posterior"][name].to_numpy().ravel()
        for name in described(tree, "sampled")
        if name in names
    }
    medians = {name: float(np.median(draws)) for name, draws in columns.items()}
    order = tree["world_spread"][subject].to_numpy().ravel()
    rows = np.full(len(order), 1 / len(order))
    return Joint(f"{subject}_draw", GROUPS[subject], columns, medians, rows, order)


def fitted[E](part: Part[E], options: Options, subjects: Collection[str]) -> Part[E]:
    """`part` with the fit's posterior and shapes for these subjects."""
    own = options.growth not in ("fund", "posterior")
    tree = open_result(Path(options.growth) if own else GROWTH_POSTERIOR, "growth_fit")
    if int(tree.attrs["equations_version"]) != GROWTH_EQUATIONS_VERSION:
        raise InputError(
            f"{options.growth} was made with other equations of growth. Run `fit-growth` again."
        )
    fixed = described(tree, "fixed")
    replaced = sorted({*described(tree, "sampled"), *fixed} & set(options.priors))
    if replaced:
        raise InputError(
            f"'{replaced[0]}' was fitted to the record of growth, so a new prior for it needs a new fit: "
            "run `bayes-fund fit-growth --priors FILE --out DIR`, then give `run` --growth DIR."
        )
    warnings = [f"In the fit of growth: {text}" for text in described(tree, "warnings")]
    return replace(
        part,
        joints=(*part.joints, *(_joint(tree, subject) for subject in subjects)),
        fixed=fixed,
        kept={**part.kept, **kept_shapes(tree["paths"], subjects)},
        warnings=(*part.warnings, *warnings),
    )
