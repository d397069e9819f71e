"""Run an experiment's compiled model on any number of draws."""

from collections.abc import Callable

import numpy as np

from bayes_fund.engine import compiler, draws
from bayes_fund.engine.compiler import Curves, Outputs
from bayes_fund.inputs.experiment import Experiment
from bayes_fund.inputs.prices import price_level
from bayes_fund.inputs.scenarios import Arrays

# Draws per call. It never varies, so every draw meets the same instructions and rounds alike.
WIDTH = 8
SECTOR = "sector/"


class Simulator:
    def __init__(
        self,
        experiment: Experiment,
        custom: Curves | None = None,
        outputs: Outputs = "social_costs",
        on_compile: Callable[[], None] = lambda: None,
        reference: Arrays | None = None,
    ) -> None:
        """`reference` is one draw of every parameter, by default the best guess."""
        self.experiment = experiment
        self.width = WIDTH if outputs == "social_costs" else 1
        self.prices = price_level(experiment.options.price_year)
        values = draws.best_guess(experiment) if reference is None else reference
        inputs = experiment.arrays() | draws.graph_inputs(experiment, values, self.width)
        shapes = {name: x.shape for name, x in inputs.items()}
        self.program = compiler.compiled(
            experiment.structure(self.width), shapes, outputs, custom or {}, on_compile
        )
        self.defaults = inputs

    @property
    def sectors(self) -> list[str]:
        return [
            name.removeprefix(SECTOR) for name in self.program.outputs if name.startswith(SECTOR)
        ]

    def call(self, values: Arrays) -> Arrays:
        """The graph's outputs for up to `width` draws. Other parameters keep the reference's."""
        return self.program(self.defaults | draws.graph_inputs(self.experiment, values, self.width))

    def social_costs(self, values: Arrays, count: int) -> Arrays:
        """`nscc`, `nscc_sector` and the base run's climate for `count` draws, in the price year."""
        results: Arrays = {}
        for start in range(0, count, self.width):
            part = slice(start, min(start + self.width, count))
            raw = self.call({name: x[part] for name, x in values.items()})
            by_sector = np.stack([raw.pop(SECTOR + name) for name in self.sectors], axis=-1)
            raw["nscc_sector"] = self.prices * by_sector
            raw["anchor_income"] = self.prices * raw["anchor_income"]
            for name, x in raw.items():
                if name not in results:
                    results[name] = np.empty((count, *x.shape[1:]))
                results[name][part] = x[: part.stop - part.start]
        with np.errstate(invalid="ignore"):  # failed draws are counted in the summary
            results["nscc"] = results["nscc_sector"].sum(axis=-1)
            results["nscc_world"] = results["nscc"].sum(axis=1)
        return results

    def best_guess(self) -> Arrays:
        return {name: x[0] for name, x in self.social_costs({}, 1).items()}
