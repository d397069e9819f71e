"""Which world a result's tonne enters, in the plain words of a headline."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from bayes_fund.inputs import wording
from bayes_fund.inputs.scenarios import EXPECTED

HEADLINE_YEAR = 2100
MEDIAN_WARMING = "median_warming"  # a result's attribute, where it stores no draws of warming


def headline_year(last_year: int) -> int:
    return min(HEADLINE_YEAR, last_year)


def median_warming(temperature: np.ndarray, last_year: int) -> float:
    """°C in the headline's year, from draws whose last axis ends in `last_year`."""
    warming = temperature[..., headline_year(last_year) - last_year - 1]
    finite = warming[np.isfinite(warming)]
    return float(np.median(finite)) if finite.size else np.nan


def _emissions(config: Mapping[str, Any]) -> str:
    if config["emissions"] == EXPECTED:
        return "has the climate policy that experts expect"
    if config["emissions"]:
        return f"follows the {wording.in_sentence(wording.emissions(config['emissions']))}"
    if config["rffsp"]:
        return "follows your copy of RFF’s projections"
    if config.get("tax"):
        return "has your carbon prices and no other climate policy"
    return "has no climate policy"


def in_words(config: Mapping[str, Any], warming: float) -> str:
    """A sentence. `warming` is NaN for a stored result that did not keep it."""
    text = f"The world {_emissions(config)}"
    if np.isfinite(warming):
        which = "at the best guess" if config["best_guess"] else "in the median draw"
        text += (
            f", and {which} it warms by {warming:.1f} °C by {headline_year(config['last_year'])}"
        )
    return f"{text}."
