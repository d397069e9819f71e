"""A rank among the published estimates, in words."""

import math
from typing import Any

from bayes_fund.analysis.formats import rounded
from bayes_fund.analysis.literature import FEWEST_PAPERS


def percentile(share: float) -> str:
    """Never 0% or 100% by rounding alone."""
    if 0 < share < 0.005:
        return "under 1%"
    return "over 99%" if 0.995 <= share < 1 else f"{share:.0%}"


def sentence(row: Any) -> str:
    """From a row of `literature.ranked`."""
    if row.papers < FEWEST_PAPERS:
        return (
            f"Too few papers use {row.group} to rank the world’s cost among them: {row.papers}, "
            f"where {FEWEST_PAPERS} are needed."
        )
    if math.isnan(row.share_below):
        return "The world’s mean cost is not finite, so it has no rank."
    median, low, high = map(rounded, (row.published_q50, row.published_q25, row.published_q75))
    return (
        f"The world’s mean cost for {row.year} is above {percentile(row.share_below)} of the "
        f"published estimates with {row.group}, from {row.papers} papers. Their median is {median} "
        f"US$, and half lie between {low} and {high}."
    )
