"""Draw the parameters so that a draw depends only on the seed, its number and each one's name.

Every parameter has its own stream of uniform numbers, which its prior's quantile function turns
into values. Batch size, workers, the number of draws and the other parameters cannot change them.
"""

import hashlib
import math
from collections.abc import Collection

import numpy as np

from bayes_fund.dynamics.structure import Layout
from bayes_fund.engine import dimensions, sobol
from bayes_fund.inputs import economy
from bayes_fund.inputs.experiment import Experiment
from bayes_fund.inputs.part import Joint
from bayes_fund.inputs.scenarios import Arrays
from bayes_fund.readers.places import REGIONS


def stream(
    experiment: Experiment, name: str, draws: range, again: bool, shape: tuple[int, ...] = ()
) -> np.ndarray:
    """Uniform numbers for `name`. `again` gives a second, independent stream."""
    if again:
        name = experiment.second_streams.get(name, name)
    label = f"{experiment.options.seed}/{name}{'/again' if again else ''}"
    key = int.from_bytes(hashlib.sha256(label.encode()).digest()[:16])
    if experiment.options.sampling == "sobol":
        labels = {(len(REGIONS),): tuple(REGIONS), (): ()}.get(shape, experiment.places.codes)
        choice = experiment.options.sobol_dimensions
        leading = dimensions.of(name, labels, choice, again) if len(shape) < 2 else {}
        return sobol.uniform(key, draws, experiment.options.scrambles, shape, leading)
    generator = np.random.PCG64(key).advance(draws.start * math.prod(shape))
    # Built from raw bits, whose sequence NumPy promises to keep; never exactly 0 or 1.
    bits = generator.random_raw((len(draws), *shape)) >> np.uint64(12)
    return (bits + 0.5) * 2.0**-52


def joint_rows(
    experiment: Experiment, joint: Joint, draws: range, redrawn: Collection[str]
) -> np.ndarray:
    u = stream(experiment, joint.name, draws, joint.group in redrawn)
    return joint.rows(u, ordered=experiment.options.sampling == "sobol")


def sample(experiment: Experiment, draws: range, redrawn: Collection[str] = ()) -> Arrays:
    """The uncertain parameters, by draw. Groups in `redrawn` come from the second stream."""
    values = {}
    for name, p in experiment.parameters.items():
        if p.uncertain:
            u = stream(experiment, name, draws, p.group in redrawn, p.prior["lower"].shape)
            values[name] = p.pinned(p.prior.quantile(u), experiment.places)
    for joint in experiment.joints:
        rows = joint_rows(experiment, joint, draws, redrawn)
        values |= {name: column[rows] for name, column in joint.columns.items()}
    return values


def uncertain(experiment: Experiment) -> list[str]:
    """The names of the parameters that `sample` draws."""
    names = [name for name, p in experiment.parameters.items() if p.uncertain]
    return names + [name for joint in experiment.joints for name in joint.columns]


def best_guess(experiment: Experiment) -> Arrays:
    """Every parameter, the fixed ones too, as a single draw."""
    values = {
        name: p.pinned(p.prior.mode()[None], experiment.places)
        for name, p in experiment.parameters.items()
    }
    for joint in experiment.joints:
        values |= {name: np.array([joint.best_guess[name]]) for name in joint.columns}
    return values


def graph_inputs(experiment: Experiment, values: Arrays, width: int) -> Arrays:
    """Parameter values in the graph's shapes. Fewer than `width` draws are padded with the last."""
    region_index = experiment.places.region_index
    inputs = {}
    for name, x in values.items():
        parameter = experiment.parameters.get(name)
        if parameter is None or parameter.per_draw:
            x = x if len(x) == width else x[np.arange(width).clip(max=len(x) - 1)]
        if x.ndim == 1:
            x = x[:, None]
        elif parameter and parameter.dims == ("region",):
            x = x[:, region_index]
        inputs[Layout.PARAMETER + name] = np.ascontiguousarray(x, dtype=float)
    if experiment.rffsp and economy.RFFSP_RUN in values:
        runs = inputs.pop(Layout.PARAMETER + economy.RFFSP_RUN).ravel().astype(int)
        drivers = economy.drawn_drivers(experiment.rffsp, np.asarray(experiment.planned), runs)
        inputs |= {Layout.YEARLY + n: x[: len(experiment.years)] for n, x in drivers.items()}
    return inputs
