"""Costs for every emission year, from pulses in a few."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from bayes_fund.dynamics.conditions import BASE_YEAR
from bayes_fund.inputs import recent
from bayes_fund.inputs.discount import Rule

COLUMNS = ("best_guess", "mean", "mcse", "q05", "q50", "q95")
SURE = "certainty_equivalent"

type YearList = Sequence[int] | np.ndarray


def interpolated(
    pulse_years: YearList, values: np.ndarray, years: YearList, axis: int = 0
) -> np.ndarray:
    """By a cubic spline through the pulses along `axis`. It is linear in `values`."""
    from scipy.interpolate import make_interp_spline

    order = np.argsort(pulse_years)
    spline = make_interp_spline(
        np.asarray(pulse_years)[order], np.eye(len(order))[order], k=min(3, len(order) - 1)
    )
    weights = spline(np.asarray(years))
    at_pulse = np.asarray(years)[:, None] == np.asarray(pulse_years)
    weights = np.where(at_pulse.any(axis=1, keepdims=True), at_pulse, weights)
    return np.moveaxis(np.tensordot(weights, values, (1, axis)), 0, axis)


def _errors(pulses: np.ndarray, values: np.ndarray, years: np.ndarray) -> np.ndarray:
    """Leave out each inner pulse in turn. A year gets the larger miss of the pulses beside it."""
    misses = np.full(values.shape, np.nan)
    for k in range(1, len(pulses) - 1):
        others = np.delete(pulses, k), np.delete(values, k, axis=0)
        misses[k] = abs(interpolated(*others, [pulses[k]])[0] - values[k])
    after = np.searchsorted(pulses, years)
    return np.where(np.isin(years, pulses)[:, None], 0, np.fmax(misses[after - 1], misses[after]))


def swings(planned: np.ndarray, rule: Rule, place: np.ndarray) -> np.ndarray:
    """By emission year from the base year: a cost over what it would be had incomes grown steadily.

    A rule of marginal utility states a cost in dollars of the emission year, so the cost dips with
    the incomes of 2020. No spline could guess that. `place` marks the countries whose cost it is.
    """
    people, income_per_head = planned
    if rule.shape.chained:
        return np.ones(len(people))
    members = rule.members if rule.shape.pooled_anchor else place
    anchor = (people * income_per_head) @ members / (people @ members)
    return recent.to_trend(anchor) ** -rule.risk_aversion


def table(
    summary: pd.DataFrame, swings_of: Callable[[str, str], np.ndarray] | None
) -> pd.DataFrame:
    """A run's summary for every year from its first pulse to its last.

    `swings_of` gives the `swings` of a place and a rule, if the run has observed years.
    """
    keys = summary[["code", "name", "discount"]].drop_duplicates()
    wide = summary.pivot(index="year", columns=["code", "discount"], values=[*COLUMNS, SURE])
    order = pd.MultiIndex.from_frame(keys[["code", "discount"]])
    at_pulses = {name: wide[name][order].to_numpy() for name in (*COLUMNS, SURE)}
    pulses = wide.index.to_numpy()
    years = np.arange(pulses[0], pulses[-1] + 1)
    swing = np.ones((len(years), len(order)))
    if swings_of is not None:
        swing = np.stack([swings_of(*key)[years - BASE_YEAR] for key in order], axis=1)
    steady = {name: x / swing[pulses - years[0]] for name, x in at_pulses.items()}
    columns = {name: swing * interpolated(pulses, x, years) for name, x in steady.items()}
    central = steady["best_guess" if summary["mean"].isna().all() else "mean"]
    columns["interpolation_error"] = swing * _errors(pulses, central, years)
    rows = keys.merge(pd.Series(years, name="year"), how="cross")
    rows = rows.assign(**{name: x.T.ravel() for name, x in columns.items()})
    rows = rows.assign(interpolated=~rows.year.isin(pulses), unit=summary.unit.iloc[0])
    leading = ["code", "name", "year"]
    return rows[[*leading, *rows.columns.drop([*leading, SURE]), SURE]]
