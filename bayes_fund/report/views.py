"""A run's numbers as both its page and its figures show them."""

from typing import Any

import numpy as np
import pandas as pd

from bayes_fund.analysis import statistics
from bayes_fund.analysis.base import SimulatedTables
from bayes_fund.analysis.formats import headline_case
from bayes_fund.bundled import table
from bayes_fund.errors import unknown
from bayes_fund.inputs import wording
from bayes_fund.readers.places import WORLD

BINS = 40
SHOWN_SHARE = 0.98


def chosen_case(result: SimulatedTables, year: int | None, discount: str | None) -> dict[str, Any]:
    usual = headline_case(result.config)
    case = {"year": year or usual[0], "discount": discount or usual[1]}
    for key, value in case.items():
        if value not in result.config[key]:
            raise unknown(key, value, map(str, result.config[key]))
    return case


def rule_label(result: SimulatedTables, spec: str) -> str:
    return wording.rule(spec, result.config["places"])


def in_words(result: SimulatedTables, case: dict[str, Any]) -> str:
    """The end of a figure's title. The rule can be long, so it has a line of its own."""
    return f"emitted in {case['year']}\n{rule_label(result, case['discount'])}"


def select(rows: pd.DataFrame, **labels: Any) -> pd.DataFrame:
    return rows[np.all([rows[key] == value for key, value in labels.items()], axis=0)]


def place_of_country(result: SimulatedTables) -> pd.Series:
    """By country, the place whose colour it takes: itself, or its region."""
    countries = table("countries").set_index("code", drop=False)
    return countries.code if result.config["places"] == "countries" else countries.region


def billions_of_people(result: SimulatedTables) -> pd.Series:
    """In 2018, by place."""
    people = table("countries").set_index("code").population / 1000
    return pd.concat(
        [pd.Series({WORLD: people.sum()}), people.groupby(place_of_country(result)).sum()]
    )


def histograms(draws: np.ndarray, marks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By place: the % of draws in each bin, and the lowest and highest edge.

    `draws` is by (draw, place). The far tails are cut, but `marks`, by (place, mark), stay in view.
    """
    ends = statistics.quantiles(draws, [(1 - SHOWN_SHARE) / 2, (1 + SHOWN_SHARE) / 2])
    in_view = np.hstack([np.nan_to_num(ends), statistics.bounded(marks, None)])
    spans = np.column_stack([np.nanmin(in_view, axis=1), np.nanmax(in_view, axis=1)])
    spans[spans[:, 0] == spans[:, 1]] += (-0.5, 0.5)
    low, high = spans.T
    shown = (low <= draws) & (draws <= high)
    bins = np.minimum((draws - low) / (high - low) * BINS, BINS - 1)[shown].astype(int)
    counts = np.bincount(shown.nonzero()[1] * BINS + bins, minlength=len(spans) * BINS)
    return 100 * counts.reshape(-1, BINS) / len(draws), spans
