"""Run the same draws again and again, each time under other carbon taxes."""

from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from bayes_fund.bundled import digest
from bayes_fund.dynamics.model import Outputs
from bayes_fund.dynamics.policy import PRESENT_VALUES, consequences, costs_and_stakes
from bayes_fund.dynamics.social_cost import LIMIT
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


def masked(draws: np.ndarray, failed: np.ndarray) -> np.ndarray:
    return np.where(failed.reshape(-1, *[1] * (draws.ndim - 1)), np.nan, draws)


@dataclass(frozen=True)
class Passes:
    """Work is saved under the name of its taxes, so none is done twice, even after a stop.

    Charges are by (pulse year, country), and all money is in US$ of the price year.
    """

    experiment: Experiment
    work: Session
    weighted: bool = False  # whether a draw counts by its stake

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

    def costs(self, charges: np.ndarray, label: str) -> tuple[np.ndarray, np.ndarray]:
        """Each country's own social cost and stake, by (draw, pulse year, country).

        A draw that fails anywhere is NaN throughout.
        """
        found = self._run(charges, costs_and_stakes, ("nscc", "stake"), label)
        failed = ~(whole(found["nscc"]) & whole(found["stake"]))
        if failed.all():
            raise InputError("No draw gives finite costs. Check any values of --set or --priors.")
        costs = self.experiment.prices * found["nscc"]
        return masked(costs, failed), masked(found["stake"], failed)

    def consequences(self, charges: np.ndarray, label: str) -> Arrays:
        limits = (LIMIT + name for name in self.experiment.structure(1).limits)
        found = self._run(charges, consequences, (*CONSEQUENCES, *limits), label)
        return found | {name: self.experiment.prices * found[name] for name in PRESENT_VALUES}

    def _means(self, charges: np.ndarray, coalitions: Coalitions, label: str) -> Arrays:
        """Of all draws, and of each independent set of them. The draws themselves are not kept."""
        kind = f"weighted-{digest(coalitions)[:16]}" if self.weighted else "mean"
        space, name = self.work.space, self._name(kind, charges)
        if not space.has(name):
            costs, stakes = self.costs(charges, label)
            weights = equilibrium.draw_weights(stakes, coalitions) if self.weighted else 1
            costs, sets = costs * weights, min(self.experiment.options.scrambles, len(costs))
            mean = np.nanmean(costs, axis=0)
            filled = np.where(np.isnan(costs), mean, costs)
            parts = np.stack([filled[k::sets].mean(axis=0) for k in range(sets)])
            space.put(name, {"mean": mean, "parts": parts})
            for batch in self._batches(self._name(costs_and_stakes.__name__, charges)):
                (space.work / f"{batch.name}.npz").unlink()
        return space.get(name)

    def mean_costs(self, charges: np.ndarray, coalitions: Coalitions, label: str) -> np.ndarray:
        return self._means(charges, coalitions, label)["mean"]

    def errors(self, charges: np.ndarray, coalitions: Coalitions) -> np.ndarray:
        """The Monte Carlo error of each coalition's cost, in a pass that has been made."""
        parts = equilibrium.pooled(self._means(charges, coalitions, "")["parts"], coalitions)
        return np.asarray(parts.std(axis=0) / np.sqrt(max(len(parts) - 1, 1)))

    def solve(self, coalitions: Coalitions, start: np.ndarray, label: str) -> Equilibrium:
        number = count(1)
        return equilibrium.solve(
            lambda charges: self.mean_costs(charges, coalitions, f"{label}, pass {next(number)}"),
            coalitions,
            start,
            errors_under=lambda charges: self.errors(charges, coalitions),
        )

    def with_curve(self, name: str) -> "Passes":
        """Between "models" and "linear", which share their draws."""
        options = self.experiment.options.model_copy(update={"abatement": name})
        return replace(self, experiment=replace(self.experiment, options=options))
