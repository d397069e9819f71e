"""Run the same draws again and again, each time under other carbon taxes."""

from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from bayes_fund.bundled import digest
from bayes_fund.dynamics.model import Outputs
from bayes_fund.dynamics.policy import PRESENT_VALUES, consequences
from bayes_fund.dynamics.social_cost import LIMIT, total_cost
from bayes_fund.engine import equilibrium
from bayes_fund.engine.equilibrium import Coalitions, Equilibrium
from bayes_fund.engine.execution import Session
from bayes_fund.engine.workers import Batch, Job, split
from bayes_fund.errors import InputError
from bayes_fund.inputs import abatement
from bayes_fund.inputs.experiment import Experiment
from bayes_fund.inputs.scenarios import YEARS, Arrays

CONSEQUENCES = (*PRESENT_VALUES, "cut", "co2", "temperature")


def whole(draws: np.ndarray) -> np.ndarray:
    """Which draws are finite throughout."""
    return np.asarray(np.isfinite(draws).reshape(len(draws), -1).all(axis=1))


@dataclass(frozen=True)
class Passes:
    """Work is saved under the name of its taxes, so none is done twice, even after a stop.

    Charges are by (pulse year, country), and all money is in US$ of the price year.
    """

    experiment: Experiment
    work: Session

    def taxes(self, charges: np.ndarray) -> np.ndarray:
        """By year to 2300 and country."""
        options = self.experiment.options
        return equilibrium.price_paths(charges, options.year, options.last_year, YEARS)

    def _name(self, kind: str, charges: np.ndarray) -> str:
        return f"{kind}-{digest(self.taxes(charges), self.experiment.options.abatement)[:16]}"

    def _batches(self, name: str, keep: tuple[str, ...] = ()) -> list[Batch]:
        options = self.experiment.options
        ranges = split(0 if options.best_guess else options.draws, self.work.how.batch_size)
        return [Batch(draws, name, keep=keep) for draws in ranges]

    def _run(
        self, charges: np.ndarray, outputs: Outputs, keep: tuple[str, ...], label: str
    ) -> Arrays:
        """By draw. A best guess stands as the one draw."""
        part = replace(
            abatement.taxed(self.experiment.options, self.taxes(charges)), kept={}, joints=()
        )
        job = Job(replace(self.experiment, abatement=part), outputs)
        if self.experiment.options.best_guess:
            return self.work.simulator(job).results({}, 1)
        batches = self._batches(self._name(outputs.__name__, charges), keep)
        if not all(self.work.space.has(batch.name) for batch in batches):
            self.work.compute(job, batches, label)
        return {
            name: self.work.read(batches, name) for name in self.work.space.get(batches[0].name)
        }

    def costs(self, charges: np.ndarray, label: str) -> np.ndarray:
        """Each country's own social cost, by (draw, pulse year, country)."""
        nscc = self._run(charges, total_cost, ("nscc",), label)["nscc"][..., 0]
        return np.asarray(self.experiment.prices * nscc.transpose(0, 2, 1))

    def consequences(self, charges: np.ndarray, label: str) -> Arrays:
        limits = (LIMIT + name for name in self.experiment.structure(1).limits)
        found = self._run(charges, consequences, (*CONSEQUENCES, *limits), label)
        return found | {name: self.experiment.prices * found[name] for name in PRESENT_VALUES}

    def mean_costs(self, charges: np.ndarray, label: str) -> np.ndarray:
        """Over the draws that did not fail. The draws themselves are not kept."""
        space, name = self.work.space, self._name("mean", charges)
        if not space.has(name):
            costs = self.costs(charges, label)
            if not whole(costs).any():
                raise InputError(
                    "No draw gives finite costs. Check the values given with --set or --priors."
                )
            space.put(name, {"mean": costs[whole(costs)].mean(axis=0)})
            for batch in self._batches(self._name(total_cost.__name__, charges)):
                (space.work / f"{batch.name}.npz").unlink()
        return space.get(name)["mean"]

    def solve(self, coalitions: Coalitions, start: np.ndarray, label: str) -> Equilibrium:
        number = count(1)
        return equilibrium.solve(
            lambda charges: self.mean_costs(charges, f"{label}, pass {next(number)}"),
            coalitions,
            start,
        )

    def with_curve(self, name: str) -> "Passes":
        """Between "models" and "linear", which share their draws."""
        options = self.experiment.options.model_copy(update={"abatement": name})
        return replace(self, experiment=replace(self.experiment, options=options))
