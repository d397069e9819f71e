"""Who owes whom: the harm that a year's emissions do abroad, less the harm that comes from abroad.

After Agarwala and Tol (2026). Every tonne is valued at the cost of one more.
"""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr

from bayes_fund.analysis import statistics, summaries
from bayes_fund.analysis.summaries import Case, Members
from bayes_fund.engine import draws
from bayes_fund.engine.simulator import Simulator
from bayes_fund.errors import InputError
from bayes_fund.inputs.experiment import restore
from bayes_fund.inputs.scenarios import Arrays
from bayes_fund.readers.places import WORLD
from bayes_fund.storage.stored import described

if TYPE_CHECKING:
    from bayes_fund.analysis.run import RunTables

STATISTICS = ("mean", "mcse", "q05", "q50", "q95", "prob_positive")


def liabilities(costs: np.ndarray, emissions: np.ndarray) -> np.ndarray:
    """What each country owes, in US$, from costs per tonne and tonnes. Countries lie on axis 1.

    Axes that `emissions` lacks at the end, such as the discounting rule, share its values.
    """
    emissions = emissions.reshape(emissions.shape + (1,) * (costs.ndim - emissions.ndim))
    world_cost, world_emissions = (x.sum(axis=1, keepdims=True) for x in (costs, emissions))
    return np.asarray(emissions * world_cost - costs * world_emissions)


def _emissions_again(run: "RunTables") -> tuple[xr.DataArray, xr.DataArray]:
    """Version 0.1.0 did not store them, so its draws and its best guess are run once more."""
    experiment = restore(run.tree)
    stored = described(run.tree["constant_data"], "best_guess")
    reference = draws.best_guess(experiment) | {n: np.array([x]) for n, x in stored.items()}
    simulator = Simulator(experiment, reference=reference)
    drawn = {str(n): x.to_numpy()[0] for n, x in run.tree[run._sampled].to_dataset().items()}
    again, costs = simulator.results(drawn, run.nscc.sizes["draw"]), run.nscc.to_numpy()[0]
    scale = np.nanmedian(np.abs(costs).max(axis=1))
    if not np.allclose(again["nscc"], costs, rtol=1e-4, atol=1e-6 * scale, equal_nan=True):
        raise InputError(
            "This run holds no national emissions, and replaying it does not give its stored "
            "costs. Run it again to get liabilities."
        )
    return (
        run.nscc.isel(discount=0, drop=True).copy(data=again["emissions"][None]),
        run.best_guess.isel(discount=0, drop=True).copy(data=simulator.best_guess()["emissions"]),
    )


def _emissions(run: "RunTables") -> tuple[xr.DataArray, xr.DataArray]:
    """Of the draws, and of the best guess."""
    if run.config["places"] != "countries":
        raise InputError(
            f"Liabilities need each country's emissions, which the model {run.config['model']} "
            "of 16 regions does not keep. Run a national model, and ask for a region as a --group."
        )
    if "emissions" not in run._predictive:
        return _emissions_again(run)
    return run._predictive["emissions"], run.tree["best_guess"]["emissions"]


def table(run: "RunTables", members: Members) -> pd.DataFrame:
    """A row per place, year and rule. A positive figure is owed by the place, a negative one to it.

    `emissions` are the mean tonnes of that year, without land use. `harm_done` less `harm_suffered`
    is the `mean`; neither counts harm within a group. A run's bound applies to the costs first.
    """
    drawn, guessed = _emissions(run)
    with_world = {**members, WORLD + " as a whole": run._places.codes}

    def harms(case: Case, costs: np.ndarray, emissions: np.ndarray) -> list[np.ndarray]:
        cost, tonnes = (case.summed(x, with_world) for x in (costs, emissions))
        others_cost, others_tonnes = (x[..., -1:] - x for x in (cost, tonnes))
        return [x[..., :-1] for x in (tonnes, tonnes * others_cost, cost * others_tonnes)]

    def columns(case: Case) -> Arrays:
        year = case.labels["year"]
        _, done, suffered = harms(case, case.best["nscc"].values, guessed.sel(year=year).values)
        best = done - suffered
        costs = case.bounded() if case.sampled else case.raw()
        tonnes, done, suffered = harms(case, costs, drawn.sel(year=year).values[0])
        found = statistics.describe(done - suffered, case.scrambles)
        means = [pd.DataFrame(x).mean().to_numpy() for x in (tonnes, done, suffered)]
        return {
            "emissions": means[0],
            "best_guess": best,
            **{name: np.where(case.sampled, found[name], np.nan) for name in STATISTICS},
            "harm_done": means[1],
            "harm_suffered": means[2],
        }

    rows = summaries.tabulate(run._cases, members, columns)
    rows.insert(1, "name", rows.code.map(run._places.name))
    return rows.assign(unit=run.unit.replace(f"/t{run.config['gas']}", ""))
