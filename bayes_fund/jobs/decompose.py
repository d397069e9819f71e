"""`decompose`: which groups of parameters make the cost uncertain."""

from dataclasses import dataclass
from typing import Unpack

import numpy as np
import pandas as pd
import xarray as xr

from bayes_fund.analysis import sobol, statistics, summaries
from bayes_fund.analysis.base import scrambles_of
from bayes_fund.analysis.decomposition import KEYS
from bayes_fund.dynamics.structure import Layout
from bayes_fund.engine import record
from bayes_fund.engine.execution import session
from bayes_fund.engine.simulator import Simulator
from bayes_fund.engine.workers import Batch, split
from bayes_fund.errors import InputError
from bayes_fund.inputs.experiment import Experiment
from bayes_fund.inputs.priors import declared
from bayes_fund.jobs.common import prepared, stored
from bayes_fund.jobs.keywords import RunOptions
from bayes_fund.readers.places import WORLD
from bayes_fund.results.decomposition import Decomposition
from bayes_fund.storage.workspace import Workspace

FEWEST_DRAWS = 16
MAX_DRAW_CASES = 60_000
FORM = Layout.PARAMETER + "damage_form"


@dataclass(frozen=True)
class Design:
    """Two samples, A and B, and for each group that varies, A with that group taken from B."""

    groups: tuple[str, ...]
    varying: tuple[str, ...]
    ranges: list[range]

    @classmethod
    def of(cls, experiment: Experiment, batch_size: int) -> "Design":
        options = experiment.options
        if options.best_guess or options.draws < FEWEST_DRAWS:
            raise InputError(f"A decomposition needs --draws of {FEWEST_DRAWS} or more.")
        if options.precision:
            raise InputError("--precision belongs to `run`. Give a decomposition --draws.")
        if options.draws * len(options.year) * len(options.discount) > MAX_DRAW_CASES:
            raise InputError(
                f"For a decomposition, draws × years × rules has a limit of {MAX_DRAW_CASES:,}."
            )
        parameters = experiment.parameters.values()
        groups = {p.group for p in parameters if p.uncertain or declared()[p.name].uncertain}
        groups |= {joint.group for joint in experiment.joints}
        varying = {p.group for p in parameters if p.uncertain}
        varying |= {j.group for j in experiment.joints if j.columns and len(j.probabilities) > 1}
        return cls(tuple(sorted(groups)), tuple(sorted(varying)), split(options.draws, batch_size))

    def batches(self) -> list[Batch]:
        samples = [("a", (), ("nscc", "nscc_sector", FORM)), ("b", self.varying, ("nscc",))]
        samples += [(group, (group,), ("nscc",)) for group in self.varying]
        return [Batch(draws, *sample) for sample in samples for draws in self.ranges]

    def read(self, space: Workspace, label: str, name: str = "nscc") -> np.ndarray:
        return np.concatenate(
            [space.get(Batch(draws, label).name, name)[name] for draws in self.ranges]
        )


def _indices(design: Design, space: Workspace, experiment: Experiment) -> dict[str, np.ndarray]:
    """By (group, place, year, rule), with the world first among the places."""

    def outputs(label: str) -> np.ndarray:
        national = statistics.bounded(design.read(space, label), experiment.options.bound)
        return np.concatenate([national.sum(axis=1, keepdims=True), national], axis=1)

    a, b = outputs("a"), outputs("b")
    blends = np.stack([outputs(group) if group in design.varying else a for group in design.groups])
    scrambles = scrambles_of(experiment.options.model_dump())
    weights = sobol.resampling_weights(len(a), experiment.options.seed, scrambles)
    found: dict[str, np.ndarray] = {}
    for case in np.ndindex(a.shape[2:]):
        runs = (a[(..., *case)], b[(..., *case)], blends[(..., *case)])
        for prefix, values in {"": runs, "rank_": sobol.as_ranks(*runs)}.items():
            for name, x in sobol.summarise(
                sobol.widened(sobol.replicates(*values, weights), scrambles)
            ).items():
                empty = np.empty((len(blends), *a.shape[1:]), x.dtype)
                found.setdefault(prefix + name, empty)[(..., *case)] = x
    return found


def build_tree(design: Design, space: Workspace, simulator: Simulator, command: str) -> xr.DataTree:
    experiment, coords = simulator.experiment, record.coordinates(simulator.experiment)
    places = {
        "code": [WORLD, *coords["country"]],
        "year": coords["year"],
        "discount": coords["discount"],
    }
    indices = {
        name: (("group", *places), x) for name, x in _indices(design, space, experiment).items()
    }
    guess = simulator.best_guess()
    dims = {name: record.OUTPUTS[name][0] for name in ("nscc", "nscc_sector")}
    labels = {dim: coords[dim] for dim in dims["nscc_sector"]}
    best = xr.Dataset({name: (dims[name], guess[name]) for name in dims}, labels)
    sample = xr.Dataset(
        {
            name: (("chain", "draw", *dims[name]), design.read(space, "a", name)[None])
            for name in dims
        },
        labels,
    )
    cases = summaries.cases(
        sample, best, experiment.options.bound, True, scrambles_of(experiment.options.model_dump())
    )
    members = summaries.everywhere(coords["country"])
    overall = summaries.tabulate(cases, members, lambda case: summaries.summary(case, members))
    if "damage_forms" in experiment.damages.attributes:
        forms = design.read(space, "a", FORM)
        overall = overall.merge(
            summaries.tabulate(
                cases, members, lambda case: summaries.variance_by_form(case, members, forms)
            )
        )
    sectors = pd.concat(summaries.sectors(case) for case in cases)
    runs = sum(len(batch.draws) for batch in design.batches())
    return xr.DataTree.from_dict(
        {
            "/": xr.Dataset(
                attrs=record.run_attributes("decomposition", experiment, command, model_runs=runs)
            ),
            "indices": xr.Dataset(indices, {"group": list(design.groups), **places}),
            "summary": overall.set_index(KEYS).to_xarray().sel(places),
            "sectors": sectors.set_index([*KEYS, "sector"])
            .to_xarray()
            .sel(places | {"sector": coords["sector"]}),
        }
    )


def decompose(**given: Unpack[RunOptions]) -> Decomposition:
    """Find which groups of parameters make the cost uncertain. It takes the keywords of `run`.

    It runs the model `draws` × (groups + 2) times.
    """
    how, job, line = prepared("decompose", given)
    design = Design.of(job.experiment, how.batch_size)

    def make(space: Workspace) -> Decomposition:
        draws, samples = job.experiment.options.draws, len(design.varying) + 2
        how.say(
            f"This takes {draws * samples:,} model runs: {draws:,} draws × ({samples - 2} groups + 2)."
        )
        with session("decompose", [job], how, space) as work:
            work.compute(job, design.batches())
            simulator = work.simulator(job)
        return Decomposition(build_tree(design, space, simulator, line))

    return stored(how, make)
