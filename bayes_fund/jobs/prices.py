"""`prices`: the carbon prices that countries set alone, in coalitions and all together."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from bayes_fund.analysis import games
from bayes_fund.analysis.games import Game
from bayes_fund.engine import equilibrium
from bayes_fund.engine.equilibrium import Equilibrium, NoEquilibriumError
from bayes_fund.engine.execution import Execution, session
from bayes_fund.engine.passes import Passes
from bayes_fund.engine.workers import Job
from bayes_fund.errors import InputError, RunError
from bayes_fund.inputs.experiment import Experiment, experiment_of
from bayes_fund.inputs.games import Coalitions, coalitions_of
from bayes_fund.inputs.recipes import TABLE_OPTIONS, resolve_options
from bayes_fund.inputs.scenarios import YEARS
from bayes_fund.jobs.catalogue import documented
from bayes_fund.jobs.common import command_line, stored
from bayes_fund.jobs.keywords import Coalition, PricesKeywords, Stability, Weighted
from bayes_fund.readers.places import countries
from bayes_fund.results.prices import Prices
from bayes_fund.storage.workspace import Workspace

DRAWS = 256
RULE = "ramsey:0.01,1,world"  # one price for all is efficient only if all discount alike
EARLIEST_HORIZON = 2080
HIGH_TAX = 2500.0  # US$/tCO2: enough to end fossil CO2 under any of the cost curves
REFUSED = {
    "year": "it finds whole paths of prices",
    "tax": "it finds the prices itself. `run --tax` takes your own",
    "bound": "a price is the mean of the draws as they are, and a clipped mean would not be one",
    "precision": "every pass must have the same draws. Give --draws",
}


def _experiment(given: Mapping[str, Any]) -> Experiment:
    """Without a tax yet, and with a pulse wherever a price is to be found."""
    options = resolve_options(given, taxed=True)
    for key, reason in REFUSED.items():
        if options.tax if key == "tax" else given.get(key) is not None:
            raise InputError(f"`prices` takes no --{key}: {reason}.")
    if options.gas.strip().upper() != "CO2":
        raise InputError(f"`prices` taxes CO2 alone, not {options.gas}.")
    if options.last_year < EARLIEST_HORIZON:
        raise InputError(f"`prices` needs a --last-year of {EARLIEST_HORIZON} or later.")
    if len(options.discount) > 1 and given.get("discount"):
        raise InputError("`prices` takes one --discount, since each rule has its own equilibrium.")
    chosen = {
        "year": equilibrium.pulse_years(options.last_year),
        "discount": options.discount if len(options.discount) == 1 else (RULE,),
        "draws": options.draws if "draws" in options.model_fields_set else DRAWS,
        "bound": None,
        "precision": None,
    }
    frames = {key: x for key in TABLE_OPTIONS if isinstance(x := given.get(key), pd.DataFrame)}
    untaxed = np.zeros((len(YEARS), len(countries().codes)))
    experiment = experiment_of(options.model_copy(update=chosen), frames | {"tax": untaxed})
    return _with_rule_checked(replace(experiment, warns_of_horizon=False))


def _with_rule_checked(experiment: Experiment) -> Experiment:
    (rule,) = experiment.rules
    if rule.shape.pooled_growth or not rule.risk_aversion:
        return experiment
    if rule.shape.pooled_anchor:
        raise InputError(
            f"`prices` cannot use {rule.spec}: equity-weighted costs are not in a country's own "
            f"dollars, so they are no tax, and they call for unequal prices. Use a rule like {RULE}."
        )
    doubt = (
        f"Under {rule.spec} each country discounts at its own rate, so one price for a whole "
        f"coalition is a convention and not its best policy. A rule like {RULE} avoids that."
    )
    return replace(experiment, doubts=(*experiment.doubts, doubt))


def _solved(passes: Passes, groups: list[list[int]], start: np.ndarray, label: str) -> Equilibrium:
    try:
        return passes.solve(groups, start, label)
    except NoEquilibriumError as error:
        raise RunError(
            f"No equilibrium was found ({label}): {error}. Costs may jump with the price, as they "
            "can where a few draws decide the mean. Try more --draws, or another --seed."
        ) from None


def _played(passes: Passes, name: str, groups: list[list[int]], untaxed: np.ndarray) -> Game:
    label = games.LABELS[name]
    found = _solved(passes, groups, untaxed, label)
    try:
        again = passes.solve(groups, untaxed + HIGH_TAX, f"{label} from a high tax")
    except NoEquilibriumError:
        again = None
    passes.work.how.say(f"{label}: a gap of {found.gap:.3%} after {found.passes} passes.")
    return _described(passes, name, found.charges)._replace(
        groups=groups, found=found, from_high_tax=again
    )


def _described(passes: Passes, name: str, charges: np.ndarray) -> Game:
    label = games.LABELS[name]
    return Game(
        passes.taxes(charges),
        passes.costs(charges, f"{label}, costs"),
        passes.consequences(charges, f"{label}, outcomes"),
        passes.weighted,
    )


def _leaving(passes: Passes, game: Game) -> dict[str, games.Leaver]:
    """For each member, the equilibrium in which it acts alone and the others stay together."""
    assert game.found
    leavers = {}
    for member in (k for group in game.groups for k in group):
        code = passes.experiment.places.codes[member]
        rest = [[k for k in group if k != member] for group in game.groups]
        label = f"Without {code}"
        alone = _solved(passes, rest, equilibrium.pooled(game.found.costs, rest), label)
        after = passes.consequences(alone.charges, f"{label}, outcomes")
        burden = (after["damage"] + after["abatement_cost"])[:, member]
        leavers[code] = games.Leaver(max(alone.charges[0, member], 0), burden, alone.gap)
    return leavers


def _equilibria(passes: Passes, coalitions: Coalitions) -> dict[str, Game]:
    codes = passes.experiment.places.codes
    untaxed = np.zeros((len(passes.experiment.options.year), len(codes)))
    own = [[codes.index(code) for code in members] for members in coalitions.values()]
    asked = {
        "nash": [],
        **({"coalition": own} if own else {}),
        "cooperation": [list(range(len(codes)))],
    }
    played = {name: _played(passes, name, groups, untaxed) for name, groups in asked.items()}
    return {"none": _described(passes, "none", untaxed), **played}


@documented
def prices(
    coalition: Coalition = None,
    *,
    stability: Stability = False,
    weighted: Weighted = False,
    **given: Unpack[PricesKeywords],
) -> Prices:
    """Find the carbon prices that countries set alone (Nash), in coalitions and all together.

    The coalitions exist side by side. A price is its coalition's mean social cost of CO2. Prices that
    do not settle raise `RunError`.

    Returns
    -------
    Prices
        Paths of prices in US$ of `price_year` per tonne of CO2, and what each country gains.

    Examples
    --------
    >>> import bayes_fund as bf
    >>> found = bf.prices(["EU27", "Pacific=USA,JPN,AUS"], damage="howard_sterner")
    >>> paths = found.prices()  # by game, country and year
    >>> warming = found.warming()
    """
    how, options = Execution.split(given)
    experiment, coalitions = _experiment(options), coalitions_of(coalition, stability)
    spelt = [
        name
        if (name,) == codes or countries().groups().get(name) == codes
        else f"{name}={','.join(codes)}"
        for name, codes in coalitions.items()
    ]
    asked = {"coalition": spelt, "stability": stability, "weighted": weighted}
    line = command_line("prices", {**asked, **options, "seed": experiment.options.seed})

    def make(space: Workspace) -> Prices:
        with session("prices", [Job(experiment)], how, space) as work:
            if any(space.work.glob("*.npz")):
                how.say("Resuming: finished passes are not repeated.")
            passes = Passes(experiment, work, bool(weighted))
            played = _equilibria(passes, coalitions)
            leavers = _leaving(passes, played["coalition"]) if stability else {}
            linear = None
            if experiment.options.abatement == "models" and (nash := played["nash"].found):
                linear = passes.with_curve("linear").consequences(
                    nash.charges, "Nash, linear curve"
                )
        return Prices(games.tree_of(experiment, played, coalitions, leavers, linear, line))

    return stored(how, make)
