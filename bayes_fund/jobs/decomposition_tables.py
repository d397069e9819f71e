"""From a decomposition's finished runs to the groups of its stored result."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from bayes_fund.analysis import learning, pieces, pooled_summaries, sobol, summaries
from bayes_fund.analysis.base import scrambles_of
from bayes_fund.analysis.decomposition import KEYS
from bayes_fund.analysis.pieces import Position
from bayes_fund.analysis.summaries import Members
from bayes_fund.engine import record
from bayes_fund.inputs import abatement
from bayes_fund.inputs.experiment import Experiment
from bayes_fund.inputs.scenarios import Arrays
from bayes_fund.jobs.decomposition_design import FORM, SECTORS, A, B, SobolDesign
from bayes_fund.readers.places import WORLD
from bayes_fund.storage.workspace import Workspace


def _responses(designs: Sequence[SobolDesign], space: Workspace) -> list[learning.Response]:
    """By emission year. There are none where the model has no cost curve for the gas."""
    experiment = designs[0].job.experiment
    if experiment.options.gas != "CO2" or not experiment.national:
        return []
    emitted = [x.odds * np.nanmean(x.read(space, "emissions").sum(axis=1), axis=0) for x in designs]
    return [
        learning.Response.of(tonnes, *abatement.world_curve(experiment.options, year))
        for year, tonnes in zip(experiment.options.year, np.sum(emitted, axis=0), strict=True)
    ]


def _samples(
    design: SobolDesign, costs: xr.Dataset, at: Position, places: Members
) -> sobol.Samples:
    """Within the body's bound."""

    def outputs(sample: str) -> np.ndarray:
        return pieces.summed(costs[sample], at, places, design.job.experiment.options.bound)

    blends = {group: outputs(group) for group in design.varying}
    return sobol.Samples(outputs(A), outputs(B), blends, design.odds)


def _indices(
    bodies: Sequence[sobol.Samples],
    groups: Sequence[str],
    experiment: Experiment,
    response: learning.Response | None,
) -> tuple[Arrays, float]:
    """By (group, place), and the worth of knowing everything."""
    options, scrambles = experiment.options, scrambles_of(experiment.options.model_dump())
    weights = sobol.resampling_weights(options.draws, options.seed, scrambles)
    indices, variance = sobol.replicates(bodies, groups, weights)
    of_ranks, _ = sobol.replicates(sobol.as_ranks(bodies), groups, weights)
    found = sobol.summarise(sobol.widened(indices, scrambles))
    for name, x in sobol.summarise(sobol.widened(of_ranks, scrambles)).items():
        found[f"rank_{name}"] = x
    found |= {name: np.full_like(found["first_order"], np.nan) for name in learning.COLUMNS}
    if response is None or not np.isfinite(variance[0, 0]):
        return found, np.nan
    explained = sobol.widened({WORLD: indices["first_order"][..., 0] * variance[:, :1]}, scrambles)
    worth, whole = learning.worth_learning(bodies, groups, explained[WORLD], response)
    for name, x in worth.items():
        found[name][:, 0] = x
    return found, whole


def _indices_in_pieces(
    designs: Sequence[SobolDesign],
    costs: Sequence[xr.Dataset],
    at: Position,
    groups: Sequence[str],
    response: learning.Response | None,
) -> tuple[Arrays, float]:
    """As `_indices`, for a few places at a time. The world comes first, and alone has a worth."""
    experiment, parts = designs[0].job.experiment, list[tuple[Arrays, float]]()
    per_place = experiment.options.draws * sum(len(x.varying) + 2 for x in designs)
    for places in pieces.few_at_a_time(summaries.everywhere(experiment.places.codes), per_place):
        bodies = [_samples(*own, at, places) for own in zip(designs, costs, strict=True)]
        parts.append(_indices(bodies, groups, experiment, response if WORLD in places else None))
    first, worth = parts[0]
    return {name: np.hstack([found[name] for found, _ in parts]) for name in first}, worth


