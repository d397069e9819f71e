"""Which groups of parameters make the social cost uncertain."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from bayes_fund.analysis import sobol, statistics, summaries
from bayes_fund.analysis.base import SimulatedResult
from bayes_fund.bundled import table
from bayes_fund.dynamics.structure import Layout
from bayes_fund.engine import record
from bayes_fund.engine.simulator import Simulator
from bayes_fund.engine.workers import Batch, split
from bayes_fund.errors import InputError
from bayes_fund.inputs.experiment import Experiment
from bayes_fund.inputs.priors import declared
from bayes_fund.readers.places import WORLD
from bayes_fund.storage.workspace import Workspace

FEWEST_DRAWS = 16
MAX_DRAW_CASES = 60_000
KEYS = ["code", "year", "discount"]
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
        return np.concatenate([space.get(Batch(draws, label).name)[name] for draws in self.ranges])


def _indices(design: Design, space: Workspace, experiment: Experiment) -> dict[str, np.ndarray]:
    """By (group, place, year, rule), with the world first among the places."""

    def outputs(label: str) -> np.ndarray:
        national = statistics.bounded(design.read(space, label), experiment.options.bound)
        return np.concatenate([national.sum(axis=1, keepdims=True), national], axis=1)

    a, b = outputs("a"), outputs("b")
    blends = np.stack([outputs(group) if group in design.varying else a for group in design.groups])
    weights = sobol.resampling_weights(len(a), experiment.options.seed)
    found: dict[str, np.ndarray] = {}
    for case in np.ndindex(a.shape[2:]):
        runs = (a[(..., *case)], b[(..., *case)], blends[(..., *case)])
        for prefix, values in {"": runs, "rank_": sobol.as_ranks(*runs)}.items():
            for name, x in sobol.summarise(sobol.replicates(*values, weights)).items():
                empty = np.empty((len(blends), *a.shape[1:]), x.dtype)
                found.setdefault(prefix + name, empty)[(..., *case)] = x
    return found


def build_tree(design: Design, space: Workspace, simulator: Simulator, command: str) -> xr.DataTree:
    experiment, coords = simulator.experiment, record.coordinates(simulator)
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
    cases = summaries.cases(sample, best, experiment.options.bound, sampled=True)
    members = {WORLD: tuple(coords["country"])} | {code: (code,) for code in coords["country"]}
    overall = summaries.tabulate(cases, members, lambda case: summaries.summary(case, members))
    if experiment.damages:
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


class Decomposition(SimulatedResult):
    """Sobol' indices by group, with each sector's share and the uncertainty premium."""

    _kind = "decomposition"

    def _frame(self, group: str, *more: str) -> pd.DataFrame:
        return self.tree[group].to_dataset().to_dataframe([*KEYS, *more]).reset_index()

    def indices(self) -> pd.DataFrame:
        """First- and total-order indices with 90% intervals; the `rank_` columns are of ranks."""
        frame = self._frame("indices", "group")
        first = ["code", "group", "first_order", "total_order"]
        rest = [name for name in frame if name not in first + KEYS]
        return frame[[*first, *rest, "year", "discount"]]

    def summary(self) -> pd.DataFrame:
        """Each place's distribution, and its `premium`: the mean less the best guess."""
        frame = self._frame("summary")
        return frame.assign(premium=frame["mean"] - frame.best_guess, unit=self.unit)

    def sector_summary(self) -> pd.DataFrame:
        """Each sector's share of the mean, and of the variance by its covariance with the total."""
        return self._frame("sectors", "sector").assign(unit=self.unit)

    @cached_property
    def _leaders(self) -> pd.DataFrame:
        ordered = self.indices().sort_values("total_order", ascending=False, kind="stable")
        close = ordered[ordered.may_lead].groupby(KEYS).group.agg(list)
        rows: list[dict[str, Any]] = [
            {"leader": groups[0], "rivals": " ".join(groups[1:])} for groups in close
        ]
        return self.summary()[KEYS].merge(
            pd.DataFrame(rows, close.index, ["leader", "rivals"]).reset_index()
        )

    def leaders(self) -> pd.DataFrame:
        """The group with the largest total index, and any `rivals` that it cannot be told from."""
        return self._leaders.copy()

    def _headline_places(self) -> list[str]:
        """The world and the ten largest economies."""
        codes = self.tree["summary"]["code"].to_numpy().tolist()
        largest = table("countries").nlargest(10, "income").code.tolist()
        return [WORLD, *largest] if self.config["places"] == "countries" else codes

    @property
    def warnings(self) -> list[str]:
        found, world = super().warnings, self.summary().query("code == @WORLD")
        if world.n_failed.any():
            found.append(
                f"{world.n_failed.max()} draws were not finite, and are left out of the indices."
            )
        leaders = self._leaders[self._leaders.code.isin(self._headline_places())]
        if unclear := leaders.code[leaders.rivals != ""].unique().tolist():
            found.append(
                f"For {', '.join(unclear)} the leading groups cannot be told apart with these "
                "draws, under at least one rule. Use more --draws, or the steadier indices of ranks."
            )
        return found

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {
            "indices.csv": self.indices(),
            "summary.csv": self.summary(),
            "sectors.csv": self.sector_summary(),
        }
