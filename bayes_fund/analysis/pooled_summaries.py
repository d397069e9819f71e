"""A pool's summary and sectors, laid out as one body's. One body is right, with given odds."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bayes_fund.analysis import statistics, summaries
from bayes_fund.analysis.joint_tables import means
from bayes_fund.analysis.pooling import pooled
from bayes_fund.analysis.summaries import SECTOR_COLUMNS, Case, Members
from bayes_fund.inputs.scenarios import Arrays


def _mean(draws: np.ndarray, odds: np.ndarray) -> np.ndarray:
    return np.asarray(odds @ means(draws.swapaxes(0, 1)))


def _describe(draws: np.ndarray, odds: np.ndarray, scrambles: int) -> Arrays:
    """From draws by (body, draw, place)."""
    parts = [{"mean": means(x), "prob_positive": means(np.heaviside(x, 0))} for x in draws]
    pool = pooled(draws, parts, odds, scrambles, True, list(statistics.QUANTILES))
    pool["sd"] = np.sqrt(_mean((draws - pool["mean"]) ** 2, odds))
    return {name: pool[name] for name in statistics.COLUMNS}


def summary(cases: Sequence[Case], odds: np.ndarray, members: Members) -> Arrays:
    """`cases` has one for each body. The counts are of draws in which any body met them."""
    draws = np.stack([case.summed(case.bounded(), members) for case in cases])
    guesses = [case.summed(case.best["nscc"].to_numpy(), members) for case in cases]
    clipped = np.any([np.isfinite(x.raw()) & (x.raw() != x.bounded()) for x in cases], axis=0)
    return {
        "best_guess": odds @ np.stack(guesses),
        **_describe(draws, odds, cases[0].scrambles),
        "n_bounded": (cases[0].summed(clipped, members) > 0).sum(axis=0),
        "n_failed": np.isnan(draws).any(axis=0).sum(axis=0),
    }


def _with_world(by_country: np.ndarray) -> np.ndarray:
    """Countries lie on the last axis but one."""
    return np.concatenate([by_country.sum(axis=-2, keepdims=True), by_country], axis=-2)


def sectors(cases: Sequence[Case], odds: np.ndarray) -> pd.DataFrame:
    """Sectors of one name are one sector, and a body that lacks a sector has 0 for it."""
    names = [case.best["sector"].to_numpy().tolist() for case in cases]
    draws = [_with_world(np.hstack([x for _, x in case.sector_blocks()])) for case in cases]
    guesses = [_with_world(case.best["nscc_sector"].to_numpy()) for case in cases]
    totals = np.stack([x.sum(axis=-1) for x in draws])
    mean = _mean(totals, odds)
    variance = _mean((totals - mean) ** 2, odds)
    codes, tables = list(summaries.everywhere(cases[0].best["country"].to_numpy())), []
    for sector in dict.fromkeys(name for own in names for name in own):
        picks = [np.array(own) == sector for own in names]
        part = np.stack([x @ pick for x, pick in zip(draws, picks, strict=True)])
        found = _describe(part, odds, cases[0].scrambles)
        with np.errstate(invalid="ignore", divide="ignore"):
            columns = {
                "best_guess": odds @ [x @ pick for x, pick in zip(guesses, picks, strict=True)],
                **{name: found[name] for name in SECTOR_COLUMNS},
                "share_of_mean": found["mean"] / mean,
                "share_of_variance": _mean(part * (totals - mean), odds) / variance,
            }
        tables.append(pd.DataFrame({"code": codes, **cases[0].labels, "sector": sector, **columns}))
    return pd.concat(tables)
