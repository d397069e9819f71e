"""Costs for every emission year, from pulses in a few."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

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


def table(summary: pd.DataFrame) -> pd.DataFrame:
    """A run's summary for every year from its first pulse to its last."""
    keys = summary[["code", "name", "discount"]].drop_duplicates()
    wide = summary.pivot(index="year", columns=["code", "discount"], values=[*COLUMNS, SURE])
    order = pd.MultiIndex.from_frame(keys[["code", "discount"]])
    at_pulses = {name: wide[name][order].to_numpy() for name in (*COLUMNS, SURE)}
    pulses = wide.index.to_numpy()
    years = np.arange(pulses[0], pulses[-1] + 1)
    columns = {name: interpolated(pulses, x, years) for name, x in at_pulses.items()}
    central = at_pulses["best_guess" if summary["mean"].isna().all() else "mean"]
    columns["interpolation_error"] = _errors(pulses, central, years)
    rows = keys.merge(pd.Series(years, name="year"), how="cross")
    rows = rows.assign(**{name: x.T.ravel() for name, x in columns.items()})
    rows = rows.assign(interpolated=~rows.year.isin(pulses), unit=summary.unit.iloc[0])
    leading = ["code", "name", "year"]
    return rows[[*leading, *rows.columns.drop([*leading, SURE]), SURE]]
