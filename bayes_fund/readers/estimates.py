"""Estimates of the total cost of warming: a built-in set, or the user's table."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from bayes_fund.bundled import table
from bayes_fund.errors import InputError, choose, warn
from bayes_fund.readers.choosing.selection import Selection
from bayes_fund.readers.opening.sheets import Source, name_of
from bayes_fund.readers.tables import read_table
from bayes_fund.readers.words import listed, words

DATASETS = {
    "tol2019": "Tol's 27 estimates, as in the paper",
    "tol2024": "Tol's later 69 estimates, with one unit of weight per study",
    "howard_sterner": "The 21 estimates of Howard and Sterner's preferred regression",
}
REQUIRED = ("warming_c", "impact_pct_gdp")
MIN_ESTIMATES, MAX_ESTIMATES = 5, 5000
SUMMARY_ROWS = {"total", "sum", "mean", "average", "weighted average", "median", "all studies"}
USUAL_WEIGHTS = (0.3, 3.0)  # on average
RANGES = {"warming_c": (-10, 25), "impact_pct_gdp": (-100, 100), "weight": (0, 1e9)}


def _from_table(path: Source, select: Sequence[str]) -> pd.DataFrame:
    wanted = [words(name) for name in REQUIRED]
    source = read_table(
        path, lambda keys: len(keys) > 1 and any(key in wanted for key in keys),
        "the columns warming_c and impact_pct_gdp (a loss negative), and may have weight and study",
        select, bare=REQUIRED,
    )  # fmt: skip
    columns = {
        name: at for name in RANGES if (at := source.find(words(name), f"{name}s")) is not None
    }
    if missing := [name for name in REQUIRED if name not in columns]:
        raise InputError(
            f"{source.source} has no column '{missing[0]}'. Its columns are: {listed(source.header, 40)}."
        )
    # A row with nothing but words in its first cell is a footnote.
    rows = [
        row
        for row, cells in source.rows.items()
        if any(cell != "" for cell in cells[1:]) or not any(map(str.isalpha, source.text(row, 0)))
    ]
    study = source.find("study")
    if summaries := [row for row in rows if words(source.text(row, study or 0)) in SUMMARY_ROWS]:
        warn(f"{source.source}: left out, as a summary, row {listed(map(str, summaries), 30)}.")
        rows = sorted(set(rows) - set(summaries))
    values = source.numbers(rows, columns.values(), percent=columns["impact_pct_gdp"])
    complete = [row for row in rows if all((row, at) in values for at in columns.values())]
    if dropped := [str(row) for row in sorted(set(rows) - set(complete))]:
        warn(f"{source.source}: left out, for a missing value, row {listed(dropped, 30)}.")
    for name, at in columns.items():
        low, high = RANGES[name]
        for row in complete:
            if not low <= values[row, at] <= high:
                raise InputError(
                    f"{source.where((row, at))}: {values[row, at]:g} is outside {low:g} to {high:g}."
                )
    data = pd.DataFrame(
        {name: [values[row, at] for row in complete] for name, at in columns.items()}
    )
    studies = [source.text(row, study) or f"row {row}" for row in complete]
    return data.assign(study=studies, loss_pct=-data.impact_pct_gdp, weight=data.get("weight", 1.0))


def _check_weights(data: pd.DataFrame, name: str) -> None:
    """A weight is a precision, and the prior for the scatter is that of an estimate of weight 1."""
    weights, mean = data.weight, data.weight.mean()
    per_study = weights.groupby(data.study).sum()
    if len(per_study) > 1 and np.allclose(per_study, 1, atol=0.02):
        return
    is_shares = np.isclose(weights.sum(), 1, atol=0.02) or (
        np.isclose(weights.sum(), 100, atol=2) and mean > 1.5
    )
    is_equal = weights.nunique() == 1 and mean != 1
    if is_shares or is_equal or not USUAL_WEIGHTS[0] <= mean <= USUAL_WEIGHTS[1]:
        warn(
            f"The weights in {name} sum to {weights.sum():.4g} over {len(data)} estimates, and their "
            "scale changes the fit: an estimate of weight w has 1/w of the variance of an ordinary "
            f"one, whose weight is 1. If they are shares or relative weights, multiply them by "
            f"{1 / mean:.4g}, so that they average 1."
        )


def read_estimates(source: Source, select: Sequence[str] = ()) -> pd.DataFrame:
    """`study`, `warming_c`, `loss_pct` and `weight`, for the estimates whose weight is above 0."""
    name = name_of(source)
    is_file = name.casefold() not in DATASETS and (Path(name).suffix or Path(name).exists())
    if is_users := isinstance(source, pd.DataFrame) or is_file:
        data = _from_table(source, select)
    else:
        Selection.parse(select, ())
        dataset = choose(
            "data set", name, DATASETS, f"Give a file, or one of {', '.join(DATASETS)}."
        )
        data = table("damage_estimates").loc[lambda rows: rows.dataset == dataset]
    data = data.loc[data.weight > 0, ["study", "warming_c", "loss_pct", "weight"]]
    if not MIN_ESTIMATES <= len(data) <= MAX_ESTIMATES:
        raise InputError(
            f"{name} has too {'few' if len(data) < MIN_ESTIMATES else 'many'} estimates: {len(data)} "
            f"with a weight above 0, where a fit takes {MIN_ESTIMATES} to {MAX_ESTIMATES:,}."
        )
    if data.warming_c[data.warming_c > 0].nunique() < 2:
        raise InputError(
            f"{name} has a single warming level above 0 °C, or none, which cannot tell curves "
            "apart. Add estimates at other levels."
        )
    if is_users:
        _check_weights(data, name)
    if (data.loss_pct < 0).mean() > 0.5:
        warn(
            f"Most impacts in {name} are positive, which means that warming is a gain. If they are "
            "losses, change their sign: a loss is negative in impact_pct_gdp."
        )
    if data.loss_pct.abs().max() < 0.25:
        warn(
            f"All impacts in {name} are below 0.25% of GDP. If they are fractions, multiply by 100."
        )
    return data.reset_index(drop=True)
