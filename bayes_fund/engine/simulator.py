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

    def _priced(self, raw: Arrays) -> Arrays:
        """With any costs by sector stacked and summed, in the price year."""
        prices, names = self.experiment.prices, self.experiment.damages.equations.sectors
        if SECTOR + names[0] not in raw:
            return raw
        raw["nscc_sector"] = prices * np.stack([raw.pop(SECTOR + name) for name in names], axis=-1)
        if studies := self.experiment.damages.equations.studies:
            raw["nscc_study"] = prices * np.stack([raw.pop(STUDY + x) for x in studies], axis=-1)
        raw |= {name: prices * raw[name] for name in IN_DOLLARS if name in raw}
        with np.errstate(invalid="ignore"):  # failed draws are counted in the summary
            raw["nscc"] = raw["nscc_sector"].sum(axis=-1)
            raw["nscc_world"] = raw["nscc"].sum(axis=1)
        return raw

    def results(self, values: Arrays, count: int) -> Arrays:
        """Outputs that lead with the draw, for `count` draws: by default `nscc` and its kin."""
        results: Arrays = {}
        for start in range(0, count, self.width):
            part = slice(start, min(start + self.width, count))
            made = self._priced(self.call({name: x[part] for name, x in values.items()}))
            for name, x in made.items():
                if name not in results:
                    results[name] = np.empty((count, *x.shape[1:]))
                results[name][part] = x[: part.stop - part.start]
        return results

    def best_guess(self) -> Arrays:
        return {name: x[0] for name, x in self.results({}, 1).items()}
