"""From the draws under each game's prices to the tree that `prices` stores."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from bayes_fund.analysis import statistics
from bayes_fund.analysis.base import scrambles_of
from bayes_fund.analysis.liability import liabilities
from bayes_fund.dynamics.social_cost import LIMIT
from bayes_fund.engine import equilibrium, record
from bayes_fund.engine.equilibrium import Equilibrium
from bayes_fund.engine.passes import Pass, few_pulses, masked
from bayes_fund.inputs.experiment import Experiment
from bayes_fund.inputs.games import Coalitions
from bayes_fund.inputs.scenarios import YEARS, Arrays
from bayes_fund.readers.places import WORLD

LABELS = {"none": "No tax", "nash": "Nash", "coalition": "Coalition", "cooperation": "Cooperation"}
LAST_REPORTED = 2100  # later prices fall only because damages stop at the horizon


class Game(NamedTuple):
    taxes: np.ndarray  # by year to 2300 and country
    costs: Pass
    consequences: Pass
    weighted: bool
    groups: Sequence[Sequence[int]] = ()
    found: Equilibrium | None = None
    from_high_tax: Equilibrium | None = None


class Leaver(NamedTuple):
    price: float  # its own, in the first year
    burden: np.ndarray  # its damage and abatement cost, by draw
    gap: float


def _with_world(world: np.ndarray, national: np.ndarray) -> np.ndarray:
    return np.concatenate([world[..., None], national], axis=-1)


def _averaged(national: np.ndarray, emissions: np.ndarray) -> np.ndarray:
    """With the world first, in which countries count by `emissions` (pulse year, country)."""
    shares = emissions / emissions.sum(axis=-1, keepdims=True).clip(min=1)
    return _with_world((national * shares).sum(axis=-1), national)


def _cuts(taxed: Pass, some: slice, emissions: np.ndarray, failed: np.ndarray) -> np.ndarray:
    return _averaged(masked(taxed.pulses("cut", some), failed), emissions[some])


def _mean_and_error(name: str, draws: np.ndarray, scrambles: int) -> Arrays:
    error = statistics.error_of_mean(draws, scrambles)
    return {name: np.nanmean(draws, axis=0), f"{name}_mcse": error}


def _price_table(
    game: Game, emissions: np.ndarray, experiment: Experiment, failed: np.ndarray
) -> Arrays:
    """By pulse year and place, the world first."""
    scrambles = scrambles_of(experiment.options.model_dump())

    def rows(some: slice) -> Arrays:
        price = game.taxes[np.array(experiment.options.year[some]) - YEARS[0]]
        (costs, stakes), tonnes = game.costs.costs_and_stakes(some), emissions[some]
        charged = equilibrium.pooled(costs, game.groups) * (game.found is not None)
        weights = equilibrium.draw_weights(stakes, game.groups)
        best = np.nanmean(weights * charged, axis=0)
        weighted = (best > 0) * (best + weights * (charged - best))  # draws with a ratio's error
        errors = weighted if game.weighted else (price > 0) * charged
        return {
            "price": _averaged(price, tonnes),
            "price_mcse": statistics.error_of_mean(_averaged(errors, tonnes), scrambles),
            **_mean_and_error("cost", _with_world(costs.sum(axis=-1), costs), scrambles),
            **_mean_and_error("cut", _cuts(game.consequences, some, emissions, failed), scrambles),
            **_mean_and_error("weighted_price", _averaged(weighted, tonnes), scrambles),
        }

    parts = [rows(some) for some in few_pulses(experiment)]
    return {name: np.vstack([part[name] for part in parts]) for name in parts[0]}


def _world_cost(game: Game, pieces: list[slice]) -> np.ndarray:
    """By draw and pulse year."""
    sums = [game.costs.pulses("nscc", some).sum(axis=-1) for some in pieces]
    return masked(np.hstack(sums), game.costs.failed)


def _convergence(played: Mapping[str, Game]) -> xr.Dataset:
    rows = {}
    for name, game in played.items():
        if found := game.found:
            again = game.from_high_tax
            prices = [x.charges for x in (found, again or found)]
            rows[name] = (
                found.passes,
                found.gap,
                equilibrium.gap_between(*prices) if again else np.nan,
            )
    columns = zip(
        ("passes", "gap", "high_start_gap"), zip(*rows.values(), strict=True), strict=True
    )
    return xr.Dataset({name: ("game", list(x)) for name, x in columns}, {"game": list(rows)})


def _leaving(leavers: Mapping[str, Leaver], failed: np.ndarray) -> xr.Dataset:
    price, burden, gap = (np.array(x) for x in zip(*leavers.values(), strict=True))
    variables = {
        "price_alone": ("country", price),
        "burden": (("draw", "country"), masked(burden.T, failed)),
        "gap": ("country", gap),
    }
    return xr.Dataset(variables, {"country": list(leavers)})


def tree_of(
    experiment: Experiment,
    played: Mapping[str, Game],
    coalitions: Coalitions,
    leavers: Mapping[str, Leaver],
    linear: Pass | None,
    command: str,
) -> xr.DataTree:
    """`linear` has the consequences of Nash's prices on a curve that is linear at low prices.

    A draw that fails in one game is left out of every game's outcomes, so that they compare.
    """
    options, codes = experiment.options, list(experiment.places.codes)
    untaxed, scrambles = played["none"], scrambles_of(options.model_dump())
    failed = np.any([x.costs.failed | x.consequences.failed for x in played.values()], axis=0)
    pieces, first = few_pulses(experiment), slice(0, 1)

    def by_game(name: str) -> np.ndarray:
        return np.stack([masked(game.consequences[name], failed) for game in played.values()])

    emissions = np.vstack(
        [untaxed.consequences.pulses("co2", x)[~failed].mean(axis=0) for x in pieces]
    )
    tables = [_price_table(x, emissions, experiment, failed) for x in played.values()]
    prices = xr.Dataset(
        {name: (("game", "year", "code"), [x[name] for x in tables]) for name in tables[0]},
        {"game": list(played), "year": list(options.year), "code": [WORLD, *codes]},
    )
    if linear:
        cuts = np.hstack([_cuts(linear, x, emissions, failed)[..., 0].copy() for x in pieces])
        prices.update(
            {n: ("year", x) for n, x in _mean_and_error("linear_cut", cuts, scrambles).items()}
        )
    national, years = ("game", "draw", "country"), experiment.years
    costs, co2 = (
        masked(x, failed)
        for x in (
            untaxed.costs.pulses("nscc", first)[:, 0],
            untaxed.consequences.pulses("co2", first)[:, 0],
        )
    )
    money = {"units": record.unit(experiment).replace("/tCO2", "")}
    outcomes = xr.Dataset(
        {
            "tax": (("game", "time", "country"), [x.taxes[: len(years)] for x in played.values()]),
            "damage": (national, by_game("damage"), money),
            "abatement_cost": (national, by_game("abatement_cost"), money),
            "temperature": (("game", "draw", "time"), by_game("temperature"), {"units": "°C"}),
            "income": ("country", np.nanmean(by_game("income")[0], axis=0), money),
            "emissions": ("country", emissions[0], {"units": "t"}),
            "liability": (national[1:], liabilities(costs, co2), money),
            "world_cost": (
                ("game", "draw", "pulse"),
                [_world_cost(x, pieces) for x in played.values()],
            ),
        },
        {"game": list(played), "country": codes, "time": years, "pulse": list(options.year)},
    )
    for name, meaning in experiment.structure(1).limits.items():
        if LIMIT + name in untaxed.consequences.names:
            met = np.max([game.consequences[LIMIT + name] for game in played.values()], axis=0)
            outcomes[LIMIT + name] = ("draw", met, {"long_name": f"{meaning}, in some game"})
    asked = {"coalitions": coalitions, "weighted": int(untaxed.weighted)}
    attrs = record.run_attributes("prices", experiment, command, **asked)
    groups = {
        "/": xr.Dataset(attrs=attrs),
        "prices": prices.sel(year=slice(LAST_REPORTED)),
        "outcomes": outcomes,
        "convergence": _convergence(played),
    }
    return xr.DataTree.from_dict(
        groups | ({"leaving": _leaving(leavers, failed)} if leavers else {})
    )
