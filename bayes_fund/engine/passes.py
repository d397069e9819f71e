"""Run the same draws again and again, each time under other carbon taxes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

import numpy as np

from bayes_fund.bundled import digest
from bayes_fund.dynamics.model import Outputs
from bayes_fund.dynamics.policy import PRESENT_VALUES, consequences, costs_and_stakes
from bayes_fund.dynamics.social_cost import LIMIT
from bayes_fund.engine import equilibrium
from bayes_fund.engine.equilibrium import Equilibrium, Memberships
from bayes_fund.engine.execution import Session
from bayes_fund.engine.workers import Batch, Job, split
from bayes_fund.errors import InputError
from bayes_fund.inputs import abatement
from bayes_fund.inputs.experiment import Experiment
from bayes_fund.inputs.scenarios import YEARS, Arrays

CONSEQUENCES = (*PRESENT_VALUES, "cut", "co2", "temperature")
TRIAL = "trial"  # names the draws of a pass on the way to an equilibrium, which are not kept
PIECE = 1_000_000  # numbers of one output that are read at a time


def whole(draws: np.ndarray) -> np.ndarray:
    """Which draws are finite throughout."""
    return np.asarray(np.isfinite(draws).reshape(len(draws), -1).all(axis=1))


def masked(draws: np.ndarray, failed: np.ndarray) -> np.ndarray:
    return np.where(failed.reshape(-1, *[1] * (draws.ndim - 1)), np.nan, draws)


@dataclass(frozen=True)
class Pass:
    """The finished draws of one pass, which stay on disk. A best guess stands as the one draw."""

    batches: Callable[[str], Iterator[np.ndarray]]  # of an output, by its name
    names: tuple[str, ...]
    prices: float

    @cached_property
    def failed(self) -> np.ndarray:
        """Which draws are not finite somewhere."""
        fine = [np.concatenate([whole(x) for x in self.batches(name)]) for name in self.names]
        return ~np.all(fine, axis=0)

    def __getitem__(self, name: str) -> np.ndarray:
        found = np.concatenate(list(self.batches(name)))
        return self.prices * found if name in PRESENT_VALUES else found

    def pulses(self, name: str, some: slice) -> np.ndarray:
        """By (draw, pulse year, country), for some pulse years. All would take too much memory."""
        in_order = (
            x.transpose(0, 2, 1) if name in ("cut", "co2") else x for x in self.batches(name)
        )
        found = np.concatenate([x[:, some].copy() for x in in_order])
        return self.prices * found if name == "nscc" else found

    def costs_and_stakes(self, some: slice) -> tuple[np.ndarray, np.ndarray]:
        """A draw that fails anywhere is NaN throughout."""
        costs, stakes = (masked(self.pulses(name, some), self.failed) for name in ("nscc", "stake"))
        return costs, stakes


def few_pulses(experiment: Experiment) -> list[slice]:
    """The pulse years, in pieces whose draws are read together."""
    options = experiment.options
    step = max(PIECE // (options.draws * len(experiment.places.codes)), 1)
    return [slice(start, start + step) for start in range(0, len(options.year), step)]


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
        self, charges: np.ndarray, outputs: Outputs, keep: tuple[str, ...], label: str, kind: str
    ) -> Pass:
        part = replace(
            abatement.taxed(self.experiment.options, self.taxes(charges)), kept={}, joints=()
        )
        job = Job(replace(self.experiment, abatement=part), outputs)
        if self.experiment.options.best_guess:
            guess = self.work.simulator(job).results({}, 1)
            return Pass(lambda name: iter([guess[name]]), tuple(guess), self.experiment.prices)
        batches = self._batches(self._name(kind, charges), keep)
        if not all(self.work.space.has(batch.name) for batch in batches):
            self.work.compute(job, batches, label)
        return Pass(
            lambda name: (self.work.read([batch], name) for batch in batches),
            tuple(self.work.space.get(batches[0].name)),
            self.experiment.prices,
        )

    def costs(self, charges: np.ndarray, label: str, kind: str = "costs") -> Pass:
        """Each country's own social cost and stake."""
        found = self._run(charges, costs_and_stakes, ("nscc", "stake"), label, kind)
        if found.failed.all():
            raise InputError("No draw gives finite costs. Check any values of --set or --priors.")
        return found

    def consequences(self, charges: np.ndarray, label: str) -> Pass:
        limits = (LIMIT + name for name in self.experiment.structure(1).limits)
        return self._run(charges, consequences, (*CONSEQUENCES, *limits), label, "consequences")

    def _means(self, charges: np.ndarray, coalitions: Memberships, label: str) -> Arrays:
        """Of all draws, and of each independent set of them. The draws themselves are not kept."""
        kind = f"weighted-{digest(coalitions)[:16]}" if self.weighted else "mean"
        space, name = self.work.space, self._name(kind, charges)
        if not space.has(name):
            found, means, parts = self.costs(charges, label, TRIAL), [], []
            for some in few_pulses(self.experiment):
                costs, stakes = found.costs_and_stakes(some)
                if self.weighted:
                    costs = costs * equilibrium.draw_weights(stakes, coalitions)
                sets = min(self.experiment.options.scrambles, len(costs))
                means.append(np.nanmean(costs, axis=0))
                filled = np.where(np.isnan(costs), means[-1], costs)
                parts.append(np.stack([filled[k::sets].mean(axis=0) for k in range(sets)]))
            space.put(name, {"mean": np.vstack(means), "parts": np.hstack(parts)})
            for batch in self._batches(self._name(TRIAL, charges)):
                (space.work / f"{batch.name}.npz").unlink()
        return space.get(name)

    def mean_costs(self, charges: np.ndarray, coalitions: Memberships, label: str) -> np.ndarray:
        return self._means(charges, coalitions, label)["mean"]

    def errors(self, charges: np.ndarray, coalitions: Memberships) -> np.ndarray:
        """The Monte Carlo error of each coalition's cost, in a pass that has been made."""
        parts = equilibrium.pooled(self._means(charges, coalitions, "")["parts"], coalitions)
        return np.asarray(parts.std(axis=0) / np.sqrt(max(len(parts) - 1, 1)))

    def solve(self, coalitions: Memberships, start: np.ndarray, label: str) -> Equilibrium:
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
