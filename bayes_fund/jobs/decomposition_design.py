"""The runs that a decomposition needs, and their outputs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from bayes_fund.dynamics.structure import Layout
from bayes_fund.engine import record
from bayes_fund.engine.workers import Batch, Job, split
from bayes_fund.errors import InputError
from bayes_fund.inputs.experiment import Experiment
from bayes_fund.inputs.options import Options
from bayes_fund.inputs.priors import declared
from bayes_fund.storage.gathering import gathered
from bayes_fund.storage.workspace import Workspace

FEWEST_DRAWS = 16
MAX_DRAW_CASES = 60_000
FORM = Layout.PARAMETER + "damage_form"
A, B, SECTORS = "sample.a", "sample.b", "sample.sectors"  # no group's name has a dot


@dataclass(frozen=True)
class SobolDesign:
    """A body's two samples, A and B, and for each group that varies, A with that group from B."""

    body: str
    number: int
    odds: float
    job: Job
    groups: tuple[str, ...]
    varying: tuple[str, ...]
    ranges: list[range]

    def _label(self, sample: str) -> str:
        return f"body{self.number}-{sample}"

    def batches(self) -> list[Batch]:
        samples = [
            (A, (), ("nscc", "nscc_sector", "emissions", "temperature", FORM)),
            (B, self.varying, ("nscc",)),
            *((group, (group,), ("nscc",)) for group in self.varying),
        ]
        return [
            Batch(draws, self._label(sample), redrawn, keep)
            for sample, redrawn, keep in samples
            for draws in self.ranges
        ]

    def _parts(self, space: Workspace, sample: str, name: str) -> Iterator[np.ndarray]:
        for draws in self.ranges:
            yield space.get(Batch(draws, self._label(sample)).name, name)[name]

    def read(self, space: Workspace, name: str) -> np.ndarray:
        """An output of sample A."""
        return np.concatenate(list(self._parts(space, A, name)))

    def costs(self, space: Workspace, bodies: int) -> xr.Dataset:
        """By sample, and for A also by sector. Large ones lie on disk, and are read in pieces."""
        wanted = {sample: (sample, "nscc") for sample in (A, B, *self.varying)}
        wanted[SECTORS] = (A, "nscc_sector")
        parts = zip(*(self._parts(space, *source) for source in wanted.values()), strict=True)
        variables = gathered(
            space,
            (dict(zip(wanted, batch, strict=True)) for batch in parts),
            self.job.experiment.options.draws,
            lambda key: ("draw", *record.OUTPUTS[wanted[key][1]][0]),
            like_it=bodies,
        )
        labels = record.coordinates(self.job.experiment)
        return xr.Dataset(variables, {dim: labels[dim] for dim in ("country", "sector")})


def _check(options: Options) -> None:
    if options.best_guess or options.draws < FEWEST_DRAWS:
        raise InputError(f"A decomposition needs --draws of {FEWEST_DRAWS} or more.")
    if options.precision:
        raise InputError("--precision belongs to `run`. Give a decomposition --draws.")
    if options.draws * len(options.year) * len(options.discount) > MAX_DRAW_CASES:
        raise InputError(
            f"For a decomposition, draws × years × rules has a limit of {MAX_DRAW_CASES:,}."
        )


def _apart(experiment: Experiment, first: Experiment) -> Experiment:
    """With streams of their own, in sample B, for the parameters that the first body lacks.

    Bodies reuse each other's Sobol' dimensions, and two fits draw their rows from one stream. That
    is harmless until one body's cost is multiplied by another's, as the indices of a pool are.
    """
    ours, theirs = experiment.hashes(), first.hashes()
    streams = {
        name: f"{name}/own" for name in experiment.parameters if name not in first.parameters
    }
    for joint in experiment.joints:
        if ours[joint.name] != theirs.get(joint.name):
            streams[joint.name] = f"{joint.name}/{ours[joint.name]}"
    return replace(experiment, second_streams=streams)


def designs_for(
    experiments: Mapping[str, Experiment], weights: Mapping[str, float], batch_size: int
) -> list[SobolDesign]:
    """A body of weight 0 is not run."""
    used = {name: x for name, x in experiments.items() if weights[name]}
    first, designs = next(iter(used.values())), list[SobolDesign]()
    _check(first.options)
    for name, experiment in used.items():
        parameters, joints = experiment.parameters.values(), experiment.joints
        groups = {p.group for p in parameters if p.uncertain or declared()[p.name].uncertain}
        groups |= {joint.group for joint in joints}
        varying = {p.group for p in parameters if p.uncertain}
        varying |= {j.group for j in joints if j.columns and len(j.probabilities) > 1}
        design = SobolDesign(
            body=name,
            number=len(designs),
            odds=weights[name],
            job=Job(_apart(experiment, first)),
            groups=tuple(sorted(groups)),
            varying=tuple(sorted(varying)),
            ranges=split(experiment.options.draws, batch_size),
        )
        designs.append(design)
    return designs