def _case(
    design: SobolDesign, costs: xr.Dataset, guess: Arrays, at: tuple[int, int]
) -> summaries.Case:
    """Of sample A, which is what `run` would draw."""
    options, coords = design.job.experiment.options, record.coordinates(design.job.experiment)
    labels = {dim: coords[dim] for dim in ("country", "sector")}
    dims = {"nscc": ("country",), "nscc_sector": ("country", "sector")}
    drawn = costs[[A, SECTORS]].rename({A: "nscc", SECTORS: "nscc_sector"})
    return summaries.Case(
        {"year": options.year[at[0]], "discount": options.discount[at[1]]},
        drawn.isel(year=at[0], discount=at[1]),
        xr.Dataset({name: (dims[name], guess[name][:, *at]) for name in dims}, labels),
        options.bound,
        sampled=True,
        scrambles=scrambles_of(options.model_dump()),
    )


def _summaries(
    designs: Sequence[SobolDesign], cases: Sequence[summaries.Case], space: Workspace
) -> dict[str, pd.DataFrame]:
    """Of one emission year and rule. `cases` has one for each body."""
    experiment, case = designs[0].job.experiment, cases[0]
    members = summaries.everywhere(experiment.places.codes)
    keys = {"code": list(members), **case.labels}
    if len(designs) == 1:
        columns = summaries.summary(case, members)
        if "damage_forms" in experiment.damages.attributes:
            columns |= summaries.variance_by_form(case, members, designs[0].read(space, FORM))
        return {"summary": pd.DataFrame(keys | columns), "sectors": summaries.sectors(case)}
    odds = np.array([design.odds for design in designs])
    by_body = [
        pd.DataFrame(
            keys | {"evidence": x.body, "weight": x.odds} | summaries.summary(own, members)
        )
        for x, own in zip(designs, cases, strict=True)
    ]
    return {
        "summary": pd.DataFrame(keys | pooled_summaries.summary(cases, odds, members)),
        "sectors": pooled_summaries.sectors(cases, odds),
        "bodies": pd.concat(by_body),
    }


def _dataset(tables: Sequence[pd.DataFrame]) -> xr.Dataset:
    """With the labels in the order in which they first appear."""
    rows = pd.concat(tables)
    keys = [*KEYS, *rows.columns.intersection(["group", "sector", "evidence"])]
    return rows.set_index(keys).to_xarray().sel({key: rows[key].unique().tolist() for key in keys})


def stored_groups(
    designs: Sequence[SobolDesign],
    guesses: Sequence[Arrays],
    groups: Sequence[str],
    space: Workspace,
) -> dict[str, xr.Dataset]:
    """`guesses` has each body's best guess."""
    experiment, responses = designs[0].job.experiment, _responses(designs, space)
    rows = pd.MultiIndex.from_product(
        [groups, [WORLD, *experiment.places.codes]], names=["group", "code"]
    )
    tables: dict[str, list[pd.DataFrame]] = {}
    costs = [design.costs(space, len(designs)) for design in designs]
    for year, rule in np.ndindex(len(experiment.options.year), len(experiment.rules)):
        cases = [_case(*own, (year, rule)) for own in zip(designs, costs, guesses, strict=True)]
        # Equity-weighted dollars are no price that anyone pays.
        shape = experiment.rules[rule].shape
        priced = responses and (shape.pooled_growth or not shape.pooled_anchor)
        at, response = {"year": year, "discount": rule}, responses[year] if priced else None
        indices, whole = _indices_in_pieces(designs, costs, at, groups, response)
        found = _summaries(designs, cases, space)
        found["summary"]["worth_learning_all"] = np.where(
            found["summary"].code == WORLD, whole, np.nan
        )
        flat = pd.DataFrame({name: x.ravel() for name, x in indices.items()}, rows)
        found["indices"] = flat.reset_index().assign(**cases[0].labels)
        for name, table in found.items():
            tables.setdefault(name, []).append(table)
    stored = {name: _dataset(parts) for name, parts in tables.items()}
    return stored | {"indices": stored["indices"].transpose("group", ...)}
