"""What a country stands to lose in 2050 and 2100. A result's first draws are run again to find it."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bayes_fund.analysis import statistics
from bayes_fund.analysis.evidence import EvidenceTables
from bayes_fund.analysis.run import RunTables
from bayes_fund.dynamics import outlook as equations
from bayes_fund.dynamics.damages.ozone import OZONE
from bayes_fund.engine import draws
from bayes_fund.engine.simulator import Simulator
from bayes_fund.errors import InputError
from bayes_fund.inputs.discount import parse_rule
from bayes_fund.inputs.experiment import Experiment, experiment_of, restore
from bayes_fund.inputs.options import Options
from bayes_fund.inputs.scenarios import Arrays
from bayes_fund.storage.stored import described

MOST_DRAWS = 256
# Of a pool, the first of these that it has is shown: the one that knows a country best.
BY_SECTOR = ("sectors2026", "give", "sectoral", "coacch")
ALL = "all"


@dataclass(frozen=True)
class Outlook:
    """The tables have the columns (statistic, year), with the statistics mean, q05 and q95."""

    options: Options  # of the run that it comes from
    draws: int  # 0 for the best guess
    years: tuple[int, ...]
    sectors: pd.DataFrame  # % of GDP, with a last row `ALL`
    studies: pd.DataFrame  # % of GDP
    deaths: pd.Series | None  # people a year


def _of_run(result: RunTables) -> tuple[Experiment, Arrays, Arrays]:
    """The experiment, its best guess, and its first draws."""
    experiment, stored = restore(result.tree), described(result.tree["constant_data"], "best_guess")
    guess = draws.best_guess(experiment) | {name: np.array([x]) for name, x in stored.items()}
    first = result.tree[result._sampled].to_dataset().isel(chain=0, draw=slice(MOST_DRAWS))
    return experiment, guess, {str(name): x.to_numpy() for name, x in first.items()}


def _of_pool(result: EvidenceTables) -> tuple[Experiment, Arrays, Arrays]:
    """Likewise. A pool stores no parameters, so they are drawn again from its seed."""
    bodies = result._bodies
    body = bodies[next(name for name in (*BY_SECTOR, *bodies) if name in bodies)]
    experiment = experiment_of(Options(**body["config"]))
    if experiment.hashes() != body["input_hashes"]:
        raise InputError("The inputs of this result have changed since it was made.")
    first = draws.sample(experiment, range(min(experiment.options.draws, MOST_DRAWS)))
    return experiment, draws.best_guess(experiment), first


def _shortened(experiment: Experiment, last_year: int) -> Experiment:
    """With one pulse and a plain rule. Neither matters here, so all runs share a compiled model."""
    rule = parse_rule("constant:0.03", experiment.places)
    simple = {"year": (last_year,), "discount": (rule.spec,), "last_year": last_year}
    return replace(experiment, options=experiment.options.model_copy(update=simple), rules=(rule,))


def _table(by_name: Arrays, years: tuple[int, ...]) -> pd.DataFrame:
    """From draws by (draw, year)."""
    columns = pd.MultiIndex.from_product([("mean", "q05", "q95"), years])
    rows = {}
    for name, x in by_name.items():
        found = statistics.describe(statistics.bounded(x, None), quick=True)
        rows[name] = np.concatenate([found["mean"], found["q05"], found["q95"]])
    return pd.DataFrame.from_dict(rows, "index", float, columns)


def of_place(result: RunTables | EvidenceTables, code: str) -> Outlook:
    """It raises `InputError` if the run ends before 2050, or cannot be made again."""
    years = tuple(year for year in equations.YEARS if year <= result.config["last_year"])
    if not years:
        raise InputError(f"The run ends before {equations.YEARS[0]}.")
    experiment, guess, first = (
        _of_run(result) if isinstance(result, RunTables) else _of_pool(result)
    )
    options = experiment.options
    count = 0 if options.best_guess else min(options.draws, MOST_DRAWS)
    simulator = Simulator(_shortened(experiment, years[-1]), equations.outlook, guess)
    made = simulator.results(first if count else {}, max(count, 1))
    place = experiment.places.codes.index(code)
    own = {name: x[:, place] for name, x in made.items()}

    def percent(kind: str) -> Arrays:
        return {
            name.removeprefix(kind): 100 * x for name, x in own.items() if name.startswith(kind)
        }

    sectors, body = percent(equations.LOSS), experiment.damages.equations
    if OZONE not in (options.sectors or ()):
        sectors.pop(OZONE, None)  # only a pulse's ozone is a loss
    sectors[ALL] = np.sum(list(sectors.values()), axis=0)
    deaths = None
    if body.counts_deaths and np.any(own[equations.DEATHS]):
        deaths = _table({ALL: own[equations.DEATHS]}, years).loc[ALL]
    studies = _table(percent(equations.BY_STUDY), years)
    return Outlook(options, count, years, _table(sectors, years), studies, deaths)
