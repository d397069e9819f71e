"""The baseline: the engine's own graph, evaluated one NumPy call at a time on a batch of draws."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from pytensor.graph import Apply

from bayes_fund.dynamics.social_cost import total_cost
from bayes_fund.engine import compiler, draws
from bayes_fund.engine.kernel.axes import Axes
from bayes_fund.engine.kernel.program import KernelProgram
from bayes_fund.engine.loops import merged_body
from bayes_fund.inputs.experiment import Experiment

# The graph is built with its real shapes, so no length stands for a declared axis.
AS_THEY_ARE = Axes.of(draws=-1, pulses=-3, places=-4)


def _loop(node: Apply, kept: Sequence[int]) -> Callable[..., Any]:
    """Each value is computed once a year, and only the records that are read are kept."""
    op, body = node.op, merged_body(node)
    outputs = body.outputs
    records = [k for k in kept if k < op.info.n_nit_sot]
    states = range(op.info.n_nit_sot, len(outputs))
    inputs = {str(k): x for k, x in enumerate(body.inputs)}
    year = KernelProgram.of(
        inputs, {str(k): outputs[k] for k in (*records, *states)}, AS_THEY_ARE, _loop
    )

    def run(*given: Any) -> list[Any]:
        outer = list(given)
        state, paths = op.outer_untraced_sit_sot(outer), {k: list[Any]() for k in records}
        for drivers in zip(*op.outer_seqs(outer), strict=True):
            made = year(
                dict(zip(inputs, (*drivers, *state, *op.outer_non_seqs(outer)), strict=True))
            )
            state = [made[str(k)] for k in states]
            for k, path in paths.items():
                path.append(made[str(k)])
        return [*(np.array(paths.get(k, ())) for k in range(op.info.n_nit_sot)), *state]

    return run


def in_numpy(experiment: Experiment, size: int) -> Callable[[], np.ndarray]:
    """A function that draws `size` sets of parameters and gives their national costs."""
    fixed = experiment.arrays()

    def inputs() -> dict[str, np.ndarray]:
        values = draws.best_guess(experiment) | draws.sample(experiment, range(size))
        return fixed | draws.graph_inputs(experiment, values, size)

    shapes = {name: x.shape for name, x in inputs().items()}
    plan = KernelProgram.of(
        *compiler.build_graph(experiment.structure(size), shapes, total_cost), AS_THEY_ARE, _loop
    )
    return lambda: experiment.prices * plan(inputs())["nscc"]
