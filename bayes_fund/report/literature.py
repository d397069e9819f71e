"""A rank among the published estimates, in words."""

import math
from typing import Any

from bayes_fund.analysis.formats import headline_case, supported, with_supported_digits
from bayes_fund.analysis.literature import EMISSION_YEAR, FEWEST_PAPERS, GAS, ranked
from bayes_fund.analysis.run import RunTables
from bayes_fund.readers.places import WORLD


def percentile(share: float) -> str:
    """Never 0% or 100% by rounding alone."""
    if 0 < share < 0.005:
        return "under 1%"
    return "over 99%" if 0.995 <= share < 1 else f"{share:.0%}"


def published(cost: float) -> str:
    """Two digits, since the conversion to our dollars is good to about 10%."""
    return supported(cost, abs(cost) / 1000, 2) if math.isfinite(cost) else ""


def sentence(row: Any) -> str:
    """From a row of `literature.ranked`."""
    if row.papers < FEWEST_PAPERS:
        return (
            f"Too few papers use {row.group} to rank the world’s cost among them: {row.papers}, "
            f"where {FEWEST_PAPERS} are needed."
        )
    if math.isnan(row.share_below):
        return "The world’s mean cost is not finite, so it has no rank."
    median, low, high = map(published, (row.published_q50, row.published_q25, row.published_q75))
    return (
        f"The world’s mean cost for {row.year} is above {percentile(row.share_below)} of the "
        f"published estimates with {row.group}, from {row.papers} papers. Their median is {median} "
        f"US$, and half lie between {low} and {high}."
    )


def context(result: RunTables) -> dict[str, Any]:
    """For a run's page: each rule's rank in the year nearest to the published estimates', if any."""
    config = result.config
    if config["best_guess"] or config["gas"] != GAS:
        return {"ranks": None}
    year = min(config["year"], key=lambda year: abs(year - EMISSION_YEAR))
    summary = result.summary()
    worlds = summary[(summary.code == WORLD) & (summary.year == year)]
    rows = ranked(worlds, result._places, config["price_year"])
    if rows.empty:
        return {"ranks": None}
    leading = next(rows[rows.discount == headline_case(config)[1]].itertuples())
    shares = ["no rank" if math.isnan(x) else percentile(x) for x in rows.share_below]
    ranks = with_supported_digits(rows).assign(
        share_below=shares, published_q50=rows.published_q50.map(published)
    )
    return {"ranks": ranks, "rank_words": sentence(leading)}
