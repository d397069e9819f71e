"""Who owes whom: the harm that a year's emissions do abroad, less the harm that comes from abroad.

After Agarwala and Tol (2026). Every tonne is valued at the cost of one more.
"""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from bayes_fund.analysis import statistics, summaries
from bayes_fund.analysis.summaries import Case, Members
from bayes_fund.engine import draws
from bayes_fund.engine.simulator import Simulator
from bayes_fund.engine.workers import split
from bayes_fund.errors import InputError
from bayes_fund.inputs.discount import for_liabilities, is_common, parse_rule
from bayes_fund.inputs.experiment import restore
from bayes_fund.inputs.scenarios import Arrays
from bayes_fund.readers.places import WORLD, countries
from bayes_fund.storage.stored import described

if TYPE_CHECKING:
    from bayes_fund.analysis.run import RunTables

STATISTICS = ("mean", "mcse", "q05", "q50", "q95", "prob_positive")
BATCH = 256  # draws whose sectors are held at once


def liabilities(costs: np.ndarray, emissions: np.ndarray) -> np.ndarray:
    """What each country owes, in US$, from costs per tonne and tonnes. Countries lie on axis 1.

    Axes that `emissions` lacks at the end, such as the discounting rule, share its values.
    """
    emissions = emissions.reshape(emissions.shape + (1,) * (costs.ndim - emissions.ndim))
    world_cost, world_emissions = (x.sum(axis=1, keepdims=True) for x in (costs, emissions))
    return np.asarray(emissions * world_cost - costs * world_emissions)


def rules_of(config: Mapping[str, Any]) -> list[str]:
    """For each of a result's discounting rules, that of its liabilities."""
    growth = config.get("liability_growth", "rule")
    return [for_liabilities(spec, growth) for spec in config["discount"]]


def about_rules(specs: Iterable[str]) -> str:
    """A sentence on how a table of liabilities with these rules was discounted."""
    if all(is_common(parse_rule(spec, countries())) for spec in specs):
        return "Each rule discounts the harm to all countries alike."
    return (
        "Harm is discounted by each victim’s own income, which can change the sign of a debt. "
        "A rule that follows the world’s growth treats all alike."
    )


def _run_again(run: "RunTables", rules: list[str]) -> tuple[xr.Dataset, xr.Dataset]:
    """The costs under `rules` and the national emissions, of the draws and of the best guess."""
    first = run.config["discount"][0]  # kept, to check the replay against what is stored
    asked = list(dict.fromkeys([first, *rules]))
    experiment = restore(run.tree).with_rules(asked)
    stored = described(run.tree["constant_data"], "best_guess")
    reference = draws.best_guess(experiment) | {n: np.array([x]) for n, x in stored.items()}
    simulator = Simulator(experiment, reference=reference)
    drawn = {str(n): x.to_numpy()[0] for n, x in run.tree[run._sampled].to_dataset().items()}
    again: dict[str, list[np.ndarray]] = {"nscc": [], "emissions": []}
    for batch in split(run.nscc.sizes["draw"], BATCH):
        values = {name: x[batch.start : batch.stop] for name, x in drawn.items()}
        made = simulator.results(values, len(batch))
        for name, kept in again.items():
            kept.append(made[name])
    costs, emissions = (np.concatenate(x) for x in again.values())
    before = run.nscc.sel(discount=first).to_numpy()[0]
    scale = np.nanmedian(np.abs(before).max(axis=1))
    if not np.allclose(costs[..., 0], before, rtol=1e-4, atol=1e-6 * scale, equal_nan=True):
        raise InputError(
            "Liabilities need this run's draws again, and replaying them does not give its stored "
            "costs. Run it again to get liabilities."
        )
    labels = {"country": list(run._places.codes), "year": run.config["year"], "discount": asked}

    def dataset(costs: np.ndarray, emissions: np.ndarray, *leading: str) -> xr.Dataset:
        dims = (*leading, "country", "year", "discount")
        variables = {"nscc": (dims, costs), "emissions": (dims[:-1], emissions)}
        return xr.Dataset(variables, labels).sel(discount=list(dict.fromkeys(rules)))

    best = simulator.best_guess()
    return (
        dataset(costs[None], emissions[None], "chain", "draw"),
        dataset(best["nscc"], best["emissions"]),
    )


def cases(run: "RunTables") -> list[Case]:
    """With national emissions, and under the rules for liabilities."""
    config = run.config
    if config["places"] != "countries":
        raise InputError(
            f"Liabilities need each country's emissions, which the model {config['model']} "
            "of 16 regions does not keep. Run a national model, and ask for a region as a --group."
        )
    rules = rules_of(config)
    if rules == config["discount"] and "emissions" in run._predictive:  # 0.1.0 stored none
        return run._cases
    drawn, best = _run_again(run, rules)
    return summaries.cases(drawn, best, config["bound"], not config["best_guess"], run._scrambles)


def table(run: "RunTables", members: Members) -> pd.DataFrame:
    """A row per place, year and rule. A positive figure is owed by the place, a negative one to it.

    `emissions` are the mean tonnes of that year, without land use. `harm_done` less `harm_suffered`
    is the `mean`; neither counts harm within a group. A run's bound applies to the costs first.
    """
    with_world = {**members, WORLD + " as a whole": run._places.codes}

    def harms(case: Case, costs: np.ndarray, emissions: np.ndarray) -> list[np.ndarray]:
        cost, tonnes = (case.summed(x, with_world) for x in (costs, emissions))
        others_cost, others_tonnes = (x[..., -1:] - x for x in (cost, tonnes))
        return [x[..., :-1] for x in (tonnes, tonnes * others_cost, cost * others_tonnes)]

    def columns(case: Case) -> Arrays:
        _, done, suffered = harms(case, case.best["nscc"].values, case.best["emissions"].values)
        best = done - suffered
        costs = case.bounded() if case.sampled else case.raw()
        tonnes, done, suffered = harms(case, costs, case.draws["emissions"].values)
        found = statistics.describe(done - suffered, case.scrambles)
        means = [pd.DataFrame(x).mean().to_numpy() for x in (tonnes, done, suffered)]
        return {
            "emissions": means[0],
            "best_guess": best,
            **{name: np.where(case.sampled, found[name], np.nan) for name in STATISTICS},
            "harm_done": means[1],
            "harm_suffered": means[2],
        }

    rows = summaries.tabulate(run._liability_cases, members, columns)
    rows.insert(1, "name", rows.code.map(run._places.name))
    return rows.assign(unit=run.unit.replace(f"/t{run.config['gas']}", ""))
