"""Where the world's mean cost stands among published estimates that discount alike.

The estimates are those of Tol's database of January 2025, with his weights for quality. They are
central values, so their spread is disagreement between papers and no check on an interval.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from bayes_fund.bundled import table
from bayes_fund.inputs.discount import parse_rule
from bayes_fund.inputs.prices import price_level
from bayes_fund.readers.places import Places

GAS, EMISSION_YEAR, PRICE_YEAR = "CO2", 2025, 2020  # of the published estimates
NEAR_YEARS = 5  # the cost grows by a few % a year, so one of a year further off is not ranked
FEWEST_PAPERS = 20
BANDS = (0.0, 0.5, 1.25, 2.5, math.inf)  # of time preference, in %; each includes its lower end
RATE_WINDOW = 0.5  # points either side of a constant rate
LEVELS = {"q05": 0.05, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q95": 0.95}
COLUMNS = ["group", "papers", "share_below", *(f"published_{name}" for name in LEVELS)]


@dataclass(frozen=True)
class Peers:
    """The published estimates that discount like one rule, in rising order."""

    group: str  # in words, to follow "estimates with"
    papers: int
    costs: np.ndarray  # US$/tCO2
    shares: np.ndarray  # of all the weight, up to and with each estimate

    def share_below(self, cost: float) -> float:
        """NaN where the papers are too few to rank among."""
        if self.papers < FEWEST_PAPERS or math.isnan(cost):
            return math.nan
        count = np.searchsorted(self.costs, cost, side="right")
        return float(self.shares[count - 1]) if count else 0.0

    def quantile(self, level: float) -> float:
        """The lowest estimate at which the summed weight reaches `level`."""
        if self.papers < FEWEST_PAPERS:
            return math.nan
        return float(self.costs[np.searchsorted(self.shares, level)])


def _band_in_words(low: float, high: float) -> str:
    if high == math.inf:
        return f"a time preference of {low:g}% or more"
    return f"a time preference {f'from {low:g}% to ' if low else ''}under {high:g}%"


@cache
def peers(spec: str, places: Places, price_year: int) -> Peers:
    rows, rule = table("published_costs"), parse_rule(spec, places)
    kind = spec.partition(":")[0].strip().casefold()
    yearly = rule.time_preference if rule.shape.chained else math.expm1(rule.time_preference)
    rate = round(100 * yearly, 9)
    if kind == "constant":
        low, high = (round(rate + side * RATE_WINDOW, 9) for side in (-1, 1))
        rows = rows[rows.constant_rate_pct.between(low, high)]
        group = f"a constant rate of {max(low, 0):g}% to {high:g}%"
    else:
        band = int(np.searchsorted(BANDS, rate, side="right"))
        low, high = BANDS[band - 1], BANDS[band]
        rows = rows[rows.time_preference_pct.between(low, high, inclusive="left")]
        group = _band_in_words(low, high)
    if kind == "equity":
        rows, group = rows[rows.equity_weighted == 1], f"equity weights and {group}"
    rows = rows.sort_values("cost")
    costs = rows.cost.to_numpy() * price_level(price_year) / price_level(PRICE_YEAR)
    shares = rows.weight.cumsum() / rows.weight.sum()
    return Peers(group, rows.paper.nunique(), costs, shares.to_numpy())


def ranked(worlds: pd.DataFrame, places: Places, price_year: int) -> pd.DataFrame:
    """Those rows of the world's `mean` for CO2 whose `year` is near enough, with `COLUMNS` added."""
    rows = worlds[(worlds.year - EMISSION_YEAR).abs() <= NEAR_YEARS].reset_index(drop=True)
    found = []
    for spec, mean in zip(rows.discount, rows["mean"], strict=True):
        alike = peers(spec, places, price_year)
        quantiles = [alike.quantile(level) for level in LEVELS.values()]
        found.append([alike.group, alike.papers, alike.share_below(mean), *quantiles])
    return rows.join(pd.DataFrame(found, columns=COLUMNS))
