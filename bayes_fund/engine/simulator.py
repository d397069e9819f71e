"""Run an experiment's compiled model on any number of draws."""

import numpy as np

from bayes_fund.dynamics.model import Outputs
from bayes_fund.dynamics.social_cost import EXTRAPOLATED, SECTOR, STUDY, social_costs
from bayes_fund.engine import compiler, draws
from bayes_fund.inputs.experiment import Experiment
from bayes_fund.inputs.scenarios import Arrays

# Draws per call. It never varies, so every draw meets the same instructions and rounds alike.
WIDTH = 32
IN_DOLLARS = (EXTRAPOLATED, "anchor_income", "income_per_head", "world_income_per_head")


class Simulator:
    def __init__(
        self,
        experiment: Experiment,
        outputs: Outputs = social_costs,
        reference: Arrays | None = None,
        width: int = WIDTH,
    ) -> None:
        """`reference` is one draw of every parameter, by default the best guess."""
        self.experiment, self.width = experiment, width
        values = draws.best_guess(experiment) if reference is None else reference
        self.defaults = experiment.arrays() | draws.graph_inputs(experiment, values, width)
        self.shapes = {name: x.shape for name, x in self.defaults.items()}
        self.program = compiler.compiled(experiment.structure(width), self.shapes, outputs)

    def call(self, values: Arrays) -> Arrays:
        """The graph's outputs for up to `width` draws. Other parameters keep the reference's."""
        given = draws.graph_inputs(self.experiment, values, self.width)
        return self.program(self.defaults | given, max(map(len, values.values()), default=1))

    def _stacks(self) -> dict[str, list[str]]:
        """The outputs that are put side by side on a last axis, by the name of the whole."""
        body = self.experiment.damages.equations
        return {
            "nscc_sector": [SECTOR + name for name in body.sectors],
            "nscc_study": [STUDY + name for name in body.studies],
        }

    def _gather(self, raw: Arrays, results: Arrays, part: slice, count: int) -> None:
        """Put one call's outputs into `part` of the results. A run's are put in the price year."""
        prices, size = self.experiment.prices, part.stop - part.start

        def room(name: str, shape: tuple[int, ...]) -> np.ndarray:
            if name not in results:
                results[name] = np.empty((count, *shape))
            return results[name][part]

        for name, keys in self._stacks().items():
            if keys and keys[0] in raw:
                parts = [raw.pop(key) for key in keys]
                # Draw by draw, since all draws together do not fit in the processor's cache.
                for k, draw in enumerate(room(name, (*parts[0].shape[1:], len(parts)))):
                    np.multiply(np.array([x[k].T for x in parts]).T, prices, out=draw)
        by_sector = results.get("nscc_sector")
        for name, x in raw.items():
            in_dollars = by_sector is not None and name in IN_DOLLARS
            np.multiply(x[:size], prices if in_dollars else 1, out=room(name, x.shape[1:]))
        if by_sector is not None:
            with np.errstate(invalid="ignore"):  # failed draws are counted in the summary
                national = np.einsum(
                    "...s->...", by_sector[part], out=room("nscc", by_sector.shape[1:-1])
                )
                national.sum(axis=1, out=room("nscc_world", national.shape[2:]))

    def results(self, values: Arrays, count: int) -> Arrays:
        """Outputs that lead with the draw, for `count` draws: by default `nscc` and its kin."""
        results: Arrays = {}
        for start in range(0, count, self.width):
            part = slice(start, min(start + self.width, count))
            raw = self.call({name: x[part] for name, x in values.items()})
            self._gather(raw, results, part, count)
        return results

    def best_guess(self) -> Arrays:
        return {name: x[0] for name, x in self.results({}, 1).items()}
